"""The report's figures, as SVG."""

import io
from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from .comparison import PSNR_CEILING, curve, standings
from .scoring import Score

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222", "#7a4fd0")
_MARKERS = "os^DvPX"  # one fewer than the colours, so that 56 filters all look different
_MOST_CURVES = 8  # the rest are drawn faintly, without a name
_FAINT: dict[str, Any] = {"color": "0.85", "marker": ".", "zorder": 1}


def _percent(part: int, whole: int) -> float:
    return 100 * part / whole if whole else 0


_PANELS: dict[str, Callable[[Score], float]] = {
    "PSNR, dB": lambda s: min(s.psnr, PSNR_CEILING),
    "SSIM": lambda s: s.ssim,
    "Mean absolute error (lower is better)": lambda s: s.mae,
    "Noisy samples restored exactly, %": lambda s: _percent(s.restored_exactly, s.noisy_samples),
    "Noisy samples attenuated, %": lambda s: _percent(s.attenuated, s.noisy_samples),
    "True samples modified, % (lower is better)": lambda s: _percent(
        s.true_modified, s.samples - s.noisy_samples
    ),
}


def curves(scores: Sequence[Score], labels: Sequence[str]) -> bytes:
    """Each measure against the amount of noise. A filter's place in `labels` gives its style."""
    figure = Figure((12, 6.6), layout="constrained")
    ranked = [each.filter for each in standings(scores)]
    for number, (title, measure) in enumerate(_PANELS.items(), 1):
        axes = _plain(figure.add_subplot(2, 3, number))
        axes.set_title(title, loc="left", fontsize=10)
        axes.set_xlabel("Amount of noise, %")
        for rank, label in enumerate(ranked):
            points = curve(scores, label, measure)
            named = dict(_style(label, labels), label=label, zorder=3 - rank / len(ranked))
            style = named if rank < _MOST_CURVES else _FAINT
            axes.plot([100 * amount for amount in points], list(points.values()), **style)
    if len(ranked) > _MOST_CURVES:
        figure.axes[0].plot([], label="the other filters", **_FAINT)
    handles, names = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, names, loc="outside upper center", ncols=5, frameon=False)
    return _svg(figure)


def quality_against_speed(scores: Sequence[Score], labels: Sequence[str]) -> bytes:
    ranked = standings(scores)
    figure = Figure((12, 4 + len(ranked) / 10), layout="constrained")
    axes = _plain(figure.add_subplot())
    axes.set(xscale="log", xlabel="Milliseconds a frame", ylabel="Mean PSNR, dB")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.margins(0.12)
    for rank, each in enumerate(ranked, 1):
        point = each.ms_per_frame, each.psnr
        style = _style(each.filter, labels, size=8)
        axes.plot(*point, linestyle="", label=f"{rank}  {each.filter}", **style)
        axes.annotate(str(rank), point, (6, 3), textcoords="offset points", fontsize=9)
    figure.legend(loc="outside right upper", frameon=False, fontsize=9)
    return _svg(figure)


def _style(label: str, labels: Sequence[str], size: int = 5) -> dict[str, Any]:
    place = labels.index(label)
    colour, marker = _COLOURS[place % len(_COLOURS)], _MARKERS[place % len(_MARKERS)]
    return {"color": colour, "marker": marker, "markersize": size}


def _plain(axes: Axes) -> Axes:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="0.93")
    return axes


def _svg(figure: Figure) -> bytes:
    drawing = io.BytesIO()
    figure.savefig(drawing, format="svg")
    return drawing.getvalue()
