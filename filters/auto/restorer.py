"""The `auto` stage: takes a picture's planes through their restorers."""

from dataclasses import dataclass

from ..picture import Picture
from ..stage import NoiseEstimate, Restored
from .canvas import Canvas, Scale, apply_repairs
from .dense import colour
from .dense.plan import affords_colour, must_hurry
from .dense.plane import PlaneRestorer
from .estimate.report import estimate
from .estimate.survey import Regime

SIDES = {"both": (True, True), "bright": (False, True), "dark": (True, False)}
"""Whether samples that are too dark, and too bright, are repaired."""

GREEN = 1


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

    def __init__(self, picture: Picture, sensitivity: float, effort: str) -> None:
        self._scales = Scale.for_planes(picture)
        samples = sum(plane.size for plane in picture.planes)
        hurried = must_hurry(samples, effort)
        self.planes = [
            PlaneRestorer(
                len(plane), plane.shape[1], scale, sensitivity, hurried, stagger=2 * number
            )
            for number, (plane, scale) in enumerate(zip(picture.planes, self._scales, strict=True))
        ]
        self._spares: list[Canvas] = []
        if picture.colour == "rgb":
            green = self.planes[GREEN]  # the sharpest channel lends its motion to the others
            self.planes[0].guide = self.planes[2].guide = green
            self._spares = [
                green.result.blank() for _ in range(3 * affords_colour(samples, effort))
            ]
        self._layout = picture.layout
        self._noise: NoiseEstimate | None = None

    def suits(self, picture: Picture) -> bool:
        if picture.layout != self._layout:
            return False
        return all(map(Scale.serves_for, self._scales, Scale.for_planes(picture)))

    def advance(self, picture: Picture) -> bool:
        """Restore a picture, unless it repeats the last: its damage would then pass for detail."""
        seen = (each.seen for each in self.planes)
        if self._noise is not None and all(map(Canvas.shows, seen, picture.planes, self._scales)):
            return False
        self._restore(picture)
        self._noise = estimate(self.planes)
        return True

    def draft(self, picture: Picture) -> Draft:
        """For the picture last given to `advance`, and valid until the next."""
        assert self._noise is not None
        seen, repaired = [each.seen for each in self.planes], [each.result for each in self.planes]
        return Draft(picture, seen, repaired, self._scales, self._noise)

    def _restore(self, picture: Picture) -> None:
        prompted = False
        for restorer, plane in zip(self.planes, picture.planes, strict=True):
            restorer.observe(plane, prompted)
            prompted |= picture.colour == "yuv" and restorer.survey.regime is Regime.OUTLIERS
        for restorer in sorted(self.planes, key=lambda each: each.guide is not None):
            restorer.repair_dense()
        if self._spares and any(each.survey.regime is not Regime.CLEAN for each in self.planes):
            self._share_colour()
        for number, restorer in enumerate(self.planes):
            restorer.repair_sparse(self.planes[0] if number and picture.colour == "yuv" else None)

    def _share_colour(self) -> None:
        colour.refine(self._channels(), self._spares)
        for number, restorer in enumerate(self.planes):
            restorer.result, self._spares[number] = self._spares[number], restorer.result
            restorer.result.mirror()

    def _channels(self) -> colour.Channels:
        return colour.Channels(
            [each.seen for each in self.planes],
            [each.result for each in self.planes],
            outliers=any(each.survey.regime is Regime.OUTLIERS for each in self.planes),
            has_past=self.planes[GREEN].has_past(),
        )


class Auto:
    delay = 0

    def __init__(self, sensitivity: float, repair: str, effort: str) -> None:
        self._sensitivity, self._repair, self._effort = sensitivity, repair, effort
        self._scene: Scene | None = None

    def push(self, picture: Picture) -> list[Restored]:
        if self._scene is None or not self._scene.suits(picture):
            self._scene = Scene(picture, self._sensitivity, self._effort)
        self._scene.advance(picture)
        return [self._scene.draft(picture).finish(self._repair)]

    def flush(self) -> list[Restored]:
        return []

    def reset(self) -> None:
        self._scene = None
