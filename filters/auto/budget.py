"""How much work a frame gets. It depends on the effort and the frame's size, never on the clock."""

from dataclasses import dataclass

from ..picture import Picture
from .draft import Draft

# At `realtime`, these are what two cores do in a frame's time.
_MOST_UNHURRIED_SAMPLES = 1_000_000
# Comparing RGB channels costs as much again as repairing them. This allows it up to 854x480.
_MOST_COLOUR_SAMPLES = 1_300_000
# In pixels: the largest frame that the large networks see, and that the small one sees whole.
_MOST_LARGE_PIXELS, _MOST_SMALL_PIXELS = 130_000, 420_000
# A larger frame gets windows of so many pixels, less these for each sample, and each one mended.
_WINDOW_PIXELS, _ALIGNING_COST, _DENSE_COST = 260_000, 0.06, 0.1
_SHARE_BESIDE_GRAIN = 0.15

# At `best`, the large network sees all of a frame of video up to this size.
_MOST_WHOLE_PIXELS = 1_000_000
SECOND_LOOK_PIXELS = 300_000
"""In a larger one it sees this much, where the small network has found most."""


@dataclass(frozen=True)
class Budget:
    best: bool
    pixels: int
    samples: int
    degrains: bool

    @classmethod
    def of(cls, picture: Picture, effort: str, degrains: bool = False) -> "Budget":
        samples = sum(plane.size for plane in picture.planes)
        return cls(effort == "best", picture.planes[0].size, samples, degrains)

    @property
    def hurried(self) -> bool:
        """Whether motion and the dense stage take shortcuts."""
        return not self.best and self.samples > _MOST_UNHURRIED_SAMPLES

    @property
    def compares_channels(self) -> bool:
        return self.best or self.samples <= _MOST_COLOUR_SAMPLES

    @property
    def network(self) -> str:
        return "large" if self.best or self.pixels <= _MOST_LARGE_PIXELS else "small"

    @property
    def whole_network(self) -> str:
        """For all of a frame of video."""
        return self.network if self.pixels <= _MOST_WHOLE_PIXELS else "small"

    @property
    def patrols(self) -> int:
        return 2 if self.best else 1

    @property
    def sees_all(self) -> bool:
        """Whether there is time for the repair network to look at all of every frame."""
        return self.best or self.pixels <= (
            _MOST_LARGE_PIXELS if self.degrains else _MOST_SMALL_PIXELS
        )

    def room(self, draft: Draft) -> int:
        """How many pixels the repair network may look at, after what the dense stage has done."""
        if self.sees_all:
            return self.pixels
        spent = _ALIGNING_COST * self.samples + _DENSE_COST * draft.noisy_samples
        room = max(_WINDOW_PIXELS - spent, 0)
        return int(room * _SHARE_BESIDE_GRAIN if self.degrains else room)
