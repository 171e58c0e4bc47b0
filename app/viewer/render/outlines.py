"""Outlines a frame's repairs and corrections over a pane."""

from collections.abc import Iterable

import cv2
import numpy as np
from desalt.filters.picture import Array

from ...edits.corrections import Correction, Keep
from ...stream.result import Result
from .defect_layer import grown, on_screen
from .framing import Framing

REPAIR_RGB, KEEP_RGB, MEND_RGB = (255, 180, 84), (90, 169, 255), (95, 220, 154)

_CLEARANCE = 3  # logical pixels between a repair and its outline, so that it can be seen


def repaired_pixels(result: Result) -> Array:
    picture = result.restored.picture
    marked: Array = np.zeros((picture.height, picture.width), np.uint8)
    for mask in result.masks:
        marked |= cv2.resize(
            mask.view(np.uint8), marked.shape[::-1], interpolation=cv2.INTER_NEAREST
        )
    return marked.view(bool)


def outline_layer(
    repairs: Array | None, corrections: Iterable[Correction], framing: Framing, ratio: float
) -> Array:
    """RGBA, the size of a cell."""
    cell, stored, line = framing.cells[0], framing.orientation, max(1, round(ratio))
    layer = np.zeros((cell.height, cell.width, 4), np.uint8)
    shapes = [] if repairs is None else [(repairs, REPAIR_RGB, _CLEARANCE * line)]
    for each in corrections:
        mask = each.mask(stored.stored_height, stored.stored_width)
        shapes.append((mask, KEEP_RGB if isinstance(each, Keep) else MEND_RGB, 0))
    for mask, colour, clearance in shapes:
        inside = grown(on_screen(mask, framing), clearance)
        layer[grown(inside, line * (1 if clearance else 2)) > inside] = *colour, 255
    return layer
