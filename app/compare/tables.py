"""The ranked tables, which the terminal and the report both show."""

from collections.abc import Sequence
from dataclasses import dataclass

from .comparison import PSNR_CEILING, Comparison, Standing, curve, standings
from .scoring import Score


@dataclass(frozen=True)
class Cell:
    text: str
    best: bool = False


@dataclass(frozen=True)
class Ranking:
    title: str
    headings: list[str]
    rows: list[list[Cell]]
    """Each starts with a rank and a filter."""


def series_ranking(series: str, scores: Sequence[Score]) -> Ranking:
    """A column for each amount, and a last row for the noisy input."""
    ranked = standings(scores)
    curves = [curve(scores, each.filter, lambda s: min(s.psnr, PSNR_CEILING)) for each in ranked]
    columns = {f"{100 * amount:g}%": [each[amount] for each in curves] for amount in curves[0]}
    ranking = _ranking(series, ranked, columns)
    noisy = curve(scores, ranked[0].filter, lambda s: min(s.psnr_noisy, PSNR_CEILING))
    texts = ["", "(noisy input)", *(f"{psnr:.2f}" for psnr in noisy.values()), "", "", ""]
    ranking.rows.append([Cell(text) for text in texts])
    return ranking


def overall_ranking(comparison: Comparison) -> Ranking:
    """A column for each series."""
    ranked, columns = standings(comparison.scores), {}
    for series, scores in comparison.by_series().items():
        psnrs = {each.filter: each.psnr for each in standings(scores)}
        columns[series] = [psnrs[each.filter] for each in ranked]
    return _ranking("All noises", ranked, columns)


def _ranking(title: str, ranked: Sequence[Standing], psnrs: dict[str, list[float]]) -> Ranking:
    def cells(values: Sequence[float], digits: int, best: float) -> list[Cell]:
        return [
            Cell(f"{value:.{digits}f}", round(value, digits) == round(best, digits))
            for value in values
        ]

    psnrs = psnrs | {"mean": [each.psnr for each in ranked]}
    ssims, times = [each.ssim for each in ranked], [each.ms_per_frame for each in ranked]
    columns = {
        "": [Cell(str(rank)) for rank, _ in enumerate(ranked, 1)],
        "filter": [Cell(each.filter) for each in ranked],
        **{heading: cells(values, 2, max(values)) for heading, values in psnrs.items()},
        "SSIM": cells(ssims, 3, max(ssims)),
        "ms": cells(times, 1, min(times)),
    }
    return Ranking(title, list(columns), [list(row) for row in zip(*columns.values(), strict=True)])
