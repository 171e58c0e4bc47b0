"""Decides spot by spot which of the repair network's changes to make.

A small fitted classifier turns a spot's clues into the log-odds that its repair does good. Each
spot also casts votes, and the tile's tally of those tells it what other damage there has been.
"""

from dataclasses import dataclass

import numpy as np

from ...jit import kernel
from ...picture import Array
from ...simd import LANES, load, spread, store, total, where
from ..canvas import LEVEL, LIMIT
from ..network.runtime import Network
from ..network.tiles import Tile
from .clues import CLUES
from .proposal import Proposal
from .views import CELLS, KINDS, SCRATCH, Views

VOTES = 12
NO_VOTES = np.zeros(VOTES, np.float32)
MEMORY = 0.75
"""A tile's tally fades by this factor in each frame."""

# In nats. A spot that falls short by up to the first is one that a higher sensitivity would take.
_NEAR_MISS, _SURE = 1.5, 2.0
_LASTING = np.isin(KINDS, ("hot pixels", "scratches"))
# A change counts from this size. In measurements, whose faults are sharp and tall, it must also
# pass this share of its spot's contrast, as the network spills onto the samples beside it.
_LEAST_CHANGE, _SPILL = 2 * LEVEL, 1 / 12
_PLAIN_CHANGE = 8 * LEVEL


@dataclass(frozen=True)
class Finds:
    """Counts for each of `KINDS`: of the spots that were repaired, and of the near misses."""

    repaired: Array
    missed: Array
    damaged: int = 0
    """Luma samples that plainly changed."""

    def __add__(self, other: "Finds") -> "Finds":
        counts = self.repaired + other.repaired, self.missed + other.missed
        return Finds(*counts, self.damaged + other.damaged)


NO_FINDS = Finds(np.zeros(len(KINDS)), np.zeros(len(KINDS)))


@dataclass(frozen=True)
class Decision:
    finds: Finds = NO_FINDS
    cells: Array | None = None
    """The tile's, if any has changed."""
    lasting: bool = False
    """Whether the tile is likely to have damage in the next frame too."""


def weigh(classifier: Network, clues: Array, lately: Array, elsewhere: Array = NO_VOTES) -> Array:
    """The log-odds of each spot. Their votes go into the tally of what has `lately` been seen."""
    odds, votes = np.empty(0, np.float32), np.zeros(VOTES, np.float32)
    if len(clues):
        features = np.empty((len(clues), CLUES + VOTES), np.float32)
        features[:, :CLUES], features[:, CLUES:] = clues, lately + elsewhere
        odds, votes = classifier.run_batch(features)
    lately += (1 - MEMORY) * (votes - lately)
    return odds


def decide(views: Views, tile: Tile, proposal: Proposal, margins: Array) -> Decision:
    """Make the changes of the spots whose margin is above 0, in the proposal's own cells."""
    if not len(margins):
        return Decision()
    spots, counts = proposal.spots, np.zeros((2, len(KINDS)), np.int64)
    spots["margin"][proposal.changing] = margins
    given = proposal.now, proposal.near, spots, _scratched(views, tile)
    damaged = _make(*given, _SPILL * views.mode.measured, proposal.cells, counts)
    finds = Finds(counts[0], counts[1], round(damaged * tile.own_share))
    if not counts[0].any():
        return Decision(finds)
    sure = np.maximum(spots["peaks"], 1) @ (spots["margin"] > _SURE)
    return Decision(finds, proposal.cells, bool(sure > 1 or counts[0, _LASTING].any()))


def _scratched(views: Views, tile: Tile) -> Array:
    """For each column of cells. Only the analysis can tell a scratch from a door frame."""
    lined = np.zeros(tile.columns // CELLS.side, np.bool_)
    if views.lines is not None:
        lines = views.lines[:, tile.left : tile.left + tile.columns : CELLS.side]
        lined[: lines.shape[1]] = lines.any(axis=0)
    return lined


@kernel
def _make(
    now: Array,
    near: Array,
    spots: Array,
    scratched: Array,
    spill: float,
    cells: Array,
    counts: Array,
) -> float:
    """Undo the changes that are slight or not proven, and count the repairs and the near misses.

    Return the number of luma samples that plainly changed.
    """
    least, made = np.empty(near.shape, np.float32), np.empty(len(spots), np.bool_)
    for number in range(len(spots)):
        made[number] = False
    for y in range(len(near)):
        for x in range(near.shape[1]):
            spot = spots[near[y, x]]
            least[y, x] = 2 * LIMIT + 1
            if spot.margin > 0 and (spot.kind != SCRATCH or scratched[x]):
                least[y, x] = max(_LEAST_CHANGE, spill * abs(spot.contrast))
                made[near[y, x]] = True
    plain = spread(0)
    for number, spot in enumerate(spots):
        counts[0, spot.kind] += made[number]
        visible = spot.odds > 0 and abs(spot.contrast) > _PLAIN_CHANGE and spot.kind != SCRATCH
        counts[1, spot.kind] += visible and -_NEAR_MISS < spot.margin <= 0
    for sample in range(len(cells)):
        for at in range(0, near.size, LANES):
            n = sample * near.size + at
            before, after = load(now, n), load(cells, n)
            after = where(abs(after - before) >= load(least, at), after, before)
            store(cells, n, after)
            plain += where(abs(after - before) > _PLAIN_CHANGE, sample < 4, 0)
    return total(plain)  # type: ignore[no-any-return]
