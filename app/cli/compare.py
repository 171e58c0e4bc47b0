"""`desalt compare`: reads its options, runs the comparison, and prints and writes the results."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Annotated

from desalt.filters.noise import KINDS
from rich import box
from rich import table as grid
from rich.console import Console
from rich.text import Text
from typer import Argument, Option

from ..compare.clips import Clip, read_clip, read_pair
from ..compare.comparison import Comparison
from ..compare.data import as_csv, as_json
from ..compare.documents import as_latex, as_markdown
from ..compare.plan import AS_GIVEN, USUAL_FILTERS, USUAL_NOISES, parse_cases, parse_filters
from ..compare.tables import Table, footnotes, overall_ranking, series_ranking, source_tables
from ..errors import UsageError
from ..media.address import without_password
from ..media.read.source import is_path
from ..stream.settings import Settings
from ..text_file import check_writable, write_text
from ..viewer.saving.command_line import join
from . import options as shared
from .messages import say
from .steps import steps

_UNLIMITED_WIDTH = 10_000  # a narrow terminal must not cut figures short


def command(
    sources: Annotated[
        list[str],
        Argument(
            metavar="SOURCE...",
            help="Clean images or clips, or demo. With --reference, damaged ones.",
        ),
    ],
    filters: Annotated[
        list[str] | None,
        Option(
            "--filter",
            "-f",
            metavar="NAMES",
            help="Filters, such as dammf,median:size=5, or all. May be repeated. "
            f"The default is {', '.join(USUAL_FILTERS)}.",
        ),
    ] = None,
    noises: Annotated[
        list[str] | None,
        Option(
            "--noise",
            metavar="KIND",
            help=f"One of {', '.join(KINDS)}. KIND:AMOUNT fixes the amount, and + stacks kinds. "
            f"May be repeated. The default is {' and '.join(USUAL_NOISES)}.",
        ),
    ] = None,
    density: Annotated[
        str | None,
        Option(
            metavar="AMOUNTS",
            help="Such as 0.1,0.5 or 0.1:0.9:0.2. By default each kind has its own range.",
        ),
    ] = None,
    references: Annotated[
        list[str] | None,
        Option(
            "--reference",
            metavar="CLEAN",
            help="Add no noise, and score against this clean original. "
            "Give one, or one for each source.",
        ),
    ] = None,
    frames: Annotated[
        int, Option(min=1, metavar="N", help="How many frames of each clip to use.")
    ] = 8,
    grey: Annotated[bool, Option("--grey", help="Turn colour to grey first.")] = False,
    seed: shared.SeedOption = 0,
    outputs: Annotated[
        list[Path] | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write .html, .md, .tex, .csv or .json. May be repeated.",
        ),
    ] = None,
    overwrite: shared.OverwriteOption = False,
    to_json: shared.JsonOption = False,
) -> None:
    """Rank filters on your images or clips, over kinds and amounts of added noise."""
    if references and (noises or density):
        raise UsageError("--reference scores the damage that is there: drop --noise and --density")
    pairs = _paired(sources, references or [])
    chosen = parse_filters(filters or ())
    cases = [AS_GIVEN] if references else parse_cases(noises or (), density)
    flags = {
        "--reference": references,
        "--filter": filters or [",".join(USUAL_FILTERS)],
        "--noise": None if references else noises or USUAL_NOISES,
        "--density": [density] if density else None,
        "--frames": [str(frames)],
        "--seed": [str(seed)],
    }
    comparison = Comparison(chosen, cases, Settings(seed=seed).seed, _repeat(sources, flags, grey))
    writers = {path: _writer(path) for path in outputs or ()}
    for pair in pairs:  # a mistyped name must not be found only after minutes of work
        if all(map(is_path, pair)):
            _read(pair, 1, grey)
    for path in writers:
        check_writable(path, overwrite, map(Path, [*sources, *(references or ())]))

    with steps(len(pairs) * len(cases) * len(chosen)) as starting:
        for pair in pairs:
            clip = _read(pair, frames, grey)
            for note in clip.notes:
                say(note)
            if sum(Path(other[0]).name == Path(pair[0]).name for other in pairs) > 1:
                clip = replace(clip, label=without_password(pair[0]))
            comparison.add(clip, lambda label, case: starting(f"{label} on {case}"))

    _print(comparison, Console(stderr=to_json, width=_UNLIMITED_WIDTH))
    if to_json:
        print(as_json(comparison), end="")
    for path, writer in writers.items():
        write_text(path, writer(comparison), overwrite)
        say(f"wrote {path}")


def _paired(sources: list[str], references: list[str]) -> list[tuple[str, ...]]:
    """Each source once, followed by its reference if it has one."""
    if len(references) not in (0, 1, len(sources)):
        raise UsageError(
            f"there are {len(references)} references for {len(sources)} "
            f"source{'s' * (len(sources) > 1)}: "
            "give one --reference for all, or one for each"
        )
    if not references:
        return [(source,) for source in dict.fromkeys(sources)]
    return list(dict.fromkeys(zip(sources, cycle(references))))


def _read(pair: tuple[str, ...], frames: int, grey: bool) -> Clip:
    if len(pair) == 1:
        return read_clip(pair[0], frames, grey)
    return read_pair(pair[0], pair[1], frames, grey)


def _repeat(sources: list[str], flags: Mapping[str, Sequence[str] | None], grey: bool) -> str:
    """The command that gives the same figures, without any password."""
    options = [
        word for flag, values in flags.items() for each in values or () for word in (flag, each)
    ]
    names = [f"./{name}" if name.startswith("-") and name != "-" else name for name in sources]
    return join(["desalt", "compare", *map(without_password, names + options), *["--grey"] * grey])


def _print(comparison: Comparison, console: Console) -> None:
    series, tables = comparison.by_series().values(), []
    for scores in series:
        tables += source_tables(scores) if len(comparison.sources) > 1 else []
        tables.append(series_ranking(scores))
    for table in tables + [overall_ranking(comparison)] * (len(series) > 1):
        console.print(Text(table.caption, "bold"), _grid(table), "")
    console.print(Text("\n".join([*footnotes(comparison), f"  {comparison.command}"]), "dim"))


def _writer(path: Path) -> Callable[[Comparison], str]:
    match path.suffix.lower():
        case ".csv":
            return as_csv
        case ".json":
            return as_json
        case ".md" | ".markdown":
            return as_markdown
        case ".tex":
            return as_latex
        case ".html" | ".htm":
            from ..compare.report import as_html  # Matplotlib is slow to import

            return as_html
    raise UsageError(f"a comparison is written as .md, .tex, .html, .csv or .json, not as {path}")


def _grid(table: Table) -> grid.Table:
    columns = (
        grid.Column(Text(heading), justify="left" if heading == "filter" else "right")
        for heading in table.headings
    )
    drawn = grid.Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0))
    for row in table.rows:
        drawn.add_row(*(Text(cell.text, "bold green" if cell.best else "") for cell in row))
    return drawn
