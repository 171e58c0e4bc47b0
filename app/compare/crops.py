"""Small pieces of the pictures, to be shown magnified."""

import cv2
import numpy as np
from desalt.filters.picture import Array, Picture

from ..frame import Frame
from ..media.pixels.convert import display_levels, to_display

SIDE = 64


class Cropper:
    """Cuts the same piece from any version of a frame: where the clean one has most edges."""

    def __init__(self, clean: Frame) -> None:
        self._frame, self._levels = clean, display_levels(clean)
        grey = cv2.cvtColor(to_display(clean, self._levels), cv2.COLOR_RGB2GRAY)
        edges = cv2.morphologyEx(grey, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
        busy = cv2.boxFilter(edges, cv2.CV_32F, (SIDE, SIDE), anchor=(0, 0))
        inside = busy[: max(len(busy) - SIDE, 0) + 1, : max(busy.shape[1] - SIDE, 0) + 1]
        left, top = cv2.minMaxLoc(inside)[3]
        self._area = slice(top, top + SIDE), slice(left, left + SIDE)

    def cut(self, picture: Picture) -> Array:
        """(H, W, 3) `uint8` RGB."""
        piece = picture.with_planes(plane[self._area] for plane in picture.planes)
        return to_display(self._frame.with_picture(piece), self._levels)
