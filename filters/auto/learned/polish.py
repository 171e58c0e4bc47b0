"""Finishes repairs. The network misses by a share of each change, there and beside it."""

import cv2
import numpy as np

from ..canvas import LEVEL, LIMIT, Canvas
from ..draft import Draft
from ..yuv import Planes

# Beyond this size, a change may be off by half of the excess; by all of it, off the scale.
_EXACT_CHANGE = 64 * LEVEL
# A smaller change is only a guess at the noise, or spills from one so many times larger nearby.
_LEAST_CHANGE, _SPILL = 8 * LEVEL, 12
_SHARP_SPILL = 6
_CROSS = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]], np.float32) / 4


def polished(changed: Planes, draft: Draft, sharp: bool) -> Planes:
    """It also writes to `changed`. `sharp` says that repairs may be cut close to the damage."""
    # The running mean still shows a defect that has just gone, so it would be taken off twice.
    for plane, now, places in zip(changed, draft.repaired, draft.fixed_defects, strict=False):
        plane.picture[tuple(places.T)] = now.picture[tuple(places.T)]
    colour = draft.picture.colour
    if draft.picture.peak > 255 and colour != "yuv":
        changed = tuple(map(_settled, changed, draft.repaired))
    if draft.scales[0].stretched:
        return tuple(map(_only_clear, changed, draft.repaired))
    if draft.finished and sharp and colour == "grey":
        # Here what lies beside a repair is neither ringing nor a colour fringe.
        return tuple(map(_without_spill, changed, draft.repaired))
    return changed


def _settled(changed: Canvas, now: Canvas) -> Canvas:
    """Move the large repairs toward their neighbours: by a median, and then a mean for slopes."""
    excess = np.maximum(cv2.absdiff(changed.picture, now.picture) - _EXACT_CHANGE, 0)
    slack = np.where(np.abs(now.picture) < LIMIT, excess // 2, excess)
    least, most = cv2.subtract(changed.picture, slack), cv2.add(changed.picture, slack)
    rough = cv2.medianBlur(changed.picture, 3).clip(least, most)
    return Canvas.of(cv2.filter2D(rough, -1, _CROSS).clip(least, most))


def _without_spill(changed: Canvas, now: Canvas) -> Canvas:
    """Take back the changes that are slight beside a neighbour's."""
    return _taken_back(changed, now, 3, _SHARP_SPILL, 0)


def _only_clear(changed: Canvas, now: Canvas) -> Canvas:
    """Take back the small changes, which a measurement is better without."""
    return _taken_back(changed, now, 5, _SPILL, _LEAST_CHANGE)


def _taken_back(changed: Canvas, now: Canvas, side: int, ratio: int, least: int) -> Canvas:
    """Without the changes under `least`, or `ratio` times smaller than one in their square."""
    sizes = cv2.absdiff(changed.picture, now.picture)
    largest = cv2.dilate(sizes, np.ones((side, side), np.uint8))
    kept = sizes >= np.maximum(largest // ratio, least)
    return Canvas.of(np.where(kept, changed.picture, now.picture))
