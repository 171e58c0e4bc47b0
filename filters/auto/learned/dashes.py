"""Removes dashes from frames that are too large for the repair network to see in real time.

A tiny network does it, which knows nothing else. Its last output, moved, shows what a dash hides.
"""

from functools import partial

import cv2
import numpy as np

from ...picture import Array
from .. import network
from ..motion.search import Motion
from ..network import Windows
from ..packing import PACKED, PHASES, add_changes, pack, windows
from ..yuv import Planes

FEATURES = 3 * PACKED + 2

# In levels. A sample with the first change was damaged. Near it, the second is worth making.
_DAMAGED, _LEAST_CHANGE = 8, 1.5
_REACH = np.ones((3, 5), np.uint8)


class Dashes:
    def __init__(self, height: int, width: int) -> None:
        self._windows = Windows.covering(height, width).apart()
        self._motion = Motion(height, width, hurried=True)
        self._before: Planes | None = None

    def repair(self, now: Planes) -> tuple[Planes, float]:
        """Return the repaired planes, and the share of the picture that was damaged."""
        past = self._before and self._motion.moved(now[0], self._before)
        result = self._before = tuple(each.copy() for each in now)
        counts = self._windows.each_batch(partial(_repair, now, past, result))
        for canvas in result:
            canvas.mirror()
        return result, sum(counts) / (len(self._windows.corners) * np.prod(self._windows.shape))


def _repair(now: Planes, past: Planes | None, result: Planes, parts: Windows) -> int:
    (change,) = network.run("dashes", features(now, past, parts.corners, parts.shape))
    sizes = np.abs(change[:, : PACKED if len(now) > 1 else PHASES])
    largest = sizes.max(axis=1).reshape(-1, sizes.shape[3])
    near = cv2.dilate((largest > _DAMAGED).view(np.uint8), _REACH)
    wanted = (near & (largest >= _LEAST_CHANGE)).reshape(sizes[:, 0].shape)
    add_changes(change, wanted, parts, now, result)
    return int(np.count_nonzero(sizes[:, :PHASES] > _DAMAGED))


def features(now: Planes, past: Planes | None, corners: Array, shape: tuple[int, int]) -> Array:
    """The frame; and how its past differs from it, and the mean of the rows above and below."""
    packed = np.empty((len(corners), FEATURES, shape[0] // 2, shape[1] // 2), np.float32)
    parts = windows(now, corners, shape)
    pack(parts, None, packed, 0)
    pack(windows(past, corners, shape) if past else parts, parts, packed, PACKED)
    pack([*map(_between_rows, parts)], parts, packed, 2 * PACKED)
    packed[:, -2], packed[:, -1] = past is None, len(now) == 1
    return packed


def _between_rows(parts: Array) -> Array:
    halves, means = parts >> 1, np.empty_like(parts)
    np.add(halves[:, :-2], halves[:, 2:], out=means[:, 1:-1])
    means[:, 0], means[:, -1] = parts[:, 1], parts[:, -2]
    return means
