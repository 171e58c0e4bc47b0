"""The report's figures, as SVG. No two filters in one figure share a colour or a label's place."""

import io
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from statistics import fmean
from textwrap import wrap
from typing import NamedTuple

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from .comparison import PSNR_CEILING, Standing, curve, grouped, marked, standings
from .scoring import Score

Measure = Callable[[Score], float]

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222", "#7a4fd0")
_MARKERS = "os^DvPX*"
_WIDTH = 12
_SMALL_PER_ROW = 5
_AMOUNT = "Amount of noise, %"


class Chart(NamedTuple):
    caption: str
    svg: bytes


def _percent(part: int, whole: int) -> float:
    return 100 * part / whole if whole else 0


def _psnr(score: Score) -> float:
    return min(score.psnr, PSNR_CEILING)


_MEASURES: dict[str, Measure] = {
    "PSNR, dB": _psnr,
    "SSIM": lambda s: s.ssim,
    "Mean absolute error (lower is better)": lambda s: s.mae,
    "Noisy samples restored exactly, %": lambda s: _percent(s.restored_exactly, s.noisy_samples),
    "Noisy samples attenuated, %": lambda s: _percent(s.attenuated, s.noisy_samples),
    "True samples modified, % (lower is better)": lambda s: _percent(
        s.true_modified, s.samples - s.noisy_samples
    ),
}


def series_charts(scores: Sequence[Score]) -> list[Chart]:
    """The figures for one series. A few filters keep their colours from one series to the next."""
    own = grouped(scores, marked)
    ranked = {marked(each): own[marked(each)] for each in standings(scores)}
    with _plain_text():
        if len({score.amount for score in scores}) == 1:
            return [Chart("Six measures for each filter.", _measures_by_filter(ranked))]
        caption = "Six measures against the amount of noise"
        if len(ranked) <= len(_COLOURS):
            return [Chart(f"{caption}.", _curves(ranked, list(own)))]
        best = list(ranked)[: len(_COLOURS)]
        return [
            Chart("Each filter's PSNR in dB, among the others' in grey.", _small_multiples(ranked)),
            Chart(
                f"{caption}, for the best {len(best)}.", _curves({n: own[n] for n in best}, best)
            ),
        ]


def quality_and_speed(ranked: Sequence[Standing]) -> Chart:
    """A row for each filter, best first."""
    times = [each.ms_per_frame for each in ranked]
    colours = [_COLOURS[0] if t == min(times[: n + 1]) else "0.6" for n, t in enumerate(times)]
    with _plain_text():
        figure, (quality, speed) = _rows([marked(each) for each in ranked], 2)
        _dots(quality, "Mean PSNR, dB", [each.psnr for each in ranked], colours)
        _dots(speed, "Milliseconds a frame", times, colours)
        speed.set_xscale("log")
        wide = max(times) > 300 * min(times)
        speed.xaxis.set_major_locator(LogLocator(subs=(1,) if wide else (1, 2, 5)))
        speed.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        speed.xaxis.set_minor_formatter(NullFormatter())
        return Chart("In blue: no other filter is both better and faster.", _svg(figure))


def _measures_by_filter(ranked: dict[str, list[Score]]) -> bytes:
    figure, panels = _rows(list(ranked), len(_MEASURES))
    for axes, (title, measure) in zip(panels, _MEASURES.items(), strict=True):
        means = [fmean(map(measure, own)) for own in ranked.values()]
        _dots(axes, "\n".join(wrap(title, 20)), means, [_COLOURS[0]] * len(means))
    return _svg(figure)


def _curves(ranked: dict[str, list[Score]], styles: Sequence[str]) -> bytes:
    figure = Figure((_WIDTH, 6.6), layout="constrained")
    for number, (title, measure) in enumerate(_MEASURES.items(), 1):
        axes = _titled(figure.add_subplot(2, 3, number), title)
        axes.set_xlabel(_AMOUNT)
        for rank, (label, own) in enumerate(ranked.items(), 1):
            place = styles.index(label)
            axes.plot(
                *_points(own, measure),
                label=f"{rank}. {label}",
                color=_COLOURS[place],
                marker=_MARKERS[place],
                markersize=5,
                zorder=3 - rank / len(ranked),
            )
    handles, names = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, names, loc="outside upper center", ncols=3, frameon=False)
    return _svg(figure)


def _small_multiples(ranked: dict[str, list[Score]]) -> bytes:
    rows = math.ceil(len(ranked) / _SMALL_PER_ROW)
    figure = Figure((_WIDTH, 0.4 + 1.7 * rows), layout="constrained")
    lines = [_points(own, _psnr) for own in ranked.values()]
    for rank, (label, own) in enumerate(zip(ranked, lines, strict=True), 1):
        title = "\n".join(wrap(f"{rank}. {label}", 30))
        axes = _titled(figure.add_subplot(rows, _SMALL_PER_ROW, rank), title)
        axes.plot(*(values for line in lines for values in line), color="0.85", linewidth=0.7)
        axes.plot(*own, color=_COLOURS[0], marker="o", markersize=3)
    figure.supxlabel(_AMOUNT, fontsize=10)
    return _svg(figure)


def _points(scores: Sequence[Score], measure: Measure) -> tuple[list[float], list[float]]:
    points = curve(scores, measure)
    return [100 * amount for amount in points], list(points.values())


def _rows(labels: Sequence[str], count: int) -> tuple[Figure, list[Axes]]:
    """Panels side by side, which share a row for each label."""
    figure = Figure((_WIDTH, 1.2 + 0.26 * len(labels)), layout="constrained")
    panels = list(figure.subplots(1, count, sharey=True))
    shortened = [label if len(label) <= 50 else f"{label[:15]}…{label[-34:]}" for label in labels]
    panels[0].set_yticks(range(len(labels)), shortened)
    panels[0].set_ylim(len(labels) - 0.4, -0.6)
    return figure, panels


def _dots(axes: Axes, title: str, values: Sequence[float], colours: Sequence[str]) -> None:
    _titled(axes, title).scatter(values, range(len(values)), c=colours, zorder=3)
    axes.margins(x=0.08)
    axes.tick_params(left=False)


def _titled(axes: Axes, title: str) -> Axes:
    axes.set_title(title, loc="left", fontsize=10)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="0.93")
    return axes


@contextmanager
def _plain_text() -> Iterator[None]:
    """Labels hold users' file names. They stay text, which the browser draws in its own fonts."""
    with (
        rc_context({"text.parse_math": False, "text.usetex": False, "svg.fonttype": "none"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _svg(figure: Figure) -> bytes:
    drawing = io.BytesIO()
    figure.savefig(drawing, format="svg")
    return drawing.getvalue()
