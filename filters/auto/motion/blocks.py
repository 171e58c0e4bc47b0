"""Matches blocks at one size: each tries the vectors found nearby, and refines the best.

Errors are capped, so an impulse costs every vector the same and no mask is needed.
"""

from typing import NamedTuple

import numpy as np

from ...jit import kernel, lean
from ...picture import Array
from ...simd import LANES, load, prefetch, spread, store, total, where
from ..canvas import LEVEL, MARGIN, MISSING
from .warp import BLOCK_ROWS, locate

COARSER = 4
"""The next coarser size is this many times smaller."""

# A larger difference is an impulse or an occlusion, and says nothing of the vector.
_CAP = 40 * LEVEL
# Interpolation blurs grain, which flatters any vector over standing still.
_STILL_BONUS = 0.9
# Vectors closer than this, in pixels, are one candidate; a shorter one is no motion.
_SAME, _STILL = 0.3, 0.05
# Holds a block without texture to the vector that it had.
_DAMPING = 30.0 * LEVEL**2
# Two bands of this many rows stand for a block, unless few of its samples count.
_BAND_ROWS, _BAND_STEP = 4, BLOCK_ROWS // 2
_NEARBY = 6
_SEARCH = np.array([(0, 3), (0, -3), (3, 0), (-3, 0), (0, 1), (0, -1), (1, 0), (-1, 0)], np.float32)


class Guesses(NamedTuple):
    """Vectors from the next coarser size, and from the last match."""

    coarser: Array
    earlier: Array


class BlockSearch(NamedTuple):
    """A block stops once its mean error is `settled`, and searches further while it is `poor`."""

    ignored: tuple[int, int]
    """The levels at which samples do not count."""
    settled: float
    poor: float
    all_rows: bool
    pitch: int
    """One block is matched in each square of this many."""


class Field(NamedTuple):
    """For each block: its vector, and its mean error."""

    vectors: Array
    errors: Array


@lean
def _error(block: Array, rows: int, other: Array, y: float, x: float) -> float:
    """The capped difference between a block and `other` at a place, interpolated bilinearly."""
    corner, down, right = locate(other, y, x)
    sums = spread(0)
    for band in range(2):
        at = corner + band * _BAND_STEP * other.shape[1]
        upper = load(other, at) + right * (load(other, at + 1) - load(other, at))
        for row in range(band * rows, (band + 1) * rows):
            at += other.shape[1]
            lower = load(other, at) + right * (load(other, at + 1) - load(other, at))
            sums += min(abs(upper + down * (lower - upper) - load(block, row * LANES)), _CAP)
            upper = lower
    return total(sums)  # type: ignore[no-any-return]


@lean
def _correction(block: Array, rows: int, other: Array, y: float, x: float) -> tuple[float, float]:
    """One Lucas-Kanade step from a place in `other`, of a pixel at most."""
    corner, down, right = locate(other, y, x)
    yy = xy = xx = along_y = along_x = spread(0)
    for band in range(2):
        at = corner + band * _BAND_STEP * other.shape[1]
        upper_slope = load(other, at + 1) - load(other, at)
        upper = load(other, at) + right * upper_slope
        for row in range(band * rows, (band + 1) * rows):
            at += other.shape[1]
            lower_slope = load(other, at + 1) - load(other, at)
            lower = load(other, at) + right * lower_slope
            dy, dx = lower - upper, upper_slope + down * (lower_slope - upper_slope)
            error = load(block, row * LANES) - (upper + down * dy)
            weight = max(1 - abs(error) * (1 / _CAP), 0)
            weighted_y, weighted_x = weight * dy, weight * dx
            yy, xy, xx = yy + weighted_y * dy, xy + weighted_y * dx, xx + weighted_x * dx
            along_y, along_x = along_y + weighted_y * error, along_x + weighted_x * error
            upper, upper_slope = lower, lower_slope
    a, b, c = total(yy) + _DAMPING, total(xy), total(xx) + _DAMPING
    p, q = total(along_y), total(along_x)
    gain = 1 / max(a * c - b * b, _DAMPING)
    return min(max((c * p - b * q) * gain, -1), 1), min(max((a * q - b * p) * gain, -1), 1)


