"""Marks a defect map over a pane, as lightly as it takes to leave the picture in sight."""

import cv2
import numpy as np
from desalt.filters.picture import Array

from .framing import Framing

MARK_SIDE = 9
"""The side of the box round a lone defect, in logical pixels."""

DEFECT_RGB = 255, 61, 242

_SHADOW_ALPHA = 170
_MOST_COVER, _MOST_BOXED = 0.02, 0.08  # of a pane: under the marks, and within boxes
_FAINTEST = 0.2
_OUTLINE_FROM_ZOOM = 4


def defect_layer(mask: Array, framing: Framing, ratio: float) -> Array:
    """RGBA, the size of a cell: boxes round a few defects; thin outlines or faint dots for many."""
    covered, line = on_screen(mask, framing), max(1, round(ratio))
    layer = np.zeros((*covered.shape, 4), np.uint8)
    inside = grown(covered, max(line, round((MARK_SIDE * ratio - framing.zoom) / 2) - line))
    shadow = grown(inside, 2 * line)
    outline = grown(covered, line) > covered
    if (shadow > covered).mean() <= _MOST_BOXED:
        layer[shadow > inside] = 0, 0, 0, _SHADOW_ALPHA
        marks = grown(inside, line) > inside
    elif framing.zoom >= _OUTLINE_FROM_ZOOM or outline.mean() <= _MOST_COVER:
        marks = outline
    else:
        marks = covered > 0
    opacity = min(max(_MOST_COVER / max(marks.mean(), 1e-9), _FAINTEST), 1)
    layer[marks] = *DEFECT_RGB, round(255 * opacity)
    return layer


def on_screen(mask: Array, framing: Framing) -> Array:
    """1 at each pixel of a cell that shows any part of a defect."""
    seen, cell = framing.orientation.upright(mask.view(np.uint8)), framing.cells[0]
    for axis, length in ((1, cell.width), (0, cell.height)):
        scale, corner = framing.scale[1 - axis], framing.corner[1 - axis]
        starts = (corner + np.arange(length + 1) + 0.5 * (scale >= 1)) / scale
        firsts = np.minimum(starts.astype(int), seen.shape[axis] - 1)
        seen = np.maximum.reduceat(seen, firsts, axis).take(np.arange(length), axis)
    return np.ascontiguousarray(seen)


def grown(marks: Array, by: int) -> Array:
    return cv2.dilate(marks, np.ones((2 * by + 1, 2 * by + 1), np.uint8))
