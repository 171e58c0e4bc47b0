"""The running mean of frames. Whatever moves is blurred in it, while a fixed defect stays sharp."""

from ...jit import kernel
from ...picture import Array
from ...simd import LANES, load, store
from ...threads import over_bands
from ..yuv import Planes

MOST_FRAMES = 12


class RunningMean:
    def __init__(self) -> None:
        self.planes: Planes = ()
        self.frames = 0

    def add(self, planes: Planes) -> None:
        self.frames = min(self.frames + 1, MOST_FRAMES)
        self.planes = self.planes or tuple(each.copy() for each in planes)
        for plane, mean in zip(planes, self.planes, strict=True):
            over_bands(_blend, len(mean.data), plane.data, mean.data, 1 / self.frames)


@kernel
def _blend(now: Array, mean: Array, share: float, top: int, bottom: int) -> None:
    for at in range(top * now.shape[1], bottom * now.shape[1], LANES):
        store(mean, at, load(mean, at) + share * (load(now, at) - load(mean, at)))
