"""The `auto` stage: takes a picture's planes through their restorers."""

from dataclasses import dataclass

import numpy as np

from ..picture import Array, Picture
from ..stage import NoiseEstimate, Restored
from . import colour
from .canvas import Canvas, Scale, apply_repairs
from .estimate import estimate
from .plane import PlaneRestorer
from .survey import Regime

SIDES = {"both": (True, True), "bright": (False, True), "dark": (True, False)}
"""Whether samples that are too dark, and too bright, are repaired."""

_GREEN = 1
_GLANCE_ROWS = 64


@dataclass(frozen=True)
class Draft:
    """A picture with its repairs still on canvases: a `seen` and a `repaired` one per plane."""

    picture: Picture
    seen: list[Canvas]
    repaired: list[Canvas]
    scales: list[Scale]
    noise: NoiseEstimate

    def finish(self, repair: str) -> Restored:
        parts = zip(self.picture.planes, self.seen, self.repaired, self.scales, strict=True)
        done = [apply_repairs(*each, self.picture.peak, SIDES[repair]) for each in parts]
        planes, masks = zip(*done, strict=True)
        return Restored(self.picture.with_planes(planes), masks, self.noise)


class Scene:
    """A run of pictures of one layout, on one scale."""

    def __init__(self, picture: Picture, sensitivity: float) -> None:
        self._scales = Scale.for_planes(picture)
        self.planes = [
            PlaneRestorer(len(plane), plane.shape[1], scale, sensitivity)
            for plane, scale in zip(picture.planes, self._scales, strict=True)
        ]
        self._is_rgb = picture.colour == "rgb"
        self._spares: list[Canvas] = []
        if self._is_rgb:
            green = self.planes[_GREEN]  # the sharpest channel lends its motion to the others
            self.planes[0].guide = self.planes[2].guide = green
            self._spares = [green.result.blank() for _ in self.planes]
        self._input = picture.with_planes(np.empty_like(plane) for plane in picture.planes)
        self._draft: Draft | None = None

    def suits(self, picture: Picture) -> bool:
        if picture.layout != self._input.layout:
            return False
        return all(map(Scale.serves_for, self._scales, Scale.for_planes(picture)))

    def repeats(self, picture: Picture) -> bool:
        return self._draft is not None and all(map(_same, picture.planes, self._input.planes))

    def draft(self, picture: Picture) -> Draft:
        """Valid until the next call."""
        # A repeated frame has its damage in the same places, where it would pass for detail.
        if self._draft is not None and self.repeats(picture):
            return self._draft
        prompted = False
        for restorer, plane, kept in zip(
            self.planes, picture.planes, self._input.planes, strict=True
        ):
            np.copyto(kept, plane)
            restorer.observe(plane, prompted)
            prompted |= picture.colour == "yuv" and restorer.survey.regime is Regime.OUTLIERS
        for restorer in sorted(self.planes, key=lambda each: each.guide is not None):
            restorer.repair_dense()
        if self._is_rgb and any(each.survey.regime is not Regime.CLEAN for each in self.planes):
            self.share_colour()
        for restorer in self.planes:
            restorer.repair_sparse()
        seen, repaired = [each.seen for each in self.planes], [each.result for each in self.planes]
        self._draft = Draft(self._input, seen, repaired, self._scales, estimate(self.planes))
        return self._draft

    def share_colour(self) -> None:
        colour.refine(self.colour_evidence(), self._spares)
        for number, restorer in enumerate(self.planes):
            restorer.result, self._spares[number] = self._spares[number], restorer.result
            restorer.result.mirror()

    def colour_evidence(self) -> colour.Channels:
        return colour.Channels(
            [each.seen for each in self.planes],
            [each.result for each in self.planes],
            outliers=any(each.survey.regime is Regime.OUTLIERS for each in self.planes),
            has_past=self.planes[_GREEN].has_past(),
        )


class Auto:
    delay = 0

    def __init__(self, sensitivity: float, repair: str) -> None:
        self._sensitivity, self._repair = sensitivity, repair
        self._scene: Scene | None = None

    def push(self, picture: Picture) -> list[Restored]:
        if self._scene is None or not self._scene.suits(picture):
            self._scene = Scene(picture, self._sensitivity)
        return [self._scene.draft(picture).finish(self._repair)]

    def flush(self) -> list[Restored]:
        return []

    def reset(self) -> None:
        self._scene = None


def _same(plane: Array, other: Array) -> bool:
    glance = np.s_[::_GLANCE_ROWS]
    return np.array_equal(plane[glance], other[glance]) and np.array_equal(plane, other)
