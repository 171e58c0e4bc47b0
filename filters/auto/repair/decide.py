"""Decides spot by spot which of the network's changes to make."""

from dataclasses import dataclass

import numpy as np

from ...jit import kernel
from ...picture import Array
from ...simd import LANES, load, spread, store, total, where
from ..canvas import LEVEL, LIMIT
from ..network.coding import blend
from ..network.tiles import Tile
from .doubles import seek_doubles
from .evidence import measure
from .proof import least_odds, prove
from .spots import find_spots
from .views import CELLS, KINDS, MEDIAN_3, MEDIAN_5, OTHER, PAST, SCRATCH, Views

# A spot that falls short by up to this is one that a higher sensitivity would take.
_NEAR_MISS = 1.5
# A spot is where the log-odds pass this, or less if its proof could still save it.
_SPOT_ODDS = -1.0
_LASTING = np.isin(KINDS, ("hot pixels", "scratches"))
# A change counts from this size. In measurements, whose faults are sharp and tall, it must also
# pass this share of its spot's contrast, as the network spills onto the samples beside it.
_LEAST_CHANGE, _SPILL = 2 * LEVEL, 1 / 12
_PLAIN_CHANGE, _FAR = 8 * LEVEL, 128 * LEVEL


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
    sure: Array | float = 0
    """How many spots were damage beyond doubt, by their harm."""

    @property
    def lasting(self) -> bool:
        """Whether the tile is likely to have damage in the next frame too."""
        return self.cells is not None and (
            np.max(self.sure) > 1.5 or any(self.finds.repaired[_LASTING])
        )


def decide(
    views: Views, tile: Tile, given: Array, outputs: list[Array], suspicion: float, lately: Array
) -> Decision:
    """`outputs` are the network's, and `lately` is how many sure spots the tile has been having."""
    (answer, notes), least = outputs, least_odds(views, lately)
    spots, near = find_spots(notes, tile, suspicion, min(least, _SPOT_ODDS))
    if len(spots) == 1:
        return Decision()
    cells = blend(CELLS, given, answer, wanted=near)
    if views.mode.measured:
        cells = _settled(given, cells, PAST if views.neighbours else OTHER)
    measure(given, cells, near, spots)
    seek_doubles(views, tile, spots)
    sure = prove(views, tile, spots, lately)
    counts = np.zeros((2, len(KINDS)), np.int64)
    spill = _SPILL * views.mode.measured
    damaged = _make(given[0], near, spots, _scratched(views, tile), spill, cells, counts)
    finds = Finds(counts[0], counts[1], round(damaged * tile.own_share))
    return Decision(finds, cells if counts[0].any() else None, sure)


def _settled(given: Array, cells: Array, other: int) -> Array:
    """The network misses by a share of a change. For a sample far off the scale, that shows.

    A bright one may be a star, but nothing true is so much darker than all round it.
    """
    low, middle, high = np.sort(given[[MEDIAN_3, MEDIAN_5, other]], axis=0)
    now = given[0].astype(np.int32)
    cells = np.where(now - cells > _FAR, cells.clip(low, high), cells)
    return np.where(middle - now > _FAR, middle, cells)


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
        counts[1, spot.kind] += -_NEAR_MISS < spot.margin <= 0 and spot.kind != SCRATCH
    for sample in range(len(cells)):
        for at in range(0, near.size, LANES):
            n = sample * near.size + at
            before, after = load(now, n), load(cells, n)
            after = where(abs(after - before) >= load(least, at), after, before)
            store(cells, n, after)
            plain += where(abs(after - before) > _PLAIN_CHANGE, sample < 4, 0)
    return total(plain)  # type: ignore[no-any-return]
