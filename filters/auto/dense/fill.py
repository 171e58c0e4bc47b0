"""The first guess at untrusted samples: a weighted mean of the trusted ones nearby."""

from ...jit import lean
from ...picture import Array
from ...simd import LANES, Lanes, load, store
from .judge import TRUSTED_CHANGE, TRUSTED_VALUE
from .tile import CHANGE, GUESS, PAST, ROUGH, ROW, SPARE_ROWS, TRUST, Shape, pair

# Rows of sums down the columns. One row at a time stays in the nearest cache.
_WEIGHTS, _VALUES, _CHANGES = SPARE_ROWS, SPARE_ROWS + ROW, SPARE_ROWS + 2 * ROW


@lean
def _spread(tile: Array, at: int, step: int, taps: Array, reach: int) -> Lanes:
    result = load(tile, at) + taps[1] * pair(tile, at, step)
    if reach > 1:
        result += taps[2] * pair(tile, at, 2 * step)
    if reach > 2:
        result += taps[3] * pair(tile, at, 3 * step)
    return result


@lean
def _fill_from_rough(tile: Array, shape: Shape) -> None:
    for y in range(shape[0]):
        for at in range(y * ROW, y * ROW + shape[1], LANES):
            guess = load(tile, TRUSTED_VALUE + at) + (1 - load(tile, TRUST + at)) * load(
                tile, ROUGH + at
            )
            store(tile, GUESS + at, guess)
            store(tile, CHANGE + at, load(tile, TRUSTED_CHANGE + at))


@lean
def fill(tile: Array, shape: Shape, taps: Array, reach: int) -> None:
    """Fill `GUESS`, and `CHANGE` through the same holes, so that the two compare.

    `taps[n]` weighs samples `n` away, and `taps[0]` weighs `ROUGH`, the last resort.
    """
    if reach == 0:
        _fill_from_rough(tile, shape)
        return
    for y in range(shape[0]):
        for x in range(0, shape[1], LANES):
            at = y * ROW + x
            store(tile, _WEIGHTS + x, _spread(tile, TRUST + at, ROW, taps, reach))
            store(tile, _VALUES + x, _spread(tile, TRUSTED_VALUE + at, ROW, taps, reach))
            store(tile, _CHANGES + x, _spread(tile, TRUSTED_CHANGE + at, ROW, taps, reach))
        for x in range(0, shape[1], LANES):
            at = y * ROW + x
            rough = load(tile, ROUGH + at)
            weights = _spread(tile, _WEIGHTS + x, 1, taps, reach) + taps[0]
            values = _spread(tile, _VALUES + x, 1, taps, reach) + taps[0] * rough
            changes = _spread(tile, _CHANGES + x, 1, taps, reach)
            changes += taps[0] * (rough - load(tile, PAST + at))
            gain = (1 - load(tile, TRUST + at)) / weights
            store(tile, GUESS + at, load(tile, TRUSTED_VALUE + at) + gain * values)
            store(tile, CHANGE + at, load(tile, TRUSTED_CHANGE + at) + gain * changes)
