"""The first guess at untrusted samples: a weighted mean of the trusted ones nearby."""

from ...jit import lean
from ...picture import Array
from ...simd import LANES, Lanes, load, store
from .classify import TRUSTED_CHANGE, TRUSTED_VALUE
from .tile import CHANGE, GUESS, PAST, ROUGH, ROW, SPARE_ROWS, TRUST, Shape, pair

# Rows of sums down the columns. One row at a time stays in the nearest cache.
_WEIGHTS, _VALUES, _CHANGES = SPARE_ROWS, SPARE_ROWS + ROW, SPARE_ROWS + 2 * ROW


@lean
def blurred(tile: Array, at: int, step: int, taps: Array, reach: int) -> Lanes:
    result = load(tile, at) + taps[1] * pair(tile, at, step)
    if reach > 1:
        result += taps[2] * pair(tile, at, 2 * step)
    if reach > 2:
        result += taps[3] * pair(tile, at, 3 * step)
    return result


@lean
def fill(tile: Array, shape: Shape, taps: Array, reach: int) -> None:
    """Fill `GUESS`, and `CHANGE` through the same holes, so that the two compare.

    `taps[n]` weighs samples `n` away, and `taps[0]` weighs `ROUGH`, the last resort.
    """
    for y in range(shape[0]):
        for x in range(0, shape[1], LANES):
            at = y * ROW + x
            store(tile, _WEIGHTS + x, blurred(tile, TRUST + at, ROW, taps, reach))
            store(tile, _VALUES + x, blurred(tile, TRUSTED_VALUE + at, ROW, taps, reach))
            store(tile, _CHANGES + x, blurred(tile, TRUSTED_CHANGE + at, ROW, taps, reach))
        for x in range(0, shape[1], LANES):
            at = y * ROW + x
            rough = load(tile, ROUGH + at)
            weights = blurred(tile, _WEIGHTS + x, 1, taps, reach) + taps[0]
            values = blurred(tile, _VALUES + x, 1, taps, reach) + taps[0] * rough
            changes = blurred(tile, _CHANGES + x, 1, taps, reach)
            changes += taps[0] * (rough - load(tile, PAST + at))
            gain = (1 - load(tile, TRUST + at)) / weights
            store(tile, GUESS + at, load(tile, TRUSTED_VALUE + at) + gain * values)
            store(tile, CHANGE + at, load(tile, TRUSTED_CHANGE + at) + gain * changes)
