"""`desalt compare`"""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from desalt.filters.noise import KINDS
from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text
from typer import Argument, Option

from ..compare.clips import read_clip
from ..compare.comparison import Comparison
from ..compare.data import as_csv, as_json
from ..compare.plan import USUAL_FILTERS, USUAL_NOISES, parse_cases, parse_filters
from ..compare.tables import Ranking, overall_ranking, series_ranking
from ..errors import UsageError
from ..media.read.source import is_path
from ..stream.settings import Settings
from ..text_file import check_writable, write_text
from . import options as shared
from .messages import say
from .steps import steps

_UNLIMITED_WIDTH = 10_000  # a narrow terminal must not cut figures short


def command(
    sources: Annotated[
        list[str], Argument(metavar="SOURCE...", help="Clean images or clips, or demo.")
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
    frames: Annotated[
        int, Option(min=1, metavar="N", help="How many frames of each clip to use.")
    ] = 8,
    grey: Annotated[bool, Option("--grey", help="Turn colour to grey first.")] = False,
    seed: shared.SeedOption = 0,
    outputs: Annotated[
        list[Path] | None,
        Option(
            "--output", "-o", metavar="FILE", help="Write .html, .csv or .json. May be repeated."
        ),
    ] = None,
    overwrite: shared.OverwriteOption = False,
    to_json: shared.JsonOption = False,
) -> None:
    """Rank filters on your images or clips, over kinds and amounts of added noise."""
    comparison = Comparison(
        parse_filters(filters or ()), parse_cases(noises or (), density), Settings(seed=seed).seed
    )
    writers = {path: _writer(path) for path in outputs or ()}
    for name in filter(is_path, sources):
        read_clip(name, 1)  # a mistyped name must not be found only after minutes of work
    for path in writers:
        check_writable(path, overwrite, map(Path, sources))

    with steps(len(sources) * len(comparison.cases) * len(comparison.filters)) as starting:
        for name in sources:
            clip = read_clip(name, frames, grey)
            for note in clip.notes:
                say(note)
            comparison.add(clip, lambda label, case: starting(f"{label} on {case}"))

    rankings = [series_ranking(*each) for each in comparison.by_series().items()]
    console = Console(stderr=to_json, width=_UNLIMITED_WIDTH)
    for ranking in rankings + [overall_ranking(comparison)] * (len(rankings) > 1):
        console.print(Text(f"{ranking.title}: PSNR in dB", "bold"), _table(ranking), "")
    if to_json:
        print(as_json(comparison), end="")
    for path, writer in writers.items():
        write_text(path, writer(comparison), overwrite)
        say(f"wrote {path}")


def _writer(path: Path) -> Callable[[Comparison], str]:
    match path.suffix.lower():
        case ".csv":
            return as_csv
        case ".json":
            return as_json
        case ".html" | ".htm":
            from ..compare.report import as_html  # Matplotlib is slow to import

            return as_html
    raise UsageError(f"a comparison is written as .html, .csv or .json, not as {path}")


def _table(ranking: Ranking) -> Table:
    columns = (
        Column(Text(heading), justify="left" if heading == "filter" else "right")
        for heading in ranking.headings
    )
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0))
    for row in ranking.rows:
        table.add_row(*(Text(cell.text, "bold green" if cell.best else "") for cell in row))
    return table