@lean
def _take_block(now: Array, corner: int, low: int, high: int, rows: int, block: Array) -> float:
    """Copy the bands, with ignored samples out of any vector's reach. Return how many."""
    ignored = spread(0)
    for band in range(2):
        for row in range(rows):
            at = corner + (band * _BAND_STEP + row) * now.shape[1]
            value = load(now, at)
            prefetch(now, at + 6 * LANES)
            ignore = (value == low) | (value == high)
            store(block, (band * rows + row) * LANES, where(ignore, 2 * MISSING, value))
            ignored += where(ignore, 1, 0)
    return total(ignored)  # type: ignore[no-any-return]


@lean
def _nearby(
    n: int, row: int, column: int, pitch: int, vectors: Array, guesses: Guesses
) -> tuple[float, float]:
    """In turn: none, the left neighbour's, last frame's, and those of three coarser blocks."""
    coarser, earlier = guesses
    if n == 0 or (n == 1 and column == 0):
        return 0.0, 0.0
    if n == 1:
        return vectors[row, column - 1, 0], vectors[row, column - 1, 1]
    if n == 2:
        return earlier[row, column, 0], earlier[row, column, 1]
    row, column = pitch * row, pitch * column
    i = (row + (n == 4) * (2 if row % COARSER > 1 else -2)) // COARSER
    j = (column + (n == 5) * (2 if column % COARSER > 1 else -2)) // COARSER
    i, j = min(max(i, 0), coarser.shape[0] - 1), min(max(j, 0), coarser.shape[1] - 1)
    return COARSER * coarser[i, j, 0], COARSER * coarser[i, j, 1]


@lean
def _is_new(tried: Array, count: int, down: float, right: float) -> bool:
    nearest = np.inf
    for n in range(count):
        nearest = min(nearest, abs(tried[n, 0] - down) + abs(tried[n, 1] - right))
    return nearest >= _SAME


@kernel
def match_rows(
    now: Array,
    other: Array,
    guesses: Guesses,
    search: BlockSearch,
    found: Field,
    top: int,
    bottom: int,
) -> None:
    """Rows do not draw on each other, so the result is the same at any thread count."""
    (vectors, errors), ((low, high), settled, poor, all_rows, pitch) = found, search
    rows = _BAND_STEP if all_rows else _BAND_ROWS
    block, tried = np.empty(BLOCK_ROWS * LANES, np.float32), np.empty((_NEARBY + len(_SEARCH), 2))
    for row in range(top, bottom):
        for column in range(vectors.shape[1]):
            y = MARGIN + ((2 * row + 1) * pitch - 1) * BLOCK_ROWS // 2 + (_BAND_STEP - rows) // 2
            x = MARGIN + ((2 * column + 1) * pitch - 1) * LANES // 2
            ignored = _take_block(now, y * now.shape[1] + x, low, high, rows, block)
            for n in range(BLOCK_ROWS):
                prefetch(other, (y + n) * other.shape[1] + x + 6 * LANES)
            per_sample = 1 / max(2 * rows * LANES - ignored, 1)
            least, down, right, count = np.inf, 0.0, 0.0, 0
            for n in range(len(tried)):
                if n < _NEARBY:
                    try_down, try_right = _nearby(n, row, column, pitch, vectors, guesses)
                else:
                    try_down, try_right = (
                        down + _SEARCH[n - _NEARBY, 0],
                        right + _SEARCH[n - _NEARBY, 1],
                    )
                if _is_new(tried, count, try_down, try_right):
                    tried[count, 0], tried[count, 1], count = try_down, try_right, count + 1
                    error = _error(block, rows, other, y + try_down, x + try_right) - ignored * _CAP
                    error *= per_sample * (_STILL_BONUS if n == 0 else 1)
                    if error < least:
                        least, down, right = error, try_down, try_right
                if n and least <= (settled if n < _NEARBY - 1 else poor):
                    break
            for _ in range(int(least > settled) + int(least > poor)):
                more_down, more_right = _correction(block, rows, other, y + down, x + right)
                down, right = down + more_down, right + more_right
            moving = abs(down) + abs(right) >= _STILL
            vectors[row, column, 0], vectors[row, column, 1] = down * moving, right * moving
            errors[row, column] = least
