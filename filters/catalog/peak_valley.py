"""Windyga's peak-and-valley filter.

Each sample is clamped between its left and right neighbours and then, on that result, between those
above and below. The `2d` form clamps it to the range of its eight neighbours. Alajlan's comparison
uses the recursive form.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import inline, kernel
from ..parts import papers
from ..parts.lanes import Lanes, clamp, maximum, minimum
from ..parts.sheet import Sheet
from ..parts.spot import at
from ..parts.walk import apply
from ..parts.windows import neighbour_range
from ..picture import Array, Plane


def peak_valley(plane: Plane, peak: int, iterations: int, form: str, recursive: bool) -> Plane:
    sheet = Sheet.of(plane, 1, recursive=recursive)
    for _ in range(iterations):
        if form == "2d":
            sheet = apply(_among_neighbours, sheet)
        elif recursive:
            sheet = apply(_along, apply(_along, sheet, 0, 1), 1, 0)
        else:
            sheet = apply(_along_rows_then_columns, sheet)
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
def _along_rows_then_columns(blocks: Array, source: Array, out: Array) -> None:
    """Both steps in one pass, since a pass costs more than doing each row three times."""
    for block in blocks:
        spot = at(source, block)
        above = _between(spot[-1, -1], spot[-1, 0], spot[-1, 1])
        here = _between(spot[0, -1], spot[0, 0], spot[0, 1])
        below = _between(spot[1, -1], spot[1, 0], spot[1, 1])
        at(out, block)[0, 0] = _between(above, here, below)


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
