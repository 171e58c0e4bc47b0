"""Moves a small piece of a picture onto another, by OpenCV's optical flow.

It is slower than the block search, but has nothing to compile. It is all that clean footage needs.
"""

import cv2
import numpy as np

from ...picture import Array
from ..canvas import LEVEL, Canvas

# OpenCV's pyramid needs this many rows and columns.
_LEAST_SIDE = 32
_CUT = 16 * LEVEL


def moved_by_flow(now: Canvas, planes: tuple[Canvas, ...]) -> tuple[Canvas, ...] | None:
    """4:2:0 `planes`, moved onto the luma `now`. None if they show another scene."""
    if min(now.height, now.width) >= _LEAST_SIDE:
        search = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_ULTRAFAST)
        search.setFinestScale(1)
        flow = search.calc(_as_bytes(now), _as_bytes(planes[0]), None)  # type: ignore[call-overload]
        flows = flow, *[flow[::2, ::2] / 2] * (len(planes) - 1)
        planes = tuple(map(_warped, planes, flows))
    return planes if cv2.absdiff(now.picture, planes[0].picture).mean() < _CUT else None


def _as_bytes(canvas: Canvas) -> Array:
    return np.asarray((canvas.picture // LEVEL + 128).clip(0, 255).astype(np.uint8))


def _warped(canvas: Canvas, flow: Array) -> Canvas:
    places = flow + np.indices(flow.shape[:2], np.float32)[::-1].transpose(1, 2, 0)
    moved = cv2.remap(canvas.picture, places, None, cv2.INTER_CUBIC, None, cv2.BORDER_REPLICATE)  # type: ignore[call-overload]
    return Canvas.of(moved)
