"""Looks for grain now and then while `degrain` is off, so that the user can be told."""

import numpy as np

from ...picture import Array
from ..canvas import LEVEL, Canvas

_SIDE, _MOST_BLOCKS = 16, 160
# The weights of detail at sizes 1, 2 and 4. With these, white noise measures its own sigma.
_WEIGHTS = np.array([1, 4, 8]) / 2.5
# Bars and burnt-out parts lie beyond this. They have no grain, and count only if most is so.
_CLIPPED, _MOST_CLIPPED = 108, 0.6
# Grain is plain to see if all but this share of the blocks have this much; in a still, the second.
_CALMEST, _CLEAR, _CLEAR_IN_A_STILL = 0.1, 1.6, 4
_PERIOD = 47


class GrainLookout:
    def __init__(self) -> None:
        self._frames, self._seen = 0, False
        self.level = 0.0
        """As it was last measured."""
        self._before: Canvas | None = None

    def sees_grain(self, luma: Canvas) -> bool:
        if self._frames < 2 or self._frames % _PERIOD == 0:
            least = _CLEAR if self._before else _CLEAR_IN_A_STILL
            self.level = grain_level(luma, self._before)
            self._seen = self.level > least
        self._frames, self._before = self._frames + 1, luma
        return self._seen


def grain_level(now: Canvas, before: Canvas | None) -> float:
    """Near its sigma, in levels. Detail that the frame `before` has too is no grain."""
    step = max(int((now.picture.size / _MOST_BLOCKS) ** 0.5), _SIDE // 2)
    rows, columns = (range(0, max(size - _SIDE, 0) + 1, step) for size in now.picture.shape)
    corners = np.array([(y, x) for y in rows for x in columns])
    blocks = now.windows(corners, (_SIDE, _SIDE)) / LEVEL
    powers = _powers(blocks)
    if before:
        change = blocks - before.windows(corners, (_SIDE, _SIDE)) / LEVEL
        powers = np.minimum(powers, _powers(change) / 2)
    clipped = np.abs(blocks.mean(axis=(1, 2))) > _CLIPPED
    counted = ~clipped | (clipped.mean() > _MOST_CLIPPED)
    return float(np.quantile(np.sqrt(_WEIGHTS @ powers)[counted], _CALMEST))


def _powers(blocks: Array) -> Array:
    """Each block's diagonal detail at three sizes, which slopes and straight edges do not have."""
    powers = []
    for _ in _WEIGHTS:
        count, half = len(blocks), blocks.shape[1] // 2
        powers.append(np.square(np.diff(np.diff(blocks, axis=1), axis=2)).mean(axis=(1, 2)) / 4)
        blocks = blocks.reshape(count, half, 2, half, 2).mean(axis=(2, 4))
    return np.stack(powers)
