"""Lays another frame onto this one: takes out motion and flicker, and knows cuts and flashes."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...picture import Array
from ..canvas import LEVEL, Canvas
from ..motion.search import Motion
from ..motion.warp import warp_planes
from ..yuv import Planes

_SAMPLES = 4000
# A change of brightness is flicker from the first size, and a flash from the second.
_LEAST_FLICKER, _FLASH = 0.25 * LEVEL, 28 * LEVEL
# Three standard errors of a median, in the distance between quartiles.
_CHANCE = 2.8
_LEAST_SPREAD, _BLACK = 32 * LEVEL, -128 * LEVEL


@dataclass(frozen=True)
class Alignment:
    vectors: Array
    planes: list[Planes]


class Aligner:
    """Follows one direction in time, as each search starts from the last."""

    def __init__(self, height: int, width: int, fast: bool) -> None:
        self._motion, self._fast = Motion(height, width, fast), fast

    def align(self, now: Canvas, *versions: Planes, known: Array | None = None) -> Alignment | None:
        """Move versions of one frame onto a luma. None across a cut or a flash."""
        gain, offset, size = _flicker(now, versions[0][0])
        if size > _FLASH:
            return None
        vectors = known
        if vectors is None:
            vectors = self._motion.follow(now, _relit(versions[0][0], gain, offset))
        if vectors is None:
            return None
        moved = {each: warp_planes(each, vectors, self._fast) for each in set(versions)}
        gain, offset, _ = _flicker(now, moved[versions[0]][0])  # motion no longer sways it
        lit = {key: (_relit(each[0], gain, offset), *each[1:]) for key, each in moved.items()}
        return Alignment(vectors, [lit[each] for each in versions])


def _flicker(now: Canvas, other: Canvas) -> tuple[float, float, float]:
    """The gain and the offset that bring `other` to the brightness of `now`, and the change."""
    step = max(int((now.picture.size / _SAMPLES) ** 0.5), 1) | 1
    a, b = (each.picture[::step, ::step].astype(np.int32).ravel() for each in (now, other))
    count = (a.size + 1) // 2
    # Sorted by brightness, with the difference in the lower bits: a plain sort is far quicker.
    pairs = np.sort((a + b) >> 2 << 16 | (a - b) // 2 + 2**15)
    low, high = 2.0 * (pairs[[count // 2, -1 - count // 2]] >> 16)
    halves = 2 * (np.sort(np.stack([pairs[:count], pairs[-count:]]) & 0xFFFF) - 2**15)
    changes = halves[:, count // 2]
    chance = _CHANCE * (halves[:, 3 * count // 4] - halves[:, count // 4]) / count**0.5
    if (np.abs(changes) <= chance + _LEAST_FLICKER).all():
        return 1, 0, 0
    # Where the two halves are much alike, the change is taken to be one of exposure.
    exposure = changes.mean() / max((low + high) / 2 - _BLACK, _LEAST_SPREAD)
    slope = (changes[1] - changes[0]) * (high - low) + exposure * _LEAST_SPREAD**2
    slope /= (high - low) ** 2 + _LEAST_SPREAD**2
    return 1 + slope, changes.mean() - slope * (low + high) / 2, np.abs(changes).max()


def _relit(luma: Canvas, gain: float, offset: float) -> Canvas:
    if (gain, offset) == (1, 0):
        return luma
    result = luma.blank()
    cv2.addWeighted(luma.data, gain, luma.data, 0, offset, result.data)
    return result
