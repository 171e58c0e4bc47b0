"""The stage behind `auto` and `dust`: the dense stage, the learned ones, and then `degrain`."""

from collections import deque
from dataclasses import dataclass, replace

from ..picture import Picture
from ..stage import Restored
from . import mosaic
from .budget import Budget
from .canvas import Canvas, Scale
from .dense.plane import suspicion_of
from .dense.stage import DenseStage
from .draft import Draft
from .estimate.report import combined, report
from .grain.meter import Lookout
from .grain.stage import GrainStage
from .learned.fixed import FixedDefects
from .learned.history import History, changes
from .learned.stage import LearnedStage, Repairs
from .output import apply_repairs
from .yuv import Planes

SIDES = {"both": (True, True), "bright": (False, True), "dark": (True, False)}
"""Whether samples that are too dark, and too bright, are repaired."""


@dataclass(frozen=True)
class Options:
    delay: int
    """How many frames it may look ahead for two that differ. With any, it is `dust`."""
    sensitivity: float
    repair: str
    degrain: float
    effort: str
    device: str
    scratches: bool = False


class Run:
    """A run of grey, RGB or YUV pictures of one layout, on one scale."""

    def __init__(self, picture: Picture, options: Options) -> None:
        self._options, budget = options, Budget.of(picture, options.effort, options.degrain > 0)
        size, suspicion = (picture.height, picture.width), suspicion_of(options.sensitivity)
        self.dense = DenseStage(picture, options.sensitivity, budget)
        self._fixed = FixedDefects(suspicion, hurried=budget.network == "small")
        self._learned = LearnedStage(*size, suspicion, budget, dust=options.delay > 0)
        self._grain = GrainStage(*size, options.degrain, budget) if options.degrain else None
        self._history, self._lookout = History(dust=options.delay > 0), Lookout()
        self.held: deque[Draft] = deque()
        self._last: Draft | None = None
        self._budget, self._repairs = budget, Repairs(())

    def push(self, picture: Picture) -> None:
        if self._options.delay:  # a stage keeps no reference to its input
            picture = picture.with_planes(plane.copy() for plane in picture.planes)
        self.held.append(self._fixed.repair(self.dense.restore(picture)))

    @property
    def ready(self) -> bool:
        """Whether the oldest picture need wait no longer."""
        return len(self.held) > self._options.delay or len(changes(self.held)) > 1

    def finish(self) -> Restored:
        """Restore the oldest picture. A repeat gets the last one's repairs again."""
        draft = self.held.popleft()
        repeat, self._last = self._last and self._last.seen == draft.seen, draft
        if self._budget.room(draft):
            moment = self._history.advance(draft, self.held)
            self._repairs = self._repairs if repeat else self._learned.repair(moment)
        else:
            self._history.skip()
            self._repairs = Repairs(draft.repaired)
        if not repeat:
            self._noise = report(draft, self._repairs)
            if not self._grain and self._lookout.sees_grain(draft):
                self._noise = replace(self._noise, left=(*self._noise.left, "grain"))
        sides = SIDES[self._options.repair]
        done = _applied(draft.picture, draft.seen, self._repairs.planes, draft.scales, sides)
        picture = done.picture
        if self._grain:
            if not repeat:
                grainy = tuple(map(Canvas.drawn, picture.planes, draft.scales))
                self._degrained = grainy, self._grain.degrain(grainy, picture.colour)
            if not (repeat and self._grain.stands_still()):
                picture = _applied(picture, *self._degrained, draft.scales, SIDES["both"]).picture
        return Restored(picture, done.masks, self._noise)


def _applied(
    picture: Picture, seen: Planes, repaired: Planes, scales: list[Scale], sides: tuple[bool, bool]
) -> Restored:
    parts = zip(picture.planes, seen, repaired, scales, strict=True)
    done = [apply_repairs(*each, picture.peak, sides) for each in parts]
    planes, masks = zip(*done, strict=True)
    return Restored(picture.with_planes(planes), masks)


class Auto:
    """Keeps a run for the picture, or for each of its parts, and starts anew when they change."""

    def __init__(self, delay: int, **params: object) -> None:
        self.delay, self._options = delay, Options(delay, **params)  # type: ignore[arg-type]
        self.reset()

    def reset(self) -> None:
        self._runs: list[Run] = []
        self._arrangement: mosaic.Arrangement = "whole"

    def push(self, picture: Picture) -> list[Restored]:
        arrangement = mosaic.arrangement(picture, self._arrangement)
        parts, finished = mosaic.split(picture, arrangement), []
        same = (arrangement, len(parts)) == (self._arrangement, len(self._runs))
        if not (
            same and all(run.dense.suits(part) for run, part in zip(self._runs, parts, strict=True))
        ):
            finished = self.flush()
            self._runs = [Run(part, self._options) for part in parts]
            self._arrangement = arrangement
        for run, part in zip(self._runs, parts, strict=True):
            run.push(part)
        while all(run.ready for run in self._runs):
            finished.append(self._finish())
        return finished

    def flush(self) -> list[Restored]:
        finished = [self._finish() for _ in range(len(self._runs[0].held) if self._runs else 0)]
        self.reset()
        return finished

    def _finish(self) -> Restored:
        parts = [run.finish() for run in self._runs]
        if self._arrangement == "whole":
            return parts[0]
        planes = mosaic.join([each.picture.planes for each in parts], self._arrangement)
        masks = mosaic.join([each.masks or () for each in parts], self._arrangement)
        noise = combined([each.noise for each in parts if each.noise])
        peak = parts[0].picture.peak
        picture = Picture(planes, peak, "grey" if self._arrangement == "mosaic" else "other")
        return Restored(picture, masks, noise)
