"""Finds where each block of a picture was in another, in spite of heavy impulse noise.

Blocks are matched from coarse to fine. At each size a block tries the vectors found nearby, and
refines the best to a fraction of a pixel by a Lucas-Kanade step. Errors are capped, so an impulse
costs every vector the same and no mask is needed.
"""

from dataclasses import dataclass

import numpy as np

from ..jit import inline, kernel
from ..picture import Array
from ..threads import over_bands, run_all
from .canvas import LEVEL, MARGIN, MISSING, Canvas
from .lanes import LANES, Lanes, load, pair_sums, prefetch, spread, store, total, where
from .warp import BLOCK_ROWS, locate

# A larger difference is an impulse or an occlusion, and says nothing of the vector.
_CAP = 40 * LEVEL
# Interpolation blurs grain, which flatters any vector over standing still.
_STILL_BONUS = 0.9
# Vectors closer than this, in pixels, are one candidate; a shorter one is no motion.
_SAME, _STILL = 0.3, 0.05
# Holds a block without texture to the vector that it had.
_DAMPING = 30.0 * LEVEL**2
# Central differences understate fine texture, so a full step overshoots.
_STEP = 1.0
_SMALLEST_SIDE = 16
_MOST_HALVINGS = 5
# A mean error above this many levels, at each of the three finest sizes, is a cut or a flash.
_CUT_LEVELS = 16
_FINE_STEPS = 1

_OFFSETS = np.array(
    [(0, 1), (0, -1), (1, 0), (-1, 0), (0, 3), (0, -3), (3, 0), (-3, 0)], np.float32
)
_MOST_CANDIDATES = 8 + len(_OFFSETS)


@dataclass(frozen=True)
class Match:
    """`vectors[row, column]` is (down, right) in pixels, from a block to its other place."""

    vectors: Array
    same_scene: bool


class Motion:
    """Matches pictures of one size. Each match starts from the last, as motion seldom changes."""

    def __init__(self, height: int, width: int) -> None:
        self._vectors = _field(height, width)
        self._halves: list[tuple[Canvas, Canvas]] = []
        while len(self._halves) < _MOST_HALVINGS and min(height, width) >= 2 * _SMALLEST_SIDE:
            height, width = (height + 1) // 2, (width + 1) // 2
            self._halves.append((Canvas(height, width), Canvas(height, width, reference=True)))

    def match(self, now: Canvas, other: Canvas, ignored: tuple[int, int], calm: Canvas) -> Match:
        """Samples of `now` at an `ignored` level do not count. `calm` is `now`, or its median."""
        run_all(
            [
                lambda: self._shrink(calm, 0, ignored),
                lambda: self._shrink(other, 1, ignored=(MISSING, MISSING)),
            ]
        )
        coarser = _field(1, 1)
        errors = []
        for depth, (small, small_other) in reversed(list(enumerate(self._halves, 1))):
            none = _field(small.height, small.width)
            steps = 2 if depth > 1 else 1
            coarser, error = _match(
                small, small_other, (MISSING, MISSING), coarser, none, depth > 1, steps
            )
            errors.append(error)
        self._vectors, error = _match(
            now, other, ignored, coarser, self._vectors, False, _FINE_STEPS
        )
        return Match(self._vectors, min([error, *errors[-2:]]) < _CUT_LEVELS * LEVEL)

    def _shrink(self, source: Canvas, side: int, ignored: tuple[int, int]) -> None:
        for pair in self._halves:
            half = pair[side]
            _halve(source.data, *ignored, half.data, half.height, half.width)
            half.mirror()
            source, ignored = half, (MISSING, MISSING)


