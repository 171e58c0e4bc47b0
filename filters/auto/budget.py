"""How much work a frame gets. It depends on the effort and the frame's size, never on the clock."""

from dataclasses import dataclass

from ..picture import Picture
from .draft import Draft

# At `realtime`, these are what two cores do in a frame's time.
_MOST_THOROUGH_SAMPLES = 1_000_000
# Comparing RGB channels costs as much again as repairing them. This allows it up to 854x480.
_MOST_COLOUR_SAMPLES = 1_300_000
_MOST_TILES = 32  # all of 1080p
# `dust` has two frames to lay onto this one. It shrinks a frame of more samples than 720p has.
_MOST_DUSTED_SAMPLES = 1_400_000
# While it finds nothing, the repair network sees this many tiles of a frame. Of a large frame it
# sees half as many, and when fast only in one frame of so many.
_IDLE_TILES, _IDLE_PERIOD = 4, 4


@dataclass(frozen=True)
class Budget:
    best: bool
    samples: int
    degrains: bool

    @classmethod
    def of(cls, picture: Picture, effort: str, degrains: bool = False) -> "Budget":
        return cls(effort == "best", sum(plane.size for plane in picture.planes), degrains)

    @property
    def fast(self) -> bool:
        """Whether motion and the dense stage take shortcuts."""
        return not self.best and self.samples > _MOST_THOROUGH_SAMPLES

    @property
    def compares_channels(self) -> bool:
        return self.best or self.samples <= _MOST_COLOUR_SAMPLES

    @property
    def repair_network(self) -> str:
        return "repair-large" if self.best else "repair-small"

    @property
    def grain_network(self) -> str:
        return "grain-small" if self.fast else "grain-large"

    @property
    def idle_period(self) -> int:
        return _IDLE_PERIOD if self.fast else 1

    @property
    def dust_shrinks(self) -> int:
        """How many times smaller a frame is when `dust` looks at it."""
        if not self.fast:
            return 1
        excess = self.samples * (1 + self.degrains) / _MOST_DUSTED_SAMPLES
        return 1 if excess <= 1 else 2 if excess <= 4 else 4

    def tiles(self, count: int, dust: bool = False, alone: bool = False) -> tuple[int, int]:
        """How many of a frame's tiles the repair network sees at least, and at most."""
        most = count if self.best else _MOST_TILES
        if dust or (alone and not self.fast):
            return most, most
        return _IDLE_TILES // (1 + (self.samples > _MOST_THOROUGH_SAMPLES)), most

    def crowded_out_by(self, draft: Draft, dust: bool) -> str:
        """What has taken all of the frame's time from the repair network, if anything."""
        if self.fast and draft.finished and draft.noisy_samples:
            return "dense impulses"
        return "degrain" * (self.fast and self.degrains and not dust)
