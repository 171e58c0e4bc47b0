"""The `dust` stage: `auto`, and then blotches, which it takes the next frame to recognise."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from ..picture import Array, Picture
from ..stage import NoiseEstimate, Restored
from .blotches import Blotches
from .canvas import Canvas
from .dense.mend import mend_marks
from .dense.plane import PlaneRestorer, suspicion_of
from .estimate.report import NO_NOISE
from .motion.search import Match, Motion
from .motion.warp import warp
from .restorer import GREEN, Draft, Scene
from .suspects import Hearing


class Sweeper:
    """Holds one plane of one frame, as `auto` left it, until the next is known."""

    def __init__(self, height: int, width: int, hurried: bool) -> None:
        self.seen, self.now = Canvas(height, width), Canvas(height, width)
        self._before, self._after, self._heights = (Canvas(height, width) for _ in range(3))
        self._hurried, self._motion = hurried, Motion(height, width, hurried)
        self._sides: list[Canvas] = []
        self.blotches = Blotches()

    def hold(self, seen: Canvas, repaired: Canvas, past: Canvas | None) -> None:
        self.seen.copy_from(seen)
        self.now.copy_from(repaired)
        self._sides = [self._before] if past else []
        if past:
            self._before.copy_from(past)

    def match(self, following: PlaneRestorer | None) -> Match | None:
        if following is None or not following.has_past():
            return None
        if self._hurried:  # the way back from there is nearly the way there, reversed
            return Match(-following.match().vectors, same_scene=True)
        return self._motion.match(self.now, following.result)

    def examine(self, following: PlaneRestorer | None, match: Match | None) -> Hearing | None:
        if following and match and match.same_scene:
            warp(following.result, match.vectors, self._after, self._hurried)
            self._sides.append(self._after)
        return self.blotches.examine(self.now, self._sides, self._heights) if self._sides else None

    def repair(self, places: Array) -> None:
        if not len(places):
            return
        past, other = self._sides[0], self._sides[-1]
        if self._hurried:  # the two frames' mean, as it is
            halves = (side.data.ravel()[places] // 2 for side in (past, other))
            self.now.data.ravel()[places] = sum(halves)
        else:
            cv2.addWeighted(past.data, 0.5, other.data, 0.5, 0, past.data)
            spare = self._after if past is self._before else self._before
            mend_marks(self.now, places, past, (self._heights, spare))


class Dust:
    delay = 1

    def __init__(self, sensitivity: float, repair: str, effort: str) -> None:
        self._sensitivity, self._repair, self._effort = sensitivity, repair, effort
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
            self._scene = Scene(picture, self._sensitivity, self._effort)
            self._sweepers = [
                Sweeper(each.seen.height, each.seen.width, each.hurried)
                for each in self._scene.planes
            ]
        if not self._scene.advance(picture):  # a repeat has the same dust, so it is no witness
            return self._release(None)
        finished += self._release(self._scene.planes)
        for sweeper, restorer in zip(self._sweepers, self._scene.planes, strict=True):
            sweeper.hold(restorer.seen, restorer.result, restorer.past())
        self._held = replace(
            self._scene.draft(picture),
            picture=picture.with_planes(plane.copy() for plane in picture.planes),
            seen=[sweeper.seen for sweeper in self._sweepers],
            repaired=[sweeper.now for sweeper in self._sweepers],
        )
        self._swept = False
        return finished

    def flush(self) -> list[Restored]:
        finished = self._release(None)
        self.reset()
        return finished

    def _release(self, following: list[PlaneRestorer] | None) -> list[Restored]:
        if self._held is None:
            return []
        if not self._swept:
            share = self._sweep(following, self._held.picture.colour == "rgb")
            self._held, self._swept = (
                replace(self._held, noise=_with_dust(self._held.noise, share)),
                True,
            )
        return [self._held.finish(self._repair)]

    def _sweep(self, following: list[PlaneRestorer] | None, is_rgb: bool) -> float:
        """Repair the held frame's blotches, and return their share of its samples."""
        afters: Sequence[PlaneRestorer | None] = following or [None] * len(self._sweepers)
        shared = self._sweepers[GREEN].match(afters[GREEN]) if is_rgb else None
        marks = []
        for sweeper, after in zip(self._sweepers, afters, strict=True):
            hearing = sweeper.examine(after, shared or sweeper.match(after))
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
