"""Carries the repairs that were made in a shrunken frame back to its own size."""

import cv2
import numpy as np
from numpy import float32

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
        given = (
            small[n].data,
            mended[n].data,
            spots,
            cover,
            (others[0], others[-1]),
            times,
            1 + (n > 0),
        )
        over_bands(mend, len(spots), target.data, *given)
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
    flat, below = plane.flat, at + plane.shape[1]
    upper = flat[at] + right * (float32(flat[at + 1]) - flat[at])
    lower = flat[below] + right * (float32(flat[below + 1]) - flat[below])
    return float32(upper + down * (lower - upper))


@lean
def _place(plane: Array, margin: int, step: float, y: int, x: int) -> tuple[int, float32, float32]:
    """In a shrunken plane, of a sample of the full one, which is `step` of its samples wide."""
    down = min(max(margin + (y + 0.5) * step - 0.5, 0), plane.shape[0] - 1.001)
    right = min(max(margin + (x + 0.5) * step - 0.5, 0), plane.shape[1] - 1.001)
    at = int(down) * plane.shape[1] + int(right)
    return at, float32(down - int(down)), float32(right - int(right))


@lean
def _move(vectors: Array, times: int, halved: int, row: int, column: int) -> tuple[int, int]:
    row = min(row * halved // BLOCK_ROWS, len(vectors) - 1)
    column = min(column * halved // BLOCK_ROWS, vectors.shape[1] - 1)
    down, right = vectors[row, column, 0], vectors[row, column, 1]
    return round(down * times / halved), round(right * times / halved)


@lean
def _detail(plane: Array, small: Array, step: float, y: int, x: int) -> float32:
    at = min(max(MARGIN + y, 0), len(plane) - 1), min(max(MARGIN + x, 0), plane.shape[1] - 1)
    return float32(plane[at] - _between(small, *_place(small, MARGIN, step, y, x)))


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
    """`spots` and `cover` have no margin. `halved` is 2 for chroma."""
    (first, first_small, first_motion), (second, second_small, second_motion) = others
    step = 1 / times
    for row in range(top, bottom):
        for column in range(spots.shape[1]):
            if not spots[row, column]:
                continue
            a, b = _move(first_motion, times, halved, row, column)
            c, d = _move(second_motion, times, halved, row, column)
            for y in range(times * row, times * (row + 1)):
                for x in range(times * column, times * (column + 1)):
                    place = _place(small, MARGIN, step, y, x)
                    detail = target[MARGIN + y, MARGIN + x] - _between(small, *place)
                    one = _detail(first, first_small, step, y + a, x + b)
                    two = _detail(second, second_small, step, y + c, x + d)
                    kept = min(max(detail, min(one, two)), max(one, two))
                    share = _between(cover, *_place(cover, 0, step, y, x)) * (1 / _WHOLE)
                    value = _between(mended, *place) + detail + share * (kept - detail)
                    target[MARGIN + y, MARGIN + x] = np.rint(min(max(value, -LIMIT), LIMIT))
