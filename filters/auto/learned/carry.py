"""Carries the repairs of fixed defects from frame to frame, where there is no time to redo all."""

from dataclasses import replace

import numpy as np

from ...jit import kernel
from ...picture import Array
from ...simd import LANES, load, spread, store
from ...threads import over_bands
from ..canvas import LEVEL, MARGIN
from ..network import Windows
from ..packing import add_changes, pack, windows
from ..yuv import Planes

REACH = 3
SMOOTHED = 8 * LEVEL
"""A codec makes a defect shimmer, so a sample with this change is taken from those beside it."""

_TILE = 144, 176
# The large network is worth its cost here, as each result is used many times.
_COST = 4


class Carry:
    """A running mean of the changes that the network has made at each place."""

    def __init__(self, like: Planes) -> None:
        self._zeros, self._changes = (tuple(each.zeros() for each in like) for _ in range(2))
        self._tiles, self._turn = Windows.covering(like[0].height, like[0].width, _TILE), 0

    def due(self, room: int) -> Windows:
        """The next tiles for the large network, given the pixels that the small one could see."""
        count = 2 * max(round(room / _COST / (2 * np.prod(self._tiles.shape))), 1)
        turns, self._turn = np.arange(self._turn, self._turn + count), self._turn + count
        return replace(self._tiles, corners=self._tiles.corners.take(turns, axis=0, mode="wrap"))

    def renew(self, change: Array, wanted: Array, places: Windows) -> None:
        change, earlier = change * wanted[:, np.newaxis], np.empty_like(change)
        if self._turn:
            pack(windows(self._changes, places.corners, places.shape), None, earlier, 0)
            change = (change + earlier) / 2
        add_changes(change, None, places, self._zeros, self._changes)

    def applied(self, planes: Planes) -> Planes:
        results = tuple(each.blank() for each in planes)
        for plane, change, result in zip(planes, self._changes, results, strict=True):
            over_bands(_apply, plane.height, plane.data, change.data, result.data)
        return results


@kernel
def _apply(now: Array, change: Array, result: Array, top: int, bottom: int) -> None:
    """A defect may have healed since, so no sample is pushed beyond those round it."""
    stride = now.shape[1]
    for at in range((MARGIN + top) * stride, (MARGIN + bottom) * stride, LANES):
        value, a, b = load(now, at), load(now, at - REACH), load(now, at + REACH)
        c, d = load(now, at - REACH * stride), load(now, at + REACH * stride)
        low, high = min(min(min(a, b), min(c, d)), value), max(max(max(a, b), max(c, d)), value)
        step, beside = load(change, at), spread(0)
        for offset in -1, 1, -stride, stride:
            beside += load(now, at + offset) + load(change, at + offset)
        step += min(abs(step) * (1 / SMOOTHED), 1) * (0.25 * beside - value - step)
        store(result, at, min(max(value + step, low), high))
