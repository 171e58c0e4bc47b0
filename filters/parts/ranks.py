"""Order statistics of square windows: by a network up to 7x7, and by bisection beyond."""

from ..jit import inline
from ..simd import Lanes, Position, as_bytes, cast_like, clamp, median, ranks, take, where, widen
from .windows import SQUARE_3, SQUARE_5, SQUARE_7


@inline
def area(radius: int) -> int:
    return (2 * radius + 1) ** 2


@inline
def window_median(position: Position, radius: int, peak: int) -> Lanes:
    if radius == 1:
        return median(take(position, SQUARE_3))
    if radius == 2:
        return median(take(position, SQUARE_5))
    if radius == 3:
        return median(take(position, SQUARE_7))
    middle = as_bytes(area(radius) // 2)
    return _bisect(position, radius, middle, middle, peak)[0]


@inline
def window_ranks(position: Position, radius: int, low: Lanes, high: Lanes, peak: int) -> Lanes:
    """The pair of values at two ranks, which count from 0 and may differ from lane to lane."""
    if radius == 1:
        return ranks(take(position, SQUARE_3), (low, high))
    if radius == 2:
        return ranks(take(position, SQUARE_5), (low, high))
    if radius == 3:
        return ranks(take(position, SQUARE_7), (low, high))
    return _bisect(position, radius, low, high, peak)


@inline
def _bisect(
    position: Position, radius: int, low: Lanes, high: Lanes, peak: int
) -> tuple[Lanes, Lanes]:
    """Settle the values at two ranks bit by bit. At most 255 samples may lie below `peak`."""
    first = second = cast_like(0, position[0, 0])
    for place in range(15, -1, -1):
        bit = 1 << place
        if bit > peak:
            continue
        first_try, second_try = first | bit, second | bit
        below_first = below_second = as_bytes(0)
        for dy in range(-radius, radius + 1):
            for dx in range(-radius, radius + 1):
                below_first += position[dy, dx] < first_try
                below_second += position[dy, dx] < second_try
        first = where((below_first <= low) & (first_try <= peak), first_try, first)
        second = where((below_second <= high) & (second_try <= peak), second_try, second)
    return first, second


@inline
def mean_between(
    position: Position, radius: int, low: Lanes, high: Lanes, dropped: Lanes, kept: Lanes
) -> Lanes:
    """The mean of the `kept` values that follow the `dropped` lowest, and run `low` to `high`."""
    summed = widen(cast_like(0, low))
    for dy in range(-radius, radius + 1):
        for dx in range(-radius, radius + 1):
            summed += clamp(position[dy, dx], low, high)
    # Each value left out has been counted as one of the two ends.
    summed -= widen(low) * dropped + widen(high) * (area(radius) - widen(dropped) - kept)
    return cast_like((summed + (kept >> 1)) // kept, low)
