"""Takes a picture's planes through the dense stage."""

from dataclasses import replace
from functools import partial

from ...picture import Picture
from ..budget import Budget
from ..canvas import LEVEL, Canvas, CanvasScale
from ..draft import Draft
from ..estimate.impulses import NOTHING_FOUND, ImpulseEstimate, Regime
from ..graphics import Graphics
from ..yuv import Planes
from . import colour, tint
from .dilution import Dilution
from .plane import PlaneRestorer

_GREEN = 1
# The repair network is better at telling rare impulses from true dots, such as full stops. It takes
# outliers up to this density, and in measurements, which have stars, any noise up to the second.
_RARE, _RARE_IN_MEASUREMENTS = 0.004, 0.03
# A sky is stretched until its grain shows, or its hot pixels are off the scale; a radiograph less.
_SKY_GRAIN = 2.5 * LEVEL


def _is_for_network(scale: CanvasScale, budget: Budget, found: ImpulseEstimate) -> bool:
    if budget.fast:
        return False
    if scale.stretched and (found.regime is Regime.EXTREMES or found.grain > _SKY_GRAIN):
        return found.density < _RARE_IN_MEASUREMENTS
    return found.regime is Regime.OUTLIERS and found.density < _RARE


class DenseStage:
    """The dense stage for a run of pictures of one layout, on one scale."""

    def __init__(self, picture: Picture, sensitivity: float, budget: Budget) -> None:
        self._scales = CanvasScale.for_planes(picture)
        leaves = partial(_is_for_network, self._scales[0], budget)
        self._planes = [
            PlaneRestorer(plane.shape, sensitivity, budget.fast, 8 * number, leaves)
            for number, plane in enumerate(picture.planes)
        ]
        if picture.colour == "rgb":
            green = self._planes[_GREEN]  # the sharpest channel lends its motion to the others
            self._planes[0].guide = self._planes[2].guide = green
        self._shares_colour = picture.colour == "rgb" and budget.compares_channels
        self._graphics, self._dilution = Graphics(), Dilution()
        self._layout = picture.layout
        self._last: Draft | None = None

    def suits(self, picture: Picture) -> bool:
        if picture.layout != self._layout:
            return False
        return all(map(CanvasScale.serves_for, self._scales, CanvasScale.for_planes(picture)))

    def restore(self, picture: Picture) -> Draft:
        """A repeat gets the last picture's canvases again, as its damage would pass for detail."""
        if self._last and all(map(Canvas.shows, self._last.seen, picture.planes, self._scales)):
            return replace(self._last, picture=picture)
        seen = tuple(map(Canvas.drawn, picture.planes, self._scales))
        if tidied := self._graphics.repair(seen):
            estimates = [NOTHING_FOUND] * len(seen)
            self._last = Draft(picture, self._scales, seen, tidied, estimates, graphics=True)
        else:
            self._repair(seen, picture.colour == "yuv")
            repaired = tuple(each.result for each in self._planes)
            estimates = [each.estimate for each in self._planes]
            motion = self._planes[_GREEN * (picture.colour == "rgb")].motion
            self._last = Draft(picture, self._scales, seen, repaired, estimates, motion=motion)
        return self._last

    def _repair(self, seen: Planes, is_yuv: bool) -> None:
        first, *others = self._planes
        first.observe(seen[0])
        if is_yuv:
            first.repair()
            if first.estimate.regime is Regime.EXTREMES:
                boxes = first.estimate.boxes
                seen = seen[0], *self._dilution.undone(seen[0], first.result, seen[1:], boxes)
        prompted = is_yuv and first.estimate.regime is Regime.OUTLIERS
        for restorer, canvas in zip(others, seen[1:], strict=True):
            restorer.observe(canvas, prompted)
            prompted |= is_yuv and restorer.estimate.regime is Regime.OUTLIERS
        for restorer in sorted(self._planes[is_yuv:], key=lambda each: each.guide is not None):
            if restorer.guide and not self._shares_colour and tint.suits(restorer.estimate):
                restorer.follow(restorer.guide.result)
            else:
                restorer.repair()
        if self._shares_colour and any(each.result is not each.seen for each in self._planes):
            self._share_colour()

    def _share_colour(self) -> None:
        channels = colour.Channels(
            [each.seen for each in self._planes],
            [each.result for each in self._planes],
            outliers=any(each.estimate.regime is Regime.OUTLIERS for each in self._planes),
            has_past=self._planes[_GREEN].has_past(),
        )
        results = [each.seen.blank() for each in self._planes]
        colour.refine(channels, results)
        for restorer, result in zip(self._planes, results, strict=True):
            result.mirror()
            restorer.result = result
