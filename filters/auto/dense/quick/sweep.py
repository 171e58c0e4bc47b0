"""Takes rows through the steps, each a little behind the one that it needs.

Nothing depends on where a band of rows begins, so the result is the same at any thread count.
"""

from typing import Any

from ....jit import kernel, lean
from ....picture import Array
from ....simd import LANES
from ....threads import over_bands
from ...canvas import MARGIN, Box
from ..classify import ExtremeLimits, OutlierLimits
from ..sweep import Method, Sources
from .classify import classify_extremes, classify_outliers
from .fill import fill, fill_from_rough
from .relax import correct, predict
from .rows import CELL_ROWS, MOST_COLUMNS, Rows, workbench
from .stencil import measure, weigh_stencils

# Rows by which the classifier is ahead of the fill, and the first row before a band that it needs.
_LEAD, _RUN_UP = 2, CELL_ROWS + 2


def mend_quickly(box: Box, sources: Sources, method: Method, limits: Any, *canvases: Array) -> None:
    """`canvases` are as for `correct`. It may write up to `LANES` samples right of the box."""
    first, last, left, right = box
    sweep: Any = _sweep_outliers if method.outliers else _sweep_extremes

    def band(top: int, bottom: int) -> None:
        top, bottom = first + top * CELL_ROWS, min(first + bottom * CELL_ROWS, last)
        for x in range(left, right, MOST_COLUMNS):
            start = (MARGIN + top) * sources.seen.shape[1] + MARGIN + x - LANES
            length = (-(-min(right - x, MOST_COLUMNS) // LANES) + 2) * LANES
            sweep(
                Rows(*workbench(), start, length), bottom - top, sources, method, limits, canvases
            )

    over_bands(band, -(-(last - first) // CELL_ROWS), least_rows=12)


@lean
def _mend_behind(
    rows: Rows,
    filled: int,
    height: int,
    sources: Sources,
    method: Method,
    canvases: tuple[Array, ...],
    outliers: bool,
) -> None:
    """Once a row of cells can be measured, the one above it has all that it needs."""
    top = filled - (2 * CELL_ROWS - 2)
    if top % CELL_ROWS == 0:
        measure(rows, top + CELL_ROWS, sources.past, canvases[0], outliers)
        if top >= 0:
            weigh_stencils(rows, top, method.stencil)
            for y in range(top, min(top + CELL_ROWS, height)):
                predict(rows, y, sources.past, canvases[0], method.sweeps[0, 0], outliers)
                correct(rows, y, sources, method, canvases, outliers)


@lean
def _end(height: int) -> int:
    return (-(-height // CELL_ROWS) + 1) * CELL_ROWS + _LEAD - 1


@kernel
def _sweep_extremes(
    rows: Rows,
    height: int,
    sources: Sources,
    method: Method,
    limits: ExtremeLimits,
    canvases: tuple[Array, ...],
) -> None:
    for y in range(-_RUN_UP, _end(height)):
        classify_extremes(rows, y, sources, method, limits, canvases[0])
        if y - _LEAD >= -CELL_ROWS:
            if method.reach == 1:
                fill(rows, y - _LEAD, sources, method, 1)
            else:
                fill(rows, y - _LEAD, sources, method, 2)
            _mend_behind(rows, y - _LEAD, height, sources, method, canvases, False)


@kernel
def _sweep_outliers(
    rows: Rows,
    height: int,
    sources: Sources,
    method: Method,
    limits: OutlierLimits,
    canvases: tuple[Array, ...],
) -> None:
    for y in range(-CELL_ROWS, _end(height) - _LEAD):
        classify_outliers(rows, y, sources, method, limits, canvases[0])
        fill_from_rough(rows, y, sources)
        _mend_behind(rows, y, height, sources, method, canvases, True)
