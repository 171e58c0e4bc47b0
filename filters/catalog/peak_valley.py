"""Windyga's peak-and-valley filter.

Each sample is clamped between its left and right neighbours and then, on that result, between those
above and below. The `2d` form clamps it to the range of its eight neighbours. Alajlan's comparison
uses the recursive form.
"""

import numpy as np

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import inline, kernel
from ..parts import papers
from ..parts.padded import PaddedPlane
from ..parts.walk import apply
from ..parts.windows import neighbour_range
from ..picture import Array, Plane
from ..simd import SAMPLE_LANES, Lanes, Position, at, clamp
from ..threads import over_bands

_STRIP, _COLUMN = 48, 8  # in rows


def peak_valley(plane: Plane, peak: int, iterations: int, form: str, recursive: bool) -> Plane:
    if form == "1d" and not recursive:
        # The rule keeps a mirrored margin mirrored, so one wide margin serves every iteration.
        padded, out = PaddedPlane.of(plane, iterations), np.empty_like(plane)
        over_bands(_iterate_in_strips, len(plane), padded.cells, out, iterations)
        return out
    padded = PaddedPlane.of(plane, 1, recursive=recursive)
    for _ in range(iterations):
        if form == "2d":
            padded = apply(_among_neighbours, padded)
        else:
            padded = apply(_along, apply(_along, padded, 0, 1), 1, 0)
    return padded.plane()


@inline
def _between(before: Lanes, x: Lanes, after: Lanes) -> Lanes:
    """Cut a peak, or fill a valley."""
    return clamp(x, min(before, after), max(before, after))


@kernel
def _along(blocks: Array, source: Array, out: Array, dy: int, dx: int) -> None:
    for block in blocks:
        position = at(source, block)
        at(out, block)[0, 0] = _between(position[-dy, -dx], position[0, 0], position[dy, dx])


@kernel
def _iterate_in_strips(cells: Array, out: Plane, iterations: int, top: int, bottom: int) -> None:
    """The rule is quicker than memory, so a strip gets all its iterations while it is in cache."""
    scratch = np.empty((2, _STRIP + 2 * iterations, cells.shape[1] + SAMPLE_LANES), out.dtype)
    for first in range(top, bottom, _STRIP):
        source, height = cells[first:], min(_STRIP, bottom - first)
        for margin in range(iterations - 1, -1, -1):
            target = scratch[margin % 2] if margin else out[first:]
            _along_rows_then_columns(source, target, height + 2 * margin, out.shape[1] + 2 * margin)
            source = target


@inline
def _along_rows_then_columns(source: Array, out: Array, height: int, width: int) -> None:
    """Use up one sample of margin. Going down short columns lets each row's step serve thrice."""
    for y in range(0, height, _COLUMN):
        for x in range(0, width, SAMPLE_LANES):
            position = at(source, (y + 1, x + 1, SAMPLE_LANES))
            above, here = _along_row(position, -1), _along_row(position, 0)
            for dy in range(min(_COLUMN, height - y)):
                below = _along_row(position, dy + 1)
                at(out, (y, x, min(SAMPLE_LANES, width - x)))[dy, 0] = _between(above, here, below)
                above, here = here, below


@inline
def _along_row(position: Position, dy: int) -> Lanes:
    return _between(position[dy, -1], position[dy, 0], position[dy, 1])


@kernel
def _among_neighbours(blocks: Array, source: Array, out: Array) -> None:
    for block in blocks:
        position = at(source, block)
        low, high = neighbour_range(position)
        at(out, block)[0, 0] = clamp(position[0, 0], low, high)


FILTER = Filter(
    "peak-valley",
    "Cuts one-pixel peaks and fills one-pixel valleys, along rows and then along columns.",
    Suits.ANY,
    per_plane(peak_valley),
    (
        Param("iterations", 3, "How many times to filter.", 1, 20),
        Param("form", "1d", "2d clamps to all eight neighbours instead.", choices=("1d", "2d")),
        Param("recursive", False, "Let each window see the samples already filtered."),
    ),
    f"Windyga, 2001, in {papers.ALAJLAN}",
)
