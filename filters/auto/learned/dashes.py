"""A tiny network that knows only dashes. Its last output, moved, shows what a dash hides.

It works alone where the repair network has no time, and otherwise gives a second opinion.
"""

from functools import partial

import cv2
import numpy as np

from ...jit import kernel
from ...picture import Array
from ...simd import LANES, read, where, write
from ...threads import over_bands
from .. import network
from ..canvas import LEVEL, MARGIN, Canvas
from ..motion.search import Motion
from ..network import Windows
from ..packing import PACKED, PHASES, add_changes, pack, windows
from ..yuv import Planes
from .history import Moment

FEATURES = 3 * PACKED + 2

# In levels. A sample with the first change was damaged. Near it, the second is worth making.
_DAMAGED, _LEAST_CHANGE = 8, 1.5
_SAME = 10 * LEVEL
_REACH = np.ones((3, 5), np.uint8)


class Dashes:
    def __init__(self, height: int, width: int) -> None:
        self._windows = Windows.covering(height, width).apart()
        self._motion = Motion(height, width, hurried=True)
        self._before: Planes | None = None

    def follow(self, repaired: Planes) -> None:
        """Take this as the last output."""
        self._before = repaired

    def refine(self, moment: Moment, repaired: Planes) -> Planes:
        """Give a second opinion on the samples that the repair network has changed."""
        own, _ = self.repair(moment)
        self._before = tuple(map(_agreed, moment.now.repaired_420, repaired, own))
        return self._before

    def repair(self, moment: Moment) -> tuple[Planes, float]:
        """Return the repaired 4:2:0 planes, and the share of the picture that was damaged."""
        now = moment.now.repaired_420
        past = self._before and self._motion.moved(now[0], self._before)
        cut = self._before and not past
        result = self._before = tuple(each.copy() for each in now)
        counts = self._windows.each_batch(partial(_repair, now, past, result))
        others = [each.repaired_420 for each in (*moment.before[:1], *moment.other[:1])]
        for n, canvas in enumerate(result):
            if others and not cut:
                inputs = now[n].data, others[0][n].data, others[-1][n].data
                over_bands(_keep_lasting, canvas.height, *inputs, canvas.data)
            canvas.mirror()
        return result, sum(counts) / (len(self._windows.corners) * np.prod(self._windows.shape))


def _agreed(now: Canvas, repaired: Canvas, own: Canvas) -> Canvas:
    """The mean of two repairs, unless ours is far slighter: that damage is of another kind."""
    change, ours = (cv2.absdiff(each.picture, now.picture) for each in (repaired, own))
    agree = (change > 0) & (ours > change // 2 - _SAME)
    mean = cv2.addWeighted(repaired.picture, 0.5, own.picture, 0.5, 0)
    return Canvas.of(np.where(agree, mean, repaired.picture))


@kernel
def _keep_lasting(
    now: Array, one: Array, other: Array, result: Array, top: int, bottom: int
) -> None:
    """What two other frames show is no dash. Or a caption, once taken for one, would stay away."""
    for at in range((MARGIN + top) * now.shape[1], (MARGIN + bottom) * now.shape[1], LANES):
        value, repaired = read(now, at), read(result, at)
        unlike = max(abs(value - read(one, at)), abs(value - read(other, at)))
        write(result, at, where(unlike < min(abs(repaired - value) >> 3, _SAME), value, repaired))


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