def _field(height: int, width: int) -> Array:
    return np.zeros((-(-height // BLOCK_ROWS), -(-width // LANES), 2), np.float32)


def _match(
    now: Canvas,
    other: Canvas,
    ignored: tuple[int, int],
    coarser: Array,
    earlier: Array,
    search: bool,
    steps: int,
) -> tuple[Array, float]:
    """Return the vectors at one size, and the mean error of the samples that count."""
    vectors, errors = np.empty_like(earlier), np.zeros((len(earlier), 2), np.float32)
    fields = coarser, earlier, vectors
    over_bands(
        _match_rows, len(vectors), now.data, other.data, *ignored, *fields, search, steps, errors
    )
    error, counted = errors.sum(axis=0)
    return vectors, float(error / max(counted, 1))


@inline
def _counts(value: Lanes, low: int, high: int) -> Lanes:
    return where((value == low) | (value == high), 0, 1)


@inline
def _column_pair(data: Array, at: int, low: int, high: int) -> tuple[Lanes, Lanes]:
    upper, lower = load(data, at), load(data, at + data.shape[1])
    upper_counts, lower_counts = _counts(upper, low, high), _counts(lower, low, high)
    return upper * upper_counts + lower * lower_counts, upper_counts + lower_counts


@kernel
def _halve(data: Array, low: int, high: int, half: Array, height: int, width: int) -> None:
    """Average the samples that count in each 2x2 square."""
    for y in range(height):
        for x in range(0, width, LANES):
            at = (MARGIN + 2 * y) * data.shape[1] + MARGIN + 2 * x
            left, left_count = _column_pair(data, at, low, high)
            right, right_count = _column_pair(data, at + LANES, low, high)
            count = pair_sums(left_count, right_count)
            mean = where(count > 0, pair_sums(left, right) / max(count, 1), MISSING)
            store(half, (MARGIN + y) * half.shape[1] + MARGIN + x, mean)


@inline
def _error(block: Array, other: Array, y: float, x: float) -> float:
    """The capped difference between a block and `other` at a place, interpolated bilinearly."""
    at, down, right = locate(other, y, x)
    sums = spread(0)
    upper = load(other, at)
    upper += right * (load(other, at + 1) - upper)
    for row in range(BLOCK_ROWS):
        at += other.shape[1]
        lower = load(other, at)
        lower += right * (load(other, at + 1) - lower)
        sums += min(abs(upper + down * (lower - upper) - load(block, row * LANES)), _CAP)
        upper = lower
    return total(sums)  # type: ignore[no-any-return]


@inline
def _correction(block: Array, other: Array, y: float, x: float) -> tuple[float, float]:
    """One Lucas-Kanade step from a place in `other`."""
    at, down, right = locate(other, y, x)
    yy = xy = xx = along_y = along_x = spread(0)
    upper_slope = load(other, at + 1) - load(other, at)
    upper = load(other, at) + right * upper_slope
    for row in range(BLOCK_ROWS):
        at += other.shape[1]
        lower_slope = load(other, at + 1) - load(other, at)
        lower = load(other, at) + right * lower_slope
        dy, dx = lower - upper, upper_slope + down * (lower_slope - upper_slope)
        error = load(block, row * LANES) - (upper + down * dy)
        weight = max(1 - abs(error) * (1 / _CAP), 0)
        upper, upper_slope = lower, lower_slope
        weighted_y, weighted_x = weight * dy, weight * dx
        yy += weighted_y * dy
        xy += weighted_y * dx
        xx += weighted_x * dx
        along_y += weighted_y * error
        along_x += weighted_x * error
    a, b, c = total(yy) + _DAMPING, total(xy), total(xx) + _DAMPING
    p, q = total(along_y), total(along_x)
    gain = _STEP / max(a * c - b * b, _DAMPING)
    return min(max((c * p - b * q) * gain, -1), 1), min(max((a * q - b * p) * gain, -1), 1)


@inline
def _propose(candidates: Array, count: int, down: float, right: float) -> int:
    for n in range(count):
        if abs(candidates[n, 0] - down) + abs(candidates[n, 1] - right) < _SAME:
            return count
    candidates[count, 0], candidates[count, 1] = down, right
    return count + 1


@kernel
def _match_rows(
    now: Array,
    other: Array,
    low: int,
    high: int,
    coarser: Array,
    earlier: Array,
    vectors: Array,
    search: bool,
    steps: int,
    errors: Array,
    top: int,
    bottom: int,
) -> None:
    """Rows of blocks do not draw on each other, so the result is the same at any thread count."""
    block = np.empty(BLOCK_ROWS * LANES, np.float32)
    candidates = np.empty((_MOST_CANDIDATES, 2), np.float32)
    last_row, last_column = len(coarser) - 1, coarser.shape[1] - 1
    for row in range(top, bottom):
        for column in range(vectors.shape[1]):
            y, x = MARGIN + row * BLOCK_ROWS, MARGIN + column * LANES
            ignored = spread(0)
            for n in range(BLOCK_ROWS):
                value = load(now, (y + n) * now.shape[1] + x)
                prefetch(now, (y + n) * now.shape[1] + x + 4 * LANES)
                prefetch(other, (y + n) * now.shape[1] + x + 4 * LANES)
                ignore = (value == low) | (value == high)
                store(block, n * LANES, where(ignore, 2 * MISSING, value))
                ignored += where(ignore, 1, 0)
            floor = total(ignored) * _CAP

            count = 0
            for n in range(3):  # the coarser block over this one, then the two nearest to it
                i = min(max(row // 2 + (n == 1) * (row % 2 * 2 - 1), 0), last_row)
                j = min(max(column // 2 + (n == 2) * (column % 2 * 2 - 1), 0), last_column)
                count = _propose(candidates, count, 2 * coarser[i, j, 0], 2 * coarser[i, j, 1])
            for n in range(2 if column else 1):
                field, j = (vectors, column - 1) if n else (earlier, column)
                count = _propose(candidates, count, field[row, j, 0], field[row, j, 1])
            for n in range(len(_OFFSETS) if search else 0):
                down, right = candidates[0, 0] + _OFFSETS[n, 0], candidates[0, 1] + _OFFSETS[n, 1]
                count = _propose(candidates, count, down, right)

            least, down, right = np.inf, 0.0, 0.0
            for n in range(-1, count):
                try_down, try_right = (0.0, 0.0) if n < 0 else (candidates[n, 0], candidates[n, 1])
                if n < 0 or try_down != 0 or try_right != 0:
                    error = _error(block, other, y + try_down, x + try_right) - floor
                    error *= _STILL_BONUS if n < 0 else 1
                    if error < least:
                        least, down, right = error, try_down, try_right
            for _ in range(steps if least > 0 else 0):
                more_down, more_right = _correction(block, other, y + down, x + right)
                down, right = down + more_down, right + more_right
            moving = abs(down) + abs(right) >= _STILL
            vectors[row, column, 0], vectors[row, column, 1] = down * moving, right * moving
            errors[row, 0] += least
            errors[row, 1] += block.size - floor / _CAP
