"""Runs a recipe's one or two filters on each frame, and lines their results up."""

from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction
from time import perf_counter

import cv2
from desalt.filters.metrics import changed_share, picture_psnr
from desalt.filters.registry import lookup
from desalt.filters.stage import PerPlane

from ..frame import Frame
from ..stream.processor import Result
from ..stream.settings import Settings
from .compiler import CompilerWatch
from .filter_worker import FilterWorker
from .orders import Recipe

_STAND_IN = -1
"""The side of the worker that adds the noise for a stand-in."""


@dataclass(frozen=True, eq=False)
class Filtered:
    """What one side made of a frame."""

    settings: Settings
    result: Result
    stand_in: bool = False
    """The filter is compiling, and the result is OpenCV's 3x3 median."""

    @property
    def time(self) -> Fraction:
        return self.result.original.time


Sides = tuple[Filtered, ...]
"""One for each side of the recipe, all of the same frame."""


def has_memory(recipe: Recipe) -> bool:
    """Whether a result may depend on other frames."""
    stages = (lookup(side.filter).start(side.params) for side in recipe.sides)
    return not all(isinstance(stage, PerPlane) for stage in stages)


class Filtering:
    def __init__(self, compiler: CompilerWatch) -> None:
        self._compiler = compiler
        self._workers: dict[tuple[int, str], FilterWorker] = {}
        self._early: defaultdict[int, list[Filtered]] = defaultdict(list)
        """For each side, the outcomes that wait for a side with a longer delay."""

    def push(self, frame: Frame, recipe: Recipe) -> list[Sides]:
        recipe = _fitted(recipe, frame)
        for side, settings in enumerate(recipe.sides):
            results = self._worker(side, settings.filter).push(frame, settings)
            if results is None:
                self._early[side].append(self._stand_in(frame, settings))
            else:
                self._early[side] += [Filtered(settings, result) for result in results]
        self._close_unused(recipe)
        return self._lined_up(len(recipe.sides))

    def flush(self, recipe: Recipe) -> list[Sides]:
        for side, settings in enumerate(recipe.sides):
            results = self._worker(side, settings.filter).flush() or []
            self._early[side] += [Filtered(settings, result) for result in results]
        return self._lined_up(len(recipe.sides))

    def reset(self) -> None:
        self._early.clear()
        for worker in self._workers.values():
            worker.reset()

    def close(self) -> None:
        for worker in self._workers.values():
            worker.close()

    def _worker(self, side: int, name: str) -> FilterWorker:
        if (side, name) not in self._workers:
            self._workers[side, name] = FilterWorker(self._compiler)
        return self._workers[side, name]

    def _close_unused(self, recipe: Recipe) -> None:
        """A worker that is compiling stays until it is done, so that the work is not lost."""
        used = {(side, settings.filter) for side, settings in enumerate(recipe.sides)}
        for key in self._workers.keys() - used - {(_STAND_IN, "none")}:
            if not self._workers[key].busy:
                self._workers.pop(key).close()

    def _lined_up(self, sides: int) -> list[Sides]:
        by_time = [{each.time: each for each in self._early[side]} for side in range(sides)]
        times = [time for time in by_time[0] if all(time in side for side in by_time)]
        self._early.clear()
        for number, side in enumerate(by_time):
            self._early[number] = [
                each for each in side.values() if not times or each.time > times[-1]
            ]
        return [tuple(side[time] for side in by_time) for time in times]

    def _stand_in(self, frame: Frame, settings: Settings) -> Filtered:
        unfiltered = replace(settings, filter="none", params={}, defects=None)
        results = self._worker(_STAND_IN, "none").push(frame, unfiltered)
        if not results:  # the noise too is compiling
            untouched = Result(frame, frame, frame, None, 0, None, None, 0)
            return Filtered(settings, untouched, stand_in=True)
        (plain,) = results
        noisy, began = plain.noisy.picture, perf_counter()
        median = noisy.with_planes(cv2.medianBlur(plane, 3) for plane in noisy.planes)
        seconds, scored = perf_counter() - began, plain.psnr_noisy is not None
        result = replace(
            plain,
            restored=plain.noisy.with_picture(median),
            filter_seconds=seconds,
            psnr_restored=picture_psnr(plain.original.picture, median) if scored else None,
            repaired_share=changed_share(noisy, median),
        )
        return Filtered(settings, result, stand_in=True)


def _fitted(recipe: Recipe, frame: Frame) -> Recipe:
    """The recipe without a defect map of another size, which the session refuses in words."""
    defects, picture = recipe.settings.defects, frame.picture
    if defects is None or (defects.width, defects.height) == (picture.width, picture.height):
        return recipe
    return Recipe.of(replace(recipe.settings, defects=None), recipe.rival)
