"""Finds the thin lines that run down a whole picture: a scratch crosses what lies in its way."""

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...picture import Array
from ..canvas import LEVEL, Canvas

BANDS = 16
"""The picture is measured in this many bands of rows."""

_WIDEST = 5
# A line may fade in this many bands, as a dark one does in a shadow.
_GAPS = 4
_BESIDE = np.ones((1, 3), np.uint8)
# A scratch is at least this strong all the way down, and differs from the other frames' lines by
# this share of itself.
_LEAST_STRENGTH, _UNSTEADY_SHARE = 4 * LEVEL, 0.3
# It may stand still for this many frames.
_HELD = 4


def upright_lines(luma: Canvas) -> Array:
    """How far each column stands out in each band, in counts, if it does so in nearly all."""
    rows = luma.picture[:: 1 + luma.height // (16 * BANDS)].astype(np.float32)
    means = cv2.resize(rows, (luma.width, BANDS), interpolation=cv2.INTER_AREA)
    wide = cv2.copyMakeBorder(means, 0, 0, _WIDEST, _WIDEST, cv2.BORDER_REPLICATE)
    ridges = means - np.sort(sliding_window_view(wide, 2 * _WIDEST + 1, 1))[..., _WIDEST]
    # A line may slant, and be twice as strong in one band as it is in the weaker ones.
    bright, dark = (
        2 * np.sort(cv2.dilate(side, _BESIDE), axis=0)[_GAPS].clip(0) for side in (ridges, -ridges)
    )
    return cv2.blur(ridges.clip(-dark, bright), (1, 3))


def shifted(lines: Array, right: float) -> Array:
    """As they lie in a frame whose picture is `right` samples further left."""
    move = np.array([[1, 0, -right], [0, 1, 0]], np.float32)
    return cv2.warpAffine(lines, move, lines.shape[::-1])


class ScratchFinder:
    """A scratch does not move with the picture, as a door frame does."""

    def __init__(self, width: int) -> None:
        self._since = np.full(-(-width // 4) + 4, _HELD)

    def columns(self, lines: Array | None) -> Array:
        """For each four columns. `lines` are the frame's, and its neighbours' moved onto it."""
        self._since += 1
        if lines is not None:
            strength = np.abs(np.median(lines[0], axis=0))
            unsteady = np.abs(np.median(lines[0] - lines[1], axis=0))
            unsteady = cv2.dilate(unsteady[np.newaxis], _BESIDE)[0]
            peak = cv2.dilate(strength[np.newaxis], np.ones((1, 5), np.uint8))[0]
            at = np.flatnonzero((strength > _LEAST_STRENGTH) & (unsteady > _UNSTEADY_SHARE * peak))
            self._since[(np.add.outer([-3, 0, 3], at) // 4).clip(0)] = 0
        return self._since < _HELD
