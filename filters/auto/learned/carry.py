"""Carries the repairs of fixed defects from frame to frame, where there is no time to redo all."""

import numpy as np

from ...jit import kernel
from ...picture import Array
from ...simd import LANES, load, store
from ...threads import over_bands
from ..canvas import MARGIN
from ..network import Windows
from ..packing import add_changes
from ..yuv import Planes

REACH = 3


class Carry:
    """The last change that the network made at each place."""

    def __init__(self, like: Planes) -> None:
        self._zeros, self._changes = (tuple(each.zeros() for each in like) for _ in range(2))

    def renew(self, change: Array, wanted: Array, windows: Windows) -> None:
        add_changes(change * wanted[:, np.newaxis], None, windows, self._zeros, self._changes)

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
        store(result, at, min(max(value + load(change, at), low), high))
