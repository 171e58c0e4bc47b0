"""Runs a recipe's one or two filters on each frame, and lines their results up."""

from collections import defaultdict

from desalt.filters.registry import lookup
from desalt.filters.stage import PerPlane

from ..frame import Frame
from ..stream.result import is_mended
from .commands import Recipe
from .compiling.stand_in import StandIn
from .compiling.watch import CompilerWatch
from .compiling.worker import FilterWorker
from .filtered import Filtered, Sides


def has_memory(recipe: Recipe, frame: Frame) -> bool:
    """Whether a frame's result may depend on other frames."""
    stages = (lookup(side.filter).start(side.params) for side in recipe.sides)
    is_plain = all(isinstance(stage, PerPlane) for stage in stages)
    return not is_plain or is_mended(frame, recipe.settings)


class Filtering:
    def __init__(self, compiler: CompilerWatch) -> None:
        self._compiler, self._stand_in = compiler, StandIn(compiler)
        self._workers: dict[tuple[int, str], FilterWorker] = {}
        self._early: defaultdict[int, list[Filtered]] = defaultdict(list)
        """For each side, the outcomes that wait for a side with a longer delay."""

    def push(self, frame: Frame, recipe: Recipe) -> list[Sides]:
        recipe = recipe.fitting(frame)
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
        self._stand_in.close()
        for worker in self._workers.values():
            worker.close()

    def _worker(self, side: int, name: str) -> FilterWorker:
        if (side, name) not in self._workers:
            self._workers[side, name] = FilterWorker(self._compiler)
        return self._workers[side, name]

    def _close_unused(self, recipe: Recipe) -> None:
        """A worker that is compiling stays until it is done, so that the work is not lost."""
        used = {(side, settings.filter) for side, settings in enumerate(recipe.sides)}
        for key in self._workers.keys() - used:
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
