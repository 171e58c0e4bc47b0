"""Finds hot and dead pixels, their clusters, and stray impulses too rare for the survey.

It keeps a running mean of the frames. Whatever moves is blurred in that mean, while a defect of
the sensor stays sharp. A defect must also show in the present frame, so one that flickers is
repaired only when it is lit, and one that has healed is let go at once.
"""

import numpy as np

from ..jit import kernel, lean
from ..picture import Array
from ..simd import LANES, Lanes, load, store, where
from ..threads import over_bands
from .canvas import LEVEL, MARGIN, Canvas, beyond, bounded
from .suspects import Hearing, Tribunal, star

_MEAN_FRAMES = 8
# How far a sample must stand out: of the mean, or of this frame beyond its surroundings' range.
_FIXED_HEIGHT, _STRAY_HEIGHT = 12 * LEVEL, 20 * LEVEL
_NOW, _MEAN = 0, 1
_SQUARE = [(dy, dx) for dy in range(-2, 3) for dx in range(-2, 3) if max(abs(dy), abs(dx)) == 2]
_GROUPS = [
    *(
        [((side, 0, 0), (side, *offset)) for offset in ring]
        for side in (_NOW, _MEAN)
        for ring in (star([1]), _SQUARE)
    ),
    [((_MEAN, 0, 0), (_MEAN, *offset)) for offset in star([3])],
    [((_MEAN, dy, dx), (_MEAN, 2 * dy, 2 * dx)) for dy, dx in star([2])],
    [((_MEAN, dy, dx), (_MEAN, dy + dx // 3 * 2, dx * 2 - dy // 3 * 2)) for dy, dx in star([3])],
    [((_NOW, 0, 0), (_MEAN, 0, 0))],
    [((_NOW, *offset), (_MEAN, *offset)) for offset in star([2])],
]


class Spots:
    def __init__(self, height: int, width: int) -> None:
        self.tribunal = Tribunal("spots", _GROUPS, typical_size=2, most_share=0.003)
        self._mean = Canvas(height, width)
        self._frames = 0

    def examine(self, now: Canvas, heights: Canvas) -> Hearing:
        self._frames = min(self._frames + 1, _MEAN_FRAMES)
        over_bands(_blend, len(now.data), now.data, self._mean.data, 1 / self._frames)
        over_bands(_screen, now.height, now.data, self._mean.data, heights.data)
        return Hearing(
            heights, (now, self._mean, now), np.array([2 / self._frames - 1], np.float32)
        )


@kernel
def _blend(now: Array, mean: Array, share: float, top: int, bottom: int) -> None:
    for at in range(top * now.shape[1], bottom * now.shape[1], LANES):
        store(mean, at, load(mean, at) + share * (load(now, at) - load(mean, at)))


@lean
def _around(data: Array, at: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Two samples away, which clears a cluster of up to 3x3 on one side at least."""
    step = 2 * data.shape[1]
    return load(data, at - 2), load(data, at + 2), load(data, at - step), load(data, at + step)


@kernel
def _screen(now: Array, mean: Array, heights: Array, top: int, bottom: int) -> None:
    for y in range(MARGIN + top, MARGIN + bottom):
        for at in range(y * now.shape[1] + MARGIN, (y + 1) * now.shape[1] - MARGIN, LANES):
            left, right, above, below = _around(mean, at)
            fixed = beyond(load(mean, at), 0.5 * (left + right), 0.5 * (above + below))

            left, right, above, below = _around(now, at)
            low, high = (
                min(min(left, right), min(above, below)),
                max(max(left, right), max(above, below)),
            )
            stray = beyond(load(now, at), low, high)
            height = where(abs(fixed) > _FIXED_HEIGHT, fixed, 0)
            height = where(abs(stray) > max(_STRAY_HEIGHT + high - low, abs(height)), stray, height)
            store(heights, at, bounded(height))
