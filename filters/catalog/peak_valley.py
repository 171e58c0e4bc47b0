"""Windyga's peak-and-valley filter.

Each sample is clamped between its left and right neighbours and then, on that result, between those
above and below. The `2d` form clamps it to the range of its eight neighbours. Alajlan's comparison
uses the recursive form.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import inline, kernel
from ..parts import papers
from ..parts.lanes import LANES, Lanes, clamp, maximum, minimum
from ..parts.sheet import Sheet
from ..parts.spot import Spot, at
from ..parts.walk import apply
from ..parts.windows import neighbour_range
from ..picture import Array, Plane
from ..threads import over_bands

_ROWS_AT_A_TIME = 8


def peak_valley(plane: Plane, peak: int, iterations: int, form: str, recursive: bool) -> Plane:
    sheet = Sheet.of(plane, 1, recursive=recursive)
    for _ in range(iterations):
        if form == "2d":
            sheet = apply(_among_neighbours, sheet)
        elif recursive:
            sheet = apply(_along, apply(_along, sheet, 0, 1), 1, 0)
        else:
            source, sheet = sheet, sheet.blank()
            over_bands(
                _along_rows_then_columns, len(plane), source.origin, sheet.origin, plane.shape[1]
            )
            sheet.mirror()
    return sheet.plane()


@inline
def _between(before: Lanes, x: Lanes, after: Lanes) -> Lanes:
    """Cut a peak, or fill a valley."""
    return clamp(x, minimum(before, after), maximum(before, after))


@kernel
def _along(blocks: Array, source: Array, out: Array, dy: int, dx: int) -> None:
    for block in blocks:
        spot = at(source, block)
        at(out, block)[0, 0] = _between(spot[-dy, -dx], spot[0, 0], spot[dy, dx])


@kernel
def _along_rows_then_columns(source: Array, out: Array, width: int, top: int, bottom: int) -> None:
    """Both steps in one pass. It runs down short columns, so that each row's step serves thrice."""
    for first in range(top, bottom, _ROWS_AT_A_TIME):
        for x in range(0, width, LANES):
            block = first, x, min(LANES, width - x)
            spot = at(source, block)
            above, here = _along_row(spot, -1), _along_row(spot, 0)
            for dy in range(min(_ROWS_AT_A_TIME, bottom - first)):
                below = _along_row(spot, dy + 1)
                at(out, block)[dy, 0] = _between(above, here, below)
                above, here = here, below


@inline
def _along_row(spot: Spot, dy: int) -> Lanes:
    return _between(spot[dy, -1], spot[dy, 0], spot[dy, 1])


@kernel
def _among_neighbours(blocks: Array, source: Array, out: Array) -> None:
    for block in blocks:
        spot = at(source, block)
        low, high = neighbour_range(spot)
        at(out, block)[0, 0] = clamp(spot[0, 0], low, high)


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
