"""The shapes of windows, as offsets for `take`."""

from ..jit import inline
from ..simd import Lanes, Offsets, Position, stack_max, stack_min, take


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
def neighbour_range(position: Position) -> tuple[Lanes, Lanes]:
    """The least and the greatest of the eight neighbours."""
    around = take(position, NEIGHBOURS)
    return stack_min(around), stack_max(around)


@inline
def on_ring(position: Position, corner: int, side: int, step: int) -> Lanes:
    """A sample from each edge of a square whose top left is at (`corner`, `corner`).

    The steps from 0 to `side - 2` give its whole outline.
    """
    first, last = corner, corner + side - 1
    ahead, back = first + step, last - step
    return take(position, ((first, ahead), (ahead, last), (last, back), (back, first)))
