"""A picture on its way through `auto`."""

from dataclasses import dataclass
from functools import cached_property

from ..picture import Array, Picture
from .analysis.moment import Moment
from .canvas import Canvas, CanvasScale
from .estimate.impulses import ImpulseEstimate, Regime
from .yuv import Planes, to_420


@dataclass(frozen=True, eq=False)
class Draft:
    """A picture as it was `seen`, and as the dense stage `repaired` it. Nobody writes to these."""

    picture: Picture
    scales: list[CanvasScale]
    seen: Planes
    repaired: Planes
    estimates: list[ImpulseEstimate]
    graphics: bool = False
    """Whether it is pixel graphics, which the networks leave alone."""
    motion: Array | None = None
    """The vectors from `luma` to the frame before, if the dense stage needed them."""
    fixed_defects: int = 0
    """How many samples were then repaired as such."""

    @property
    def noisy_samples(self) -> int:
        """The size of the planes in which the dense stage found noise."""
        planes = zip(self.seen, self.estimates, strict=True)
        return sum(seen.picture.size for seen, found in planes if found.regime is not Regime.CLEAN)

    @property
    def finished(self) -> bool:
        """Whether the impulses were sharp. The network could then only spoil their repair."""
        luma = self.estimates[self.picture.colour == "rgb"]
        # The estimate cannot tell whether random values were encoded, but YUV nearly always was.
        encoded = self.picture.colour == "yuv" and luma.regime is not Regime.EXTREMES
        return not (self.noisy_samples and (luma.smeared or encoded))

    @property
    def luma(self) -> Canvas:
        """The repaired plane that has the detail."""
        return self.repaired[self.picture.colour == "rgb"]

    @cached_property
    def moment(self) -> Moment:
        colour = self.picture.colour
        return Moment(
            to_420(self.repaired, colour), None if self.finished else to_420(self.seen, colour)
        )
