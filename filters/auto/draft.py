"""A picture on its way through `auto`."""

from dataclasses import dataclass
from functools import cached_property

from ..picture import Picture
from .canvas import Canvas, Scale
from .estimate.survey import Regime, Survey
from .yuv import Planes, to_420


@dataclass(frozen=True, eq=False)
class Draft:
    """A picture as it was `seen`, and as the dense stage `repaired` it. Nobody writes to these."""

    picture: Picture
    scales: list[Scale]
    seen: Planes
    repaired: Planes
    surveys: list[Survey]
    graphics: bool = False
    """Whether it is pixel graphics, which the networks leave alone."""

    @property
    def touched(self) -> bool:
        return self.seen != self.repaired

    @property
    def finished(self) -> bool:
        """Whether the impulses were sharp. The network could then only spoil their repair."""
        luma = self.surveys[self.picture.colour == "rgb"]
        # The survey cannot tell whether random values were encoded, but YUV nearly always was.
        encoded = self.picture.colour == "yuv" and luma.regime is not Regime.EXTREMES
        return not (self.touched and (luma.smeared or encoded))

    @property
    def luma(self) -> Canvas:
        """The repaired plane that has the detail."""
        return self.repaired[self.picture.colour == "rgb"]

    @cached_property
    def repaired_420(self) -> Planes:
        return to_420(self.repaired, self.picture.colour)
