"""The shapes of windows, as offsets for `take`, and sums over windows of any size."""

from ..jit import inline
from .lanes import Lanes, as_bytes, greatest, least, maximum, minimum, total
from .spot import Offsets, Spot, take


def square(radius: int) -> Offsets:
    steps = range(-radius, radius + 1)
    return tuple((dy, dx) for dy in steps for dx in steps)


def lines(radius: int) -> tuple[Offsets, ...]:
    steps = range(-radius, radius + 1)
    return tuple(tuple((step * dy, step * dx) for step in steps) for dy, dx in DIRECTIONS)


DIRECTIONS = ((1, 1), (1, -1), (0, 1), (1, 0))
"""Diagonal, anti-diagonal, horizontal, vertical. With `OPPOSITES`, the four pairs of neighbours."""
OPPOSITES = tuple((-dy, -dx) for dy, dx in DIRECTIONS)
NEIGHBOURS = DIRECTIONS + OPPOSITES
SQUARE_3, SQUARE_5, SQUARE_7 = square(1), square(2), square(3)


@inline
def neighbour_range(spot: Spot) -> tuple[Lanes, Lanes]:
    """The least and the greatest of the eight neighbours."""
    around = take(spot, NEIGHBOURS)
    return least(around), greatest(around)


@inline
def ring_range(spot: Spot, top: int, left: int, side: int) -> tuple[Lanes, Lanes]:
    """The least and the greatest on the outline of a square, from its top left corner."""
    bottom, right = top + side - 1, left + side - 1
    low = high = spot[top, left]
    for i in range(side - 1):
        edges = (top, left + i), (top + i, right), (bottom, right - i), (bottom - i, left)
        values = take(spot, edges)
        low, high = minimum(low, least(values)), maximum(high, greatest(values))
    return low, high


@inline
def ring_zeros(spot: Spot, radius: int) -> Lanes:
    """How many samples are 0 on the outline of the window of this radius."""
    count = as_bytes(0)
    for i in range(-radius, radius):
        count += total(take(spot, ((-radius, i), (i, radius), (radius, -i), (-i, -radius))) == 0)
    return count
