"""One finished frame on its way to the screen, and the panes that show it."""

from dataclasses import dataclass
from enum import Enum
from fractions import Fraction

from ..frame import Frame
from ..stream.processor import Result
from .filtered import Filtered, Sides, are_ready


class Pane(Enum):
    ORIGINAL = "original"
    INPUT = "input"
    """What the filter is given: the noisy frame, if noise is added."""
    REMOVED = "removed"
    RESTORED = "restored"
    RIVAL = "rival"


@dataclass(frozen=True)
class Pace:
    """How a display frame was played."""

    run: int
    """Changes at every seek, pause and change of speed."""
    passed: int
    """How many frames have gone by, shown or dropped."""
    budget: float
    """The seconds that a frame may take."""
    decode_seconds: float
    process_seconds: float


@dataclass(frozen=True, eq=False)
class DisplayFrame:
    sides: Sides
    generation: int
    """That of the commands that it was made under."""
    pace: Pace | None = None
    """None for a paused frame."""
    draft: bool = False
    """A paused frame filtered alone, to show until the frames before it have been filtered too."""

    @property
    def result(self) -> Result:
        return self.sides[0].result

    @property
    def time(self) -> Fraction:
        return self.sides[0].time

    @property
    def ready(self) -> bool:
        """Whether it is the chosen filters' own work."""
        return are_ready(self.sides)

    @property
    def final(self) -> bool:
        return self.ready and not self.draft

    @property
    def awaits_noise(self) -> bool:
        return bool(self.sides[0].delay and self.sides[0].delay.noise)

    @property
    def has_original(self) -> bool:
        """Whether noise is added, so that the clean picture is known."""
        return self.result.psnr_noisy is not None or self.awaits_noise

    @property
    def has_rival(self) -> bool:
        return len(self.sides) > 1

    @property
    def side_by_side(self) -> tuple[Pane, ...]:
        first = (Pane.ORIGINAL, Pane.INPUT) if self.has_original else (Pane.INPUT,)
        return (*first, Pane.RESTORED, *[Pane.RIVAL] * self.has_rival)

    @property
    def three_panes(self) -> tuple[Pane, ...]:
        """For a recording, which cannot change its size."""
        if self.has_rival:
            return Pane.INPUT, *self.pair
        return self.side_by_side if self.has_original else (Pane.INPUT, Pane.REMOVED, Pane.RESTORED)

    @property
    def pair(self) -> tuple[Pane, Pane]:
        """What a wipe or a flip compares."""
        return (Pane.RESTORED, Pane.RIVAL) if self.has_rival else (Pane.INPUT, Pane.RESTORED)

    def filtered(self, pane: Pane) -> Filtered:
        return self.sides[-1 if pane is Pane.RIVAL else 0]

    def frame(self, pane: Pane) -> Frame:
        """The frame of any pane but `REMOVED`, which is a difference of two."""
        result = self.filtered(pane).result
        frames = {Pane.ORIGINAL: result.original, Pane.INPUT: result.noisy}
        return frames.get(pane, result.restored)
