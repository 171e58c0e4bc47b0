"""Runs the grain network from frame to frame. Each output, moved, is the next frame's past."""

from functools import partial

import cv2
import numpy as np

from ...picture import Array, Colour
from .. import network
from ..budget import Budget
from ..canvas import Canvas
from ..motion.search import Motion
from ..motion.warp import halved, warp, warp_planes
from ..network import Windows
from ..packing import add_changes
from ..yuv import Planes, enlarged, from_420, to_420
from .features import MEMORY_COUNTS, Past, features
from .meter import Grain, Meter

# In levels. Rounding to eight bits alone measures 0.3.
_LEAST_GRAIN = 0.5
# White noise has about three times the power in chroma's finest detail that it has at half size.
# Half as much again is taken off, as a local power is itself noisy.
_FINE_POWER = 4.8
_STILL_REPEATS = 3


class GrainStage:
    def __init__(self, height: int, width: int, strength: float, budget: Budget) -> None:
        self._strength, self._budget = strength, budget
        self._windows = Windows.covering(height, width).apart()
        self._meter = Meter(hurried=budget.network == "small")
        self._motion = Motion(height, width, budget.hurried)
        self._before: Planes | None = None
        self._past: Past | None = None
        self._alone, self._repeats = True, 0

    def degrain(self, planes: Planes, colour: Colour) -> Planes:
        now = to_420(planes, colour)
        before, self._before, self._repeats = self._before, now, 0
        match = before and self._motion.match(
            now[0], (self._past.planes if self._past else before)[0]
        )
        vectors = match.vectors if match and match.same_scene else None
        self._alone = vectors is None
        grain = self._meter.measure(now, None if self._alone else before, vectors)
        if grain.level < _LEAST_GRAIN:
            self._past = None
            return planes
        memory = Canvas(-(-now[0].height // 2), -(-now[0].width // 2))
        result = Past(tuple(each.blank() for each in now), memory)
        self._windows.each_batch(partial(self._run, now, self._moved(vectors), grain, result))
        for canvas in *result.planes, memory:
            canvas.mirror()
        self._past = result
        clean = from_420(result.planes, now, planes, colour, _chroma_change)
        if self._strength == 1:
            return clean
        return tuple(
            Canvas.of(cv2.addWeighted(a.picture, self._strength, b.picture, 1 - self._strength, 0))
            for a, b in zip(clean, planes, strict=True)
        )

    def stands_still(self) -> bool:
        """Count a repeat. Grain never stands, so if a scene's first frame lasts, it had none."""
        self._repeats += 1
        return self._alone and self._repeats >= _STILL_REPEATS

    def _moved(self, vectors: Array | None) -> Past | None:
        if self._past is None or vectors is None:
            return None
        memory, hurried = self._past.memory.blank(), self._budget.hurried
        warp(self._past.memory, halved(vectors), memory, hurried)
        return Past(warp_planes(self._past.planes, vectors, hurried), memory)

    def _run(
        self, now: Planes, past: Past | None, grain: Grain, result: Past, windows: Windows
    ) -> None:
        inputs = features(now, past, grain, windows.corners, windows.shape)
        change, notes = network.run(f"grain-{self._budget.network}", inputs)
        add_changes(change, None, windows, now, result.planes)
        _store(notes[:, 0], windows, result.memory)


def _store(notes: Array, windows: Windows, memory: Canvas) -> None:
    places = zip(notes, windows.corners // 2, windows.inner, strict=True)
    for note, (y, x), (top, left, bottom, right) in places:
        memory.picture[y + top : y + bottom, x + left : x + right] = (
            MEMORY_COUNTS * note[top:bottom, left:right]
        )


def _chroma_change(full: Array, half: Array, change: Array, luma_change: Array) -> Array:
    """The network never saw chroma's finest detail. It is kept where it stands above the noise."""
    enlarge = partial(enlarged, like=full, luma=luma_change, method=cv2.INTER_LINEAR)
    detail = cv2.subtract(full, enlarge(half), dtype=cv2.CV_32F)
    noise = _FINE_POWER * cv2.norm(change, cv2.NORM_L2SQR) / change.size
    share = np.minimum(noise / (cv2.sqrBoxFilter(detail, -1, (5, 5)) + 1), 1)
    return cv2.subtract(enlarge(change), share * detail, dtype=cv2.CV_16S)
