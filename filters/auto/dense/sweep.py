"""Takes a strip of tiles through the dense steps: classify, fill, stencil weights and relax.

Each classifier is a kernel of its own, so that only the one that the noise needs is compiled.
"""

from typing import NamedTuple

from ...jit import kernel, lean
from ...picture import Array
from .classify import ExtremeLimits, OutlierLimits, classify_extremes, classify_outliers
from .fill import fill
from .relax import relax
from .stencil import weigh_stencils
from .tile import CONFIDENCE, EARLIER, PAST, ROUGH, SEEN, Shape, Strip, corner, deliver, fetch


class Sources(NamedTuple):
    """The data of `Evidence`'s canvases."""

    seen: Array
    rough: Array
    past: Array


class Method(NamedTuple):
    """The fitted weights, and what `ImpulseEstimate` and `Plan` say."""

    classifier: Array
    taps: Array
    stencil: Array
    sweeps: Array
    levels: tuple[int, int]
    outliers: bool
    reach: int
    cell_rows: int
    least_change: int


@kernel
def mend_extremes(
    strip: Strip,
    sources: Sources,
    method: Method,
    limits: ExtremeLimits,
    past_confidence: Array,
    result: Array,
    confidence: Array,
) -> None:
    tile, shape, edges, top, bottom = strip
    for n in range(len(edges) - 1):
        start = corner(result, top, edges[n])
        _fetch_sources(tile, shape, sources, start)
        fetch(tile, shape, CONFIDENCE, past_confidence, start)
        classify_extremes(tile, shape, method.classifier, method.levels, limits)
        deliver(tile, _repair(tile, shape, method), result, top, bottom, edges[n], edges[n + 1])
        deliver(tile, CONFIDENCE, confidence, top, bottom, edges[n], edges[n + 1])


@kernel
def mend_outliers(
    strip: Strip,
    sources: Sources,
    method: Method,
    limits: OutlierLimits,
    earlier: Array,
    result: Array,
) -> None:
    tile, shape, edges, top, bottom = strip
    for n in range(len(edges) - 1):
        start = corner(result, top, edges[n])
        _fetch_sources(tile, shape, sources, start)
        fetch(tile, shape, EARLIER, earlier, start)
        classify_outliers(tile, shape, method.classifier, method.levels, limits)
        deliver(tile, _repair(tile, shape, method), result, top, bottom, edges[n], edges[n + 1])


@lean
def _fetch_sources(tile: Array, shape: Shape, sources: Sources, start: int) -> None:
    fetch(tile, shape, SEEN, sources.seen, start)
    fetch(tile, shape, ROUGH, sources.rough, start)
    fetch(tile, shape, PAST, sources.past, start)


@lean
def _repair(tile: Array, shape: Shape, method: Method) -> int:
    """Return the plane that holds the result."""
    fill(tile, shape, method.taps, method.reach)
    weigh_stencils(tile, shape, method.stencil, method.cell_rows)
    return relax(tile, shape, method.sweeps, method.cell_rows, method.outliers, method.least_change)
