"""What is shown in the place of a filter that is still compiling: OpenCV's 3x3 median."""

from dataclasses import replace
from time import perf_counter

import cv2
from desalt.filters.stage import Restored

from ...frame import Frame
from ...stream.result import Prepared, Result, finish
from ...stream.settings import Settings
from ..filtered import Delay, Filtered
from .watch import CompilerWatch
from .worker import FilterWorker

_NO_NOISE = Delay("Not ready", "Compiling the noise, on first use only.", noise=True)


class StandIn:
    def __init__(self, compiler: CompilerWatch) -> None:
        self._noise = FilterWorker(compiler)

    def __call__(self, frame: Frame, settings: Settings) -> Filtered:
        plain = replace(settings, filter="none", params={}, defects=None, corrections=())
        if not (results := self._noise.push(frame, plain)):
            untouched = Result(frame, frame, frame, None, 0, None, None, 0)
            return Filtered(settings, untouched, replace(_NO_NOISE, noise=bool(settings.noises)))
        original, noisy, began = results[0].original, results[0].noisy, perf_counter()
        median = noisy.picture.with_planes(cv2.medianBlur(p, 3) for p in noisy.picture.planes)
        given = Prepared(original, noisy, noisy.picture)
        result = finish(given, Restored(median), (), plain, perf_counter() - began)
        reason = f"Compiling {settings.filter}, on first use only. A median stands in."
        return Filtered(settings, result, Delay("Stand-in · 3x3 median", reason))

    def close(self) -> None:
        self._noise.close()
