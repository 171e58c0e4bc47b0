"""Finds fields and pulldown from the picture, as a file's flags are often missing or wrong."""

import cv2
import numpy as np

from ...picture import Array
from ...stage import Cadence
from ..canvas import LEVEL, Canvas

_GROUPS, _COLUMNS, _TEETH = 32, 480, 6
# A comb's rows go up and down by this much, in at least this share of the samples.
_TOOTH, _COMBED_SHARE = 6 * LEVEL, 0.002
# A field is shown again if it has changed this many times less than the other, which has plainly.
_REPEAT_RATIO, _PLAIN_CHANGE = 4, 1.5 * LEVEL
# Combs show only where something moves, so a finding holds for this many frames.
_HELD = 30


class CadenceFinder:
    def __init__(self) -> None:
        self._last: Array | None = None
        self._since_comb = self._since_repeat = _HELD

    @property
    def cadence(self) -> Cadence:
        if self._since_repeat < _HELD:
            return "pulldown"
        return "interlaced" if self._since_comb < _HELD else "progressive"

    def observe(self, luma: Canvas) -> None:
        if luma.height < _GROUPS:
            return
        tops = np.linspace(0, luma.height - _TEETH, _GROUPS).astype(int) // 2 * 2
        rows = np.add.outer(np.arange(_TEETH), tops).ravel()
        now = luma.picture[:, :: 1 + luma.width // _COLUMNS][rows].reshape(_TEETH, -1)
        last, self._last = self._last, now
        self._since_comb, self._since_repeat = self._since_comb + 1, self._since_repeat + 1
        if last is None:
            return
        changes = cv2.absdiff(now, last)
        less, more = sorted(changes[parity::2].mean() for parity in (0, 1))
        if more > max(_REPEAT_RATIO * less, _PLAIN_CHANGE) and _is_widespread(changes):
            self._since_repeat = 0
        if _is_combed(now, last):
            self._since_comb = 0


def _is_widespread(changes: Array) -> bool:
    """Whether the change is in most rows, as that of a dropout is not."""
    rows = np.sort(changes.reshape(_TEETH, _GROUPS, -1).mean(axis=2).max(axis=0))
    return bool(rows[len(rows) // 2] > _PLAIN_CHANGE / 2)


def _is_combed(now: Array, last: Array) -> bool:
    """Whether the frame's fields fit together no better than one of them and the last frame's.

    In a progressive picture that moves, they fit far better. Noise and dithers make combs by
    chance, but as many in rows that are taken in another order.
    """
    own = _combs(now[::2], now[1::2])
    if np.count_nonzero(own) <= _COMBED_SHARE * own.size:
        return False
    crossed = _combs(now[::2], last[1::2]).mean(), _combs(last[::2], now[1::2]).mean()
    chance = _combs(now[[0, 3, 4]], now[[1, 2, 5]]).mean()
    new = np.mean(own & ~_combs(last[::2], last[1::2]))  # stripes that stand still are no comb
    return bool(new > _COMBED_SHARE + 4 * chance + own.mean() / 4 and 2 * own.mean() > min(crossed))


def _combs(top: Array, bottom: Array) -> Array:
    """Where all rows of one field lie plainly above all of the other's."""
    gap = np.maximum(
        top.min(axis=0) // 2 - bottom.max(axis=0) // 2,
        bottom.min(axis=0) // 2 - top.max(axis=0) // 2,
    )
    return np.asarray(gap > _TOOTH // 2)
