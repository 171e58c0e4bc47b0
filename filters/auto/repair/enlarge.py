"""Carries the repairs that were made in a shrunken frame back to its own size."""

import cv2
import numpy as np

from ...picture import Array
from ..analysis.moment import COARSER, Moment, shrunk
from ..canvas import LEVEL, LIMIT, Canvas
from ..motion.warp import BLOCK_ROWS
from ..yuv import Planes
from .views import Views

# A spot whose change is nowhere larger than this is left as it is.
_PLAIN = 8 * LEVEL
_RIM, _BESIDE = np.ones((5, 5), np.uint8), np.ones((3, 3), np.uint8)
_SOFTNESS = 0.7


def enlarged_repairs(full: Views, views: Views, sources: list[Moment]) -> Planes:
    """`views` are of the shrunken frame, and `sources` are their neighbours at full size.

    A spot's brightness comes from the shrunken repair. Its finer detail is the median of the
    frame's own and its neighbours', so that what the dirt has not hidden stays.
    """
    small, mended = views.moment.now, views.moment.output
    result = tuple(each.copy() for each in full.moment.output)
    # Motion is surer at full size, where a frame may well show what it did not when shrunk.
    (other,) = shrunk(full.other[:1])
    lasts = cv2.subtract(
        cv2.absdiff(other.picture, mended[0].picture), cv2.absdiff(other.picture, small[0].picture)
    )
    sizes = cv2.absdiff(mended[0].picture, small[0].picture)
    changed = (sizes > 0).view(np.uint8)
    _, spots, boxes, _ = cv2.connectedComponentsWithStats(cv2.dilate(changed, _RIM))
    for number, (left, top, width, height, _) in enumerate(boxes[1:].tolist(), 1):
        box = np.s_[
            top // 2 * 2 : -(-(top + height) // 2) * 2, left // 2 * 2 : -(-(left + width) // 2) * 2
        ]
        plain = (spots[box] == number) & (sizes[box] > _PLAIN)
        if not plain.any() or lasts[box][plain].mean() > 0:
            continue
        cover = cv2.GaussianBlur(cv2.dilate(plain.astype(np.float32), _BESIDE), (0, 0), _SOFTNESS)
        place = (top + height // 2) // BLOCK_ROWS, (left + width // 2) // BLOCK_ROWS
        moves = [COARSER * each.alignment.vectors[place] for each in views.neighbours]
        for n, target in enumerate(result):
            half = 2 if n else 1
            part = tuple(slice(each.start // half, -(-each.stop // half)) for each in box)
            change = mended[n].picture[part].astype(np.float32) - small[n].picture[part]
            others = [
                (each.output[n], move / half) for each, move in zip(sources, moves, strict=True)
            ]
            _mend(target, part, change, cv2.resize(cover, change.shape[::-1]), others)
    for plane in result:
        plane.mirror()
    return result


def _mend(
    target: Canvas,
    part: tuple[slice, ...],
    change: Array,
    cover: Array,
    others: list[tuple[Canvas, Array]],
) -> None:
    top, left = (COARSER * each.start for each in part)
    size = COARSER * change.shape[1], COARSER * change.shape[0]

    def large(small: Array) -> Array:
        return cv2.resize(small, size, interpolation=cv2.INTER_CUBIC)

    def detail(plane: Canvas, move: Array) -> Array:
        shift = np.array([[1, 0, left + move[1]], [0, 1, top + move[0]]])
        flags = cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP
        piece = cv2.warpAffine(
            plane.picture, shift, size, None, flags, cv2.BORDER_REFLECT_101
        ).astype(np.float32)
        return piece - large(cv2.resize(piece, change.shape[::-1], interpolation=cv2.INTER_AREA))

    own, theirs = detail(target, np.zeros(2)), [detail(*each) for each in others]
    kept = own.clip(np.minimum(theirs[0], theirs[-1]), np.maximum(theirs[0], theirs[-1]))
    step = large(change) + large(cover).clip(0, 1) * (kept - own)
    region = target.picture[top:, left:][: size[1], : size[0]]
    region[:] = np.rint(region + step[: len(region), : region.shape[1]]).clip(-LIMIT, LIMIT)
