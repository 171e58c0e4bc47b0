"""Finds the places in real footage that pass for dirt: the frames on both sides lack them.

They are rare, and they are where a repair does harm, so examples are cut there far more often.
"""

import cv2
import numpy as np
from desalt.filters.auto.analysis.alignment import Aligner
from desalt.filters.auto.canvas import LEVEL, Canvas, CanvasScale
from desalt.filters.picture import Array

_BLOCK, _BYTES = 32, CanvasScale(128, 1)
_LEAST = 8 * LEVEL


def surprises(run: Array) -> Array:
    """Rows of (frame, y, x, size), for each block of a run of RGB frames that has a surprise."""
    lumas = [Canvas.drawn(cv2.cvtColor(each, cv2.COLOR_RGB2GRAY), _BYTES) for each in run]
    aligners, rows = (
        [Aligner(run.shape[1], run.shape[2], False) for _ in range(2)],
        [np.empty((0, 4))],
    )
    for number, (before, now, after) in enumerate(
        zip(lumas, lumas[1:], lumas[2:], strict=False), 1
    ):
        found = [a.align(now, (b,)) for a, b in zip(aligners, (before, after), strict=True)]
        moved = [each.planes[0][0].picture.astype(np.float32) for each in found if each]
        if len(moved) == 2:
            outside = np.abs(now.picture - (moved[0] + moved[1]) / 2) - np.abs(moved[0] - moved[1])
            power = np.square((cv2.blur(outside, (2, 2)) - _LEAST).clip(0))
            sizes = cv2.resize(power, None, None, 1 / _BLOCK, 1 / _BLOCK, cv2.INTER_AREA) ** 0.5
            at = np.argwhere(sizes)
            rows.append(np.c_[np.full(len(at), number), (at + 0.5) * _BLOCK, sizes[sizes > 0]])
    return np.vstack(rows)
