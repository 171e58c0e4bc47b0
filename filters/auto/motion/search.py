"""Finds where each block of a picture was in another, in spite of heavy impulse noise.

Blocks are matched at a sixteenth of the size, at a quarter, and in full.
"""

from dataclasses import dataclass

import numpy as np

from ...jit import kernel
from ...picture import Array
from ...simd import LANES, load, spread, store, store_quad_sums, where
from ...threads import over_bands
from ..canvas import LEVEL, MARGIN, MISSING, Canvas
from .blocks import COARSER, BlockSearch, Field, Guesses, match_rows
from .warp import BLOCK_ROWS

NOTHING_IGNORED = (MISSING, MISSING)

_SMALLEST_SIDE = 12
_COARSE_SIZES = 2
# A mean error above this, both in full and at a quarter of the size, is a cut or a flash.
_CUT = 16 * LEVEL
# A block within this of the best tenth of blocks needs no more work.
_SETTLED = 0.5 * LEVEL


@dataclass(frozen=True)
class Match:
    """`vectors[row, column]` is (down, right) in pixels, from a block to its other place."""

    vectors: Array
    same_scene: bool


class Motion:
    """Matches pictures of one size. Each match starts from the last, as motion seldom changes."""

    def __init__(self, height: int, width: int, fast: bool) -> None:
        """If `fast`, each four blocks share a vector, and only half their rows are matched."""
        self._blocks = _field(height, width, 1).shape[:2]
        self._pitch = 2 if fast else 1
        self._vectors = _field(height, width, self._pitch)
        self._settled = self._poor = 0.0
        self._coarse: list[tuple[Canvas, Canvas]] = []
        while len(self._coarse) < _COARSE_SIZES and min(height, width) >= COARSER * _SMALLEST_SIDE:
            height, width = -(-height // COARSER), -(-width // COARSER)
            small = Canvas(height, width)
            self._coarse.append((small.zeros(), small.zeros()))

    def match(
        self,
        now: Canvas,
        other: Canvas,
        ignored: tuple[int, int] = NOTHING_IGNORED,
        median: Canvas | None = None,
        scarce: bool = False,
    ) -> Match:
        """Samples of `now` at an `ignored` level do not count; `scarce` says that few are left.

        Other impulses would swamp a shrunken picture, so with those, give the `median` of `now`.
        """
        coarser, coarse_error = self._match_coarsely(median or now, other, ignored)
        search = BlockSearch(
            ignored, self._settled, self._poor, scarce or self._pitch == 1, self._pitch
        )
        self._vectors, errors = _match(now, other, Guesses(coarser, self._vectors), search)
        ranked = np.sort(errors[:: 1 + len(errors) // 1000])
        least, usual = float(ranked[len(ranked) // 10]), float(ranked[len(ranked) // 2])
        same_scene = bool(min(errors.mean(), coarse_error) < _CUT)
        self._settled = (min(least, usual / 2) + _SETTLED) * same_scene
        self._poor = (2 * usual + _SETTLED) * same_scene
        vectors = self._vectors.repeat(self._pitch, axis=0).repeat(self._pitch, axis=1)
        return Match(vectors[: self._blocks[0], : self._blocks[1]].copy(), same_scene)

    def follow(self, now: Canvas, other: Canvas) -> Array | None:
        """The vectors of a match. None if `other` shows another scene."""
        guesses = self._vectors, self._settled, self._poor
        match = self.match(now, other)
        if match.same_scene:
            return match.vectors
        self._vectors, self._settled, self._poor = guesses  # another scene must not sway the next
        return None

    def _match_coarsely(
        self, now: Canvas, other: Canvas, ignored: tuple[int, int]
    ) -> tuple[Array, float]:
        """The vectors at a quarter of the size, and their mean error."""
        larger = now, other
        for pair in self._coarse:
            over_bands(_shrink_both, pair[0].height, larger, ignored, pair)
            for small in pair:
                small.mirror()
            larger, ignored = pair, NOTHING_IGNORED
        vectors, errors = _field(1, 1, 1), np.array([np.inf])
        for pair in reversed(self._coarse):
            none = _field(pair[0].height, pair[0].width, 1)
            search = BlockSearch(NOTHING_IGNORED, 0.0, 0.0, True, 1)
            vectors, errors = _match(*pair, Guesses(vectors, none), search)
        return vectors, errors.mean()


def shrink(source: Canvas, small: Canvas) -> None:
    """To a size that is `COARSER`."""
    over_bands(_shrink, small.height, source.data, *NOTHING_IGNORED, small.data, small.width)
    small.mirror()


def _shrink_both(
    larger: tuple[Canvas, Canvas],
    ignored: tuple[int, int],
    smaller: tuple[Canvas, Canvas],
    top: int,
    bottom: int,
) -> None:
    for source, small in zip(larger, smaller, strict=True):
        _shrink(source.data, *ignored, small.data, small.width, top, bottom)


def _field(height: int, width: int, pitch: int) -> Array:
    return np.zeros(
        (-(-height // (pitch * BLOCK_ROWS)), -(-width // (pitch * LANES)), 2), np.float32
    )


def _match(
    now: Canvas, other: Canvas, guesses: Guesses, search: BlockSearch
) -> tuple[Array, Array]:
    """Return the vectors at one size, and each block's mean error."""
    found = Field(np.empty_like(guesses.earlier), np.empty(guesses.earlier.shape[:2], np.float32))
    inputs = now.data, other.data, guesses, search, found
    over_bands(match_rows, len(found.vectors), *inputs, least_rows=4)
    return found.vectors, found.errors.ravel()


@kernel
def _shrink(
    data: Array, low: int, high: int, small: Array, width: int, top: int, bottom: int
) -> None:
    """Average the samples that count in each square."""
    sums, counts = np.empty(width + LANES, np.float32), np.empty(width + LANES, np.float32)
    for x in range(len(sums)):  # `np.zeros` takes a quarter of a second to compile
        sums[x] = counts[x] = 0
    for y in range(top, bottom):
        for x in range(0, COARSER * width, LANES):
            values = count = spread(0)
            for row in range(COARSER):
                value = load(data, (MARGIN + COARSER * y + row) * data.shape[1] + MARGIN + x)
                ignore = (value == low) | (value == high)
                values, count = (
                    where(ignore, values, values + value),
                    where(ignore, count, count + 1),
                )
            store_quad_sums(sums, x // COARSER, values)
            store_quad_sums(counts, x // COARSER, count)
        for x in range(0, width, LANES):
            count = load(counts, x)
            mean = where(count > 0, load(sums, x) / max(count, 1), MISSING)
            store(small, (MARGIN + y) * small.shape[1] + MARGIN + x, mean)
