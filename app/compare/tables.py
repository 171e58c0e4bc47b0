"""The tables that the terminal and the reports show."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from desalt.filters.reference import RECONSTRUCTION

from .comparison import PSNR_CEILING, Comparison, Standing, curve, grouped, marked, standings
from .plan import AS_GIVEN
from .scoring import Score

_INPUT = "(noisy input)"


@dataclass(frozen=True)
class Cell:
    text: str
    best: bool = False


@dataclass(frozen=True)
class Table:
    """PSNR, with a row for each filter."""

    title: str
    subject: str
    """The source, or how many there are."""
    headings: list[str]
    rows: list[list[Cell]]

    @property
    def caption(self) -> str:
        return f"{self.title}: PSNR in dB, {self.subject}"


def source_tables(scores: Sequence[Score]) -> list[Table]:
    """For one series, each source's table as papers print it: filters in the order given."""
    tables = []
    for source, own in grouped(scores, lambda each: each.source).items():
        filters = grouped(own, marked)
        columns = {"filter": [Cell(label) for label in (_INPUT, *filters)]}
        curves = [curve(each, lambda s: s.psnr) for each in filters.values()]
        for amount, noisy in curve(own, lambda s: s.psnr_noisy).items():
            psnrs = _cells([each[amount] for each in curves], 2)
            columns[_heading(own[0].series, amount)] = [Cell(f"{noisy:.2f}"), *psnrs]
        tables.append(_table(own[0].series, source, columns))
    return tables


def paper_tables(comparison: Comparison) -> list[Table]:
    """A table for each series and source."""
    return [table for scores in comparison.by_series().values() for table in source_tables(scores)]


def series_ranking(scores: Sequence[Score]) -> Table:
    """For one series, the means over the sources, best first. The last row is the noisy input."""
    series, ranked, own = scores[0].series, standings(scores), grouped(scores, marked)
    curves = [curve(own[marked(each)], lambda s: min(s.psnr, PSNR_CEILING)) for each in ranked]
    columns = {_heading(series, amount): [each[amount] for each in curves] for amount in curves[0]}
    ranking = _ranking(series, scores, ranked, columns)
    noisy = curve(scores, lambda s: min(s.psnr_noisy, PSNR_CEILING))
    texts = ["", _INPUT, *(f"{psnr:.2f}" for psnr in noisy.values())]
    ranking.rows.append(
        [Cell(text) for text in texts + [""] * (len(ranking.headings) - len(texts))]
    )
    return ranking


def overall_ranking(comparison: Comparison) -> Table:
    """The means over everything, with a column for each series."""
    ranked, columns = standings(comparison.scores), {}
    for series, scores in comparison.by_series().items():
        psnrs = {each.filter: each.psnr for each in standings(scores)}
        columns[series] = [psnrs[each.filter] for each in ranked]
    return _ranking("All noises", comparison.scores, ranked, columns)


def footnotes(comparison: Comparison) -> list[str]:
    """What goes under the tables. The last note introduces the command."""
    any_marked = any(score.reconstruction for score in comparison.scores)
    made = f"Made by desalt {comparison.version} with seed {comparison.seed}. To repeat it:"
    return [RECONSTRUCTION] * any_marked + [made]


def _heading(series: str, amount: float) -> str:
    return "PSNR" if series == AS_GIVEN.series else f"{100 * amount:g}%"


def _ranking(
    title: str, scores: Sequence[Score], ranked: Sequence[Standing], psnrs: dict[str, list[float]]
) -> Table:
    if title != AS_GIVEN.series:
        psnrs = psnrs | {"mean": [each.psnr for each in ranked]}
    columns = {
        "": [Cell(str(rank)) for rank, _ in enumerate(ranked, 1)],
        "filter": [Cell(marked(each)) for each in ranked],
        **{heading: _cells(values, 2) for heading, values in psnrs.items()},
        "SSIM": _cells([each.ssim for each in ranked], 3),
        "ms": _cells([each.ms_per_frame for each in ranked], 1, best=min),
    }
    count = len({each.source for each in scores})
    return _table(title, scores[0].source if count == 1 else f"mean of {count} sources", columns)


def _cells(
    values: list[float], digits: int, best: Callable[[list[float]], float] = max
) -> list[Cell]:
    winner = f"{best(values):.{digits}f}"
    return [Cell(text, text == winner) for text in (f"{value:.{digits}f}" for value in values)]


def _table(title: str, subject: str, columns: dict[str, list[Cell]]) -> Table:
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table(title, subject, list(columns), rows)
