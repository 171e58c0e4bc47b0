"""Carries the repairs that were made in a shrunken frame back to its own size."""

import cv2
import numpy as np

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
_BESIDE, _SOFTNESS, _WHOLE = np.ones((3, 3), np.uint8), 0.7, 255

Source = tuple[Array, Array, Array]
"""A neighbour: its canvas, that canvas shrunk, and the motion in the shrunken frame's luma."""


def enlarged_repairs(
    full: Planes, views: Views, sources: list[Planes], other: Planes | None, times: int
) -> Planes:
    """`views` are of the shrunken frame, and `sources` are their neighbours at full size.

    A spot's brightness comes from the shrunken repair. Its finer detail is the median of the
    frame's own and its neighbours', so that what the dirt has not hidden stays. Motion is surer at
    full size, so a spot stays too if the `other` frame, as it was laid on there, shows it.
    """
    small, mended = views.moment.now, views.moment.output
    sizes = cv2.absdiff(small[0].picture, mended[0].picture)
    spots, plain = cv2.dilate((sizes > 0).view(np.uint8), _BESIDE), sizes > _PLAIN
    if other:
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
def _between(plane: Array, margin: int, times: int, y: float, x: float) -> float:
    """A shrunken plane's value at a place in the full one."""
    y = min(max(margin + (y + 0.5) * (1 / times) - 0.5, 0), plane.shape[0] - 1.001)
    x = min(max(margin + (x + 0.5) * (1 / times) - 0.5, 0), plane.shape[1] - 1.001)
    v, u = int(y), int(x)
    upper = plane[v, u] + (x - u) * (float(plane[v, u + 1]) - plane[v, u])
    lower = plane[v + 1, u] + (x - u) * (float(plane[v + 1, u + 1]) - plane[v + 1, u])
    return float(upper + (y - v) * (lower - upper))


@lean
def _detail(source: Source, times: int, halved: int, y: int, x: int) -> float:
    plane, small, vectors = source
    row = min(y * halved // (times * BLOCK_ROWS), len(vectors) - 1)
    column = min(x * halved // (times * BLOCK_ROWS), vectors.shape[1] - 1)
    y += round(vectors[row, column, 0] * times / halved)
    x += round(vectors[row, column, 1] * times / halved)
    at = min(max(MARGIN + y, 0), len(plane) - 1), min(max(MARGIN + x, 0), plane.shape[1] - 1)
    return float(plane[at] - _between(small, MARGIN, times, y, x))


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
    for row in range(top, bottom):
        for column in range(spots.shape[1]):
            if not spots[row, column]:
                continue
            for y in range(times * row, times * (row + 1)):
                for x in range(times * column, times * (column + 1)):
                    detail = target[MARGIN + y, MARGIN + x] - _between(small, MARGIN, times, y, x)
                    one = _detail(others[0], times, halved, y, x)
                    two = _detail(others[1], times, halved, y, x)
                    kept = min(max(detail, min(one, two)), max(one, two))
                    detail += _between(cover, 0, times, y, x) * (1 / _WHOLE) * (kept - detail)
                    value = _between(mended, MARGIN, times, y, x) + detail
                    target[MARGIN + y, MARGIN + x] = round(min(max(value, -LIMIT), LIMIT))
