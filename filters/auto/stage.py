"""The stage behind `auto` and `dust`: the way that each frame goes."""

from collections import deque
from dataclasses import dataclass, replace
from itertools import pairwise

from ..picture import Picture
from ..stage import NoiseEstimate, Restored
from . import mosaic
from .analysis.cadence import CadenceFinder
from .analysis.moment import alike
from .analysis.noise import GrainLookout
from .budget import Budget
from .canvas import Canvas, CanvasScale
from .dense.plane import suspicion_of
from .dense.stage import DenseStage
from .draft import Draft
from .estimate.report import combined, report
from .grain.stage import GrainStage
from .network.runtime import network
from .output import apply_repairs
from .repair.fixed import FixedDefects
from .repair.stage import Repairs, RepairStage
from .repair.views import RepairMode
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
        self.dense = DenseStage(picture, options.sensitivity, budget)
        self._cadence, self._lookout = CadenceFinder(), GrainLookout()
        self._network = network(budget.repair_network, options.device)
        mode, suspicion = (
            RepairMode(options.delay > 0, options.scratches),
            suspicion_of(options.sensitivity),
        )
        self._repair = RepairStage(mode, suspicion, budget, self._network)
        self._fixed = FixedDefects(suspicion, budget.fast)
        self._grain = None
        if options.degrain:
            grain = network(budget.grain_network, options.device)
            self._grain = GrainStage(
                (picture.height, picture.width), options.degrain, budget, grain
            )
        self.held: deque[Draft] = deque()
        self._last: Draft | None = None
        self._repairs = Repairs(())

    def push(self, picture: Picture) -> None:
        if self._options.delay:  # a stage keeps no reference to its input
            picture = picture.with_planes(plane.copy() for plane in picture.planes)
        self.held.append(self._fixed.repair(self.dense.restore(picture)))
        self._cadence.observe(self.held[-1].luma)

    @property
    def ready(self) -> bool:
        """Whether the oldest picture need wait no longer for two that differ."""
        if len(self.held) > self._options.delay:
            return True
        changes = sum(not alike(a.luma, b.luma) for a, b in pairwise(self.held))
        return changes > 1 and self._cadence.cadence == "progressive"

    def finish(self) -> Restored:
        """Restore the oldest picture. An exact repeat gets the last one's repairs again."""
        draft, cadence = self.held.popleft(), self._cadence.cadence
        repeat, self._last = bool(self._last and self._last.seen == draft.seen), draft
        if repeat:
            self._repair.repeat()
        else:
            self._repairs = self._repair.repair(draft, self.held, cadence != "progressive")
            self._noise = replace(self._reported(draft), cadence=cadence)
        sides = SIDES[self._options.repair]
        done = _applied(draft.picture, draft.seen, self._repairs.planes, draft.scales, sides)
        picture = done.picture
        if self._grain:
            if not repeat:
                grainy = tuple(map(Canvas.drawn, picture.planes, draft.scales))
                self._degrained = grainy, self._grain.degrain(grainy, picture.colour)
                self._noise = replace(self._noise, grain=self._grain.levels)
            if not (repeat and self._grain.stands_still()):
                picture = _applied(picture, *self._degrained, draft.scales, SIDES["both"]).picture
        return Restored(picture, done.masks, self._noise)

    def _reported(self, draft: Draft) -> NoiseEstimate:
        noise = report(draft, self._repairs)
        if not (self._grain or draft.graphics):
            if self._lookout.sees_grain(draft.luma):
                noise = replace(noise, left=(*noise.left, "grain"))
            noise = replace(noise, grain=(self._lookout.level,) * 2)
        return replace(noise, notes=tuple(filter(None, (self._network.note, self._repairs.note))))


def _applied(
    picture: Picture,
    seen: Planes,
    repaired: Planes,
    scales: list[CanvasScale],
    sides: tuple[bool, bool],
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
