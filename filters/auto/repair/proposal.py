"""What the repair network would change in a tile, as spots with their evidence."""

from dataclasses import dataclass

import numpy as np

from ...jit import kernel
from ...picture import Array
from ..canvas import LEVEL
from ..network.coding import blend, describe
from ..network.runtime import Network
from ..network.tiles import Tile
from .candidates import candidates
from .clues import CLUES, clues_of
from .doubles import seek_doubles
from .evidence import measure
from .spots import WITNESSES, find_spots
from .views import CELLS, KINDS, MEDIAN_3, MEDIAN_5, OTHER, PAST, PATTERN, SCRATCH, Views

_FAR = 128 * LEVEL
_HOT, _HIT, _DUST = map(KINDS.index, ("hot pixels", "radiation hits", "dust"))
_WITHOUT_PATTERN = WITNESSES.index(PATTERN)


@dataclass(frozen=True)
class Proposal:
    now: Array
    """The tile's cells as they are."""
    cells: Array
    """As they would be."""
    spots: Array
    near: Array
    """For each cell, the number of the spot whose repair reaches it."""
    changing: Array
    """The numbers of the spots that would change anything."""
    weighed: Array
    """Those spots, with their doubles."""
    clues: Array


def propose(views: Views, tile: Tile, network: Network, wide: bool) -> Proposal:
    given, extras = candidates(views, tile)
    answer, notes = network.run(describe(CELLS, given, extras))
    spots, near = find_spots(notes, tile)
    if len(spots) == 1:
        nothing = np.empty(0, int), spots[:0], np.empty((0, CLUES), np.float32)
        return Proposal(given[0], given[0], spots, near, *nothing)
    cells = blend(CELLS, given, answer, wanted=near)
    if views.mode.measured:
        cells = _settled(given, cells, PAST if views.neighbours else OTHER)
    measure(given, cells, near, spots)
    changing = np.flatnonzero(spots["area"] > 0.5)
    weighed = spots.take(changing)
    seek_doubles(views, tile, weighed)
    _rename(spots, not views.neighbours, views.lines is not None)
    clues = clues_of(views, tile, weighed, wide)
    return Proposal(given[0], cells, spots, near, changing, weighed, clues)


@kernel
def _rename(spots: Array, alone: bool, scratched: bool) -> None:
    """Only time tells a hot pixel from a radiation hit, and a scratch from an upright speck."""
    for spot in spots:
        stubby = spot.bottom - spot.top < 3 * (spot.right - spot.left)
        if spot.kind == SCRATCH and stubby and not scratched:
            spot.kind = _DUST
        elif spot.kind in (_HOT, _HIT) and not alone:
            spot.kind = _HOT if spot.shows[_WITHOUT_PATTERN] < 0 else _HIT


def _settled(given: Array, cells: Array, other: int) -> Array:
    """The network misses by a share of a change. For a sample far off the scale, that shows.

    A bright one may be a star, but nothing true is so much darker than all round it.
    """
    low, middle, high = np.sort(given[[MEDIAN_3, MEDIAN_5, other]], axis=0)
    now = given[0].astype(np.int32)
    cells = np.where(now - cells > _FAR, cells.clip(low, high), cells)
    return np.where(middle - now > _FAR, middle, cells)
