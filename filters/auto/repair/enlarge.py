"""Carries the repairs that were made in a shrunken frame back to its own size."""

import cv2
import numpy as np
from numpy import float32, uint64

from ...jit import kernel, lean
from ...picture import Array
from ...threads import over_bands
from ..analysis.moment import shrunk
from ..canvas import LEVEL, LIMIT, MARGIN, Canvas
from ..motion.warp import BLOCK_ROWS
from ..yuv import Planes
from .views import Views

# A spot whose change is nowhere larger than this is left as it is.
_PLAIN = 8 * LEVEL
# From this side on, motion is surer than at full size, where a block may follow the dirt itself.
_SURE_SIDE = 240
_BESIDE, _SOFTNESS, _WHOLE = np.ones((3, 3), np.uint8), 0.7, 255
_ONE = uint64(1)

Source = tuple[Array, Array, Array]
"""A neighbour: its canvas, that canvas shrunk, and the motion in the shrunken frame's luma."""


def enlarged_repairs(
    full: Planes, views: Views, sources: list[Planes], other: Planes | None, times: int
) -> Planes:
    """`views` are of the shrunken frame, and `sources` are their neighbours at full size.

    A spot's brightness comes from the shrunken repair. Its finer detail is the median of the
    frame's own and its neighbours', so that what the dirt has not hidden stays. In a small picture
    motion is unsure, so a spot stays too if the `other` frame shows it, as laid on at full size.
    """
    small, mended = views.moment.now, views.moment.output
    sizes = cv2.absdiff(small[0].picture, mended[0].picture)
    spots, plain = cv2.dilate((sizes > 0).view(np.uint8), _BESIDE), sizes > _PLAIN
    if other and min(small[0].height, small[0].width) < _SURE_SIDE:
        spots = _lacking(spots, plain, small[0], mended[0], shrunk(other[:1], times)[0])
    cover = cv2.dilate(plain * spots * np.uint8(_WHOLE), _BESIDE)
    cover = cv2.GaussianBlur(cover, (0, 0), _SOFTNESS)
    if not cover.any():
        return full
    result = tuple(each.copy() for each in full)
    for n, target in enumerate(result):
        others = [
            (source[n].data, each.moment.output[n].data, each.alignment.vectors)
            for source, each in zip(sources, views.neighbours, strict=True)
        ]
        if n == 1:
            size = small[n].width, small[n].height
            spots, cover = (cv2.resize(each, size) for each in (spots, cover))
        given = target.data, small[n].data, mended[n].data, spots, Canvas.of(cover).data
        over_bands(mend, len(spots), *given, (others[0], others[-1]), times, 1 + (n > 0))
        target.mirror()
    return result


def _lacking(spots: Array, plain: Array, now: Canvas, mended: Canvas, other: Canvas) -> Array:
    """Those `spots` whose `plain` changes bring the frame nearer to the other."""
    count, labels = cv2.connectedComponents(spots)
    before, after, theirs = (each.picture[plain].astype(float) for each in (now, mended, other))
    gains = np.bincount(labels[plain], np.abs(theirs - before) - np.abs(theirs - after), count)
    return (gains > 0).view(np.uint8).take(np.asarray(labels, np.int32))


@lean
def _between(plane: Array, at: int, down: float32, right: float32) -> float32:
    """A shrunken plane's value, so far from a sample toward those below it and to its right."""
    flat, above, below = plane.flat, uint64(at), uint64(at + plane.shape[1])
    upper = flat[above] + right * float32(flat[above + _ONE] - flat[above])
    lower = flat[below] + right * float32(flat[below + _ONE] - flat[below])
    return float32(upper + down * (lower - upper))


@lean
def _place(small: Array, times: int, y: int, x: int) -> tuple[int, float32, float32]:
    """In a shrunken canvas, of a sample of the full picture."""
    step = float32(1 / times)
    first = float32(MARGIN + (step - 1) / 2)
    down, right = first + float32(y) * step, first + float32(x) * step
    at = int(down) * small.shape[1] + int(right)
    return at, down - float32(int(down)), right - float32(int(right))


@lean
def _corner(source: Source, times: int, halved: int, row: int, column: int) -> tuple[int, int]:
    """Where in a neighbour the samples begin that make up one of the shrunken picture."""
    plane, _, vectors = source
    i = min(row * halved // BLOCK_ROWS, len(vectors) - 1)
    j = min(column * halved // BLOCK_ROWS, vectors.shape[1] - 1)
    y = times * row + round(vectors[i, j, 0] * times / halved)
    x = times * column + round(vectors[i, j, 1] * times / halved)
    bottom, right = len(plane) - MARGIN - times, plane.shape[1] - MARGIN - times
    return min(max(y, -MARGIN), bottom), min(max(x, -MARGIN), right)


@lean
def _detail(source: Source, times: int, y: int, x: int) -> float32:
    plane, small, _ = source
    value = plane[uint64(MARGIN + y), uint64(MARGIN + x)]
    return float32(value - _between(small, *_place(small, times, y, x)))


@kernel
def mend(
    target: Array,
    small: Array,
    mended: Array,
    spots: Array,
    cover: Array,
    others: tuple[Source, Source],
    times: int,
    halved: int,
    top: int,
    bottom: int,
) -> None:
    """`spots` has no margin. `halved` is 2 for chroma. Unsigned indices need no check of sign."""
    first, second = others
    for row in range(top, bottom):
        for column in range(spots.shape[1]):
            if not spots[row, column]:
                continue
            a, b = _corner(first, times, halved, row, column)
            c, d = _corner(second, times, halved, row, column)
            for i in range(times):
                for j in range(times):
                    y, x = times * row + i, times * column + j
                    at, place = (uint64(MARGIN + y), uint64(MARGIN + x)), _place(small, times, y, x)
                    detail = target[at] - _between(small, *place)
                    share = _between(cover, *place) * float32(1 / _WHOLE)
                    if share:
                        one = _detail(first, times, a + i, b + j)
                        two = _detail(second, times, c + i, d + j)
                        detail += share * (min(max(detail, min(one, two)), max(one, two)) - detail)
                    value = _between(mended, *place) + detail
                    target[at] = np.rint(min(max(value, float32(-LIMIT)), float32(LIMIT)))
