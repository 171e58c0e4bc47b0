"""Repairs salt and pepper in red or blue from the repaired green, where time is short.

Their difference from green is smooth, so a plain mean of it does about as well as `mend` does on
the channel alone, in a fraction of the time. On saturated colours it does up to 6 dB worse.
"""

from ...jit import kernel, lean
from ...picture import Array
from ...simd import LANES, Lanes, any_lane, load, narrowed, read, spread, where, widened, write
from ...threads import over_bands
from ..canvas import MARGIN, MISSING, Canvas, bounded
from ..estimate.impulses import ImpulseEstimate, Regime
from .plan import LEAST_CHANGE
from .quick.classify import equals_of

CROWD = 3, 10
"""A sample at an impulse's level is true if so many of its four, and twelve, nearest equal it."""
DIAGONAL = 0.3
"""The weight of those neighbours. Where none of the eight is sound, the next four serve."""
_MOST_DENSITY = 0.42


def suits(found: ImpulseEstimate) -> bool:
    plain = not (found.blobs or found.boxes or found.scatter)
    return found.regime is Regime.EXTREMES and plain and found.density < _MOST_DENSITY


def repair(seen: Canvas, green: Canvas, levels: tuple[int, int]) -> Canvas:
    tint, result = seen.blank(), seen.blank()
    over_bands(_tint, seen.height, seen.data, green.data, *levels, tint.data)
    tint.mirror()
    over_bands(_fill, seen.height, seen.data, green.data, tint.data, result.data)
    result.mirror()
    return result


@kernel
def _tint(
    seen: Array, green: Array, dark: int, bright: int, tint: Array, top: int, bottom: int
) -> None:
    stride = seen.shape[1]
    for at in range((MARGIN + top) * stride, (MARGIN + bottom) * stride, LANES):
        value, equals = read(seen, at), equals_of(seen, at, 1, stride)
        if any_lane(equals >= CROWD[0]):
            more = equals_of(seen, at, stride - 1, stride + 1) + equals_of(seen, at, 2, 2 * stride)
            equals = where(equals < CROWD[0], 0, equals + more)
        struck = ((value == dark) | (value == bright)) & (equals < CROWD[1])
        write(tint, at, where(struck, MISSING, bounded(value - read(green, at))))


@lean
def _sums(tint: Array, at: int, step: int, other_step: int) -> tuple[Lanes, Lanes]:
    """Of four neighbours: the sum of those that are known, and their number."""
    total, count = spread(0), narrowed(4)
    for offset in step, other_step:
        one, other = read(tint, at - offset), read(tint, at + offset)
        total += widened(where(one == MISSING, 0, one) + where(other == MISSING, 0, other))
        count += where(one == MISSING, -1, 0) + where(other == MISSING, -1, 0)
    return total, count


@kernel
def _fill(seen: Array, green: Array, tint: Array, result: Array, top: int, bottom: int) -> None:
    stride = seen.shape[1]
    for at in range((MARGIN + top) * stride, (MARGIN + bottom) * stride, LANES):
        total, nearest = _sums(tint, at, 1, stride)
        more, corners = _sums(tint, at, stride - 1, stride + 1)
        total, weight = total + DIAGONAL * more, widened(nearest) + DIAGONAL * widened(corners)
        if any_lane(nearest + corners == 0):
            more, count = _sums(tint, at, 2, 2 * stride)
            total = where(weight == 0, more, total)
            weight = where(weight == 0, widened(count), weight)
        value, guess = load(seen, at), load(green, at) + total / max(weight, DIAGONAL)
        guess = bounded(narrowed(where(abs(guess - value) < LEAST_CHANGE, value, guess)))
        write(result, at, where(read(tint, at) == MISSING, guess, read(seen, at)))
