"""The `dust` stage: `auto`, and then blotches, which it takes the next frame to recognise."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from ..picture import Array, Picture
from ..stage import NoiseEstimate, Restored
from .blotches import Blotches
from .canvas import MISSING, Canvas
from .estimate import NO_NOISE
from .mend import mend_marks
from .motion import Match, Motion
from .plane import suspicion_of
from .restorer import Draft, Scene
from .suspects import Hearing
from .warp import warp

_NOTHING_IGNORED = (MISSING, MISSING)


class Sweeper:
    """Holds one plane of one frame, as `auto` left it, until the next is known."""

    def __init__(self, height: int, width: int) -> None:
        self.seen, self.now, self._heights, *self._moved = (Canvas(height, width) for _ in range(5))
        self.result, self._before = (Canvas(height, width, reference=True) for _ in range(2))
        self._motions = Motion(height, width), Motion(height, width)
        self._sides: list[Canvas] = []
        self._frames = 0
        self.blotches = Blotches()

    def hold(self, seen: Canvas, repaired: Canvas) -> None:
        self._frames += 1
        self.seen.copy_from(seen)
        self.now.copy_from(repaired)
        self.result, self._before = self._before, self.result

    def matches(self, after: Canvas | None) -> list[Match | None]:
        """With the frame before and the frame after."""
        others = self._before if self._frames > 1 else None, after
        return [
            motion.match(self.now, other, _NOTHING_IGNORED, self.now) if other else None
            for motion, other in zip(self._motions, others, strict=True)
        ]

    def examine(self, after: Canvas | None, matches: list[Match | None]) -> Hearing | None:
        self._sides = []
        for other, match, moved in zip((self._before, after), matches, self._moved, strict=True):
            if other and match and match.same_scene:
                warp(other, match.vectors, moved)
                self._sides.append(moved)
        return self.blotches.examine(self.now, self._sides, self._heights) if self._sides else None

    def repair(self, places: Array) -> None:
        if not len(places):
            self.result.copy_from(self.now)
            return
        past = self._sides[0]
        cv2.addWeighted(past.data, 0.5, self._sides[-1].data, 0.5, 0, past.data)
        mend_marks(self.now, places, past, self._heights, self.result)


class Dust:
    delay = 1

    def __init__(self, sensitivity: float, repair: str) -> None:
        self._sensitivity, self._repair = sensitivity, repair
        self.reset()

    def reset(self) -> None:
        self._scene: Scene | None = None
        self._sweepers: list[Sweeper] = []
        self._held: Draft | None = None
        self._swept = False

    def push(self, picture: Picture) -> list[Restored]:
        finished = []
        if self._scene is None or not self._scene.suits(picture):
            finished = self.flush()
            self._scene = Scene(picture, self._sensitivity)
            self._sweepers = [Sweeper(*plane.shape) for plane in picture.planes]
        if self._scene.repeats(picture):  # it has the same dust, so it is no witness
            return self._release(None)
        draft = self._scene.draft(picture)
        finished += self._release(draft.repaired)
        for sweeper, seen, repaired in zip(self._sweepers, draft.seen, draft.repaired, strict=True):
            sweeper.hold(seen, repaired)
        self._held = replace(
            draft,
            picture=picture.with_planes(plane.copy() for plane in picture.planes),
            seen=[sweeper.seen for sweeper in self._sweepers],
            repaired=[sweeper.result for sweeper in self._sweepers],
        )
        self._swept = False
        return finished

    def flush(self) -> list[Restored]:
        finished = self._release(None)
        self.reset()
        return finished

    def _release(self, following: list[Canvas] | None) -> list[Restored]:
        if self._held is None:
            return []
        if not self._swept:
            share = self._sweep(following, self._held.picture.colour == "rgb")
            self._held, self._swept = (
                replace(self._held, noise=_with_dust(self._held.noise, share)),
                True,
            )
        return [self._held.finish(self._repair)]

    def _sweep(self, following: list[Canvas] | None, is_rgb: bool) -> float:
        """Repair the held frame's blotches, and return their share of its samples."""
        afters: Sequence[Canvas | None] = following or [None] * len(self._sweepers)
        shared = self._sweepers[1].matches(afters[1]) if is_rgb else None
        marks = []
        for sweeper, after in zip(self._sweepers, afters, strict=True):
            hearing = sweeper.examine(after, shared or sweeper.matches(after))
            marks.append(sweeper.blotches.find(hearing, suspicion_of(self._sensitivity)))
        if is_rgb:  # repairing some channels of a speck would leave it coloured
            marks = [np.unique(np.concatenate(marks))] * len(marks)
        for sweeper, places in zip(self._sweepers, marks, strict=True):
            sweeper.repair(places)
        return sum(map(len, marks)) / sum(each.now.picture.size for each in self._sweepers)


def _with_dust(noise: NoiseEstimate, share: float) -> NoiseEstimate:
    if not share:
        return noise
    kind = "dust" if noise.kind == NO_NOISE else f"{noise.kind}, dust"
    return NoiseEstimate(kind, min(noise.density + share, 1))
