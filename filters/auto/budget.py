"""How much work a frame gets. It depends on the effort and the frame's size, never on the clock."""

from dataclasses import dataclass

from ..picture import Picture
from .draft import Draft

# At `realtime`, these are what two cores do in a frame's time.
_MOST_UNHURRIED_SAMPLES = 1_000_000
# Comparing RGB channels costs as much again as repairing them. This allows it up to 854x480.
_MOST_COLOUR_SAMPLES = 1_300_000
# In pixels: the largest frame for the large network, and what the small one can look at.
_MOST_LARGE_PIXELS, _NETWORK_PIXELS = 130_000, 1_250_000
# What the rest costs for a sample, as a share of the small network's cost for a pixel.
_ALIGNING_COST, _DENSE_COST = 0.22, 0.4
_SHARE_BESIDE_GRAIN = 0.15
_ALL = 1 << 40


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
    def grain_network(self) -> str:
        return "large" if self.best or self.pixels <= _MOST_LARGE_PIXELS else "small"

    @property
    def patrols(self) -> int:
        return 2 if self.best else 1

    def room(self, draft: Draft) -> int:
        """How many pixels the network may look at, after what the dense stage has done."""
        if self.best:
            return _ALL
        pairs = zip(draft.seen, draft.repaired, strict=True)
        mended = sum(seen.picture.size for seen, repaired in pairs if seen is not repaired)
        room = max(_NETWORK_PIXELS - _ALIGNING_COST * self.samples - _DENSE_COST * mended, 0)
        return int(room * _SHARE_BESIDE_GRAIN if self.degrains else room)
