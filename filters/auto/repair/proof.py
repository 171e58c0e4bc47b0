"""What the other frames say for a spot's being damage, or against it."""

from typing import Any, NamedTuple

import numpy as np

from ...jit import kernel, lean
from ...picture import Array
from ..analysis.moment import COARSER
from ..canvas import LEVEL
from ..motion.warp import BLOCK_ROWS
from ..network.tiles import Tile
from .views import KINDS, SCRATCH, Views

THRESHOLD, _MOST_LOWERING = 3.0, 3.0
"""In nats: what a spot's odds and its proof must pass, and how far other damage lowers it."""
PROOF = 3.5
"""For a spot that is in this frame alone."""
_FIXED_PROOF = 1.0  # for one that stands while the picture moves

# What speaks against dirt, in nats: that the other frames disagree, or lie on one side only; that
# it is at the edge, where things come into view; that the running mean has it too.
_DISAGREEING, _ONE_SIDED, _AT_THE_EDGE, _STAYING = 6.0, 1.5, 2.5, 9.0
# In a mean of fewer frames, one frame's dirt is still plain.
_LEAST_FRAMES = 4
# Doubles count for more with each doubling of a spot's area, and half where so much is shown.
_DOUBLES, _LARGE_DOUBLES, _HALF_SHOWN = 9.0, 3.0, 0.7
# Size counts by itself too, from this area on, as large dirt is rare. So does each halving of the
# contrast, from this one down.
_SMALL, _LARGE, _PLAIN, _FAINT = 32, 0.7, 24 * LEVEL, 1.2
# Among other dirt these doubts are excused, as a speck then has doubles by chance. A spot of so
# many doublings is excused half as much.
_HALF_EXCUSED = 3.5
# A speck with doubles adds this much to the tile's damage, since where all have them, it abounds.
_UNPROVEN_SHARE, _SPECK = 0.15, 64
# A spot that fills this share of its box is one thing.
_SOLID = 0.3
# An instrument's still has no other frame to prove a track by, and little that looks like one.
_MEASURED_STILL = 1.5
# In samples a frame. At less, a sensor's defect overlaps itself in the moved frame.
_MOVING = 1.5
# These kinds are in one frame only, and are too large to be taken for a sensor's defects.
_PASSES = np.isin(KINDS, ("dashes", "dust", "blocks"))
_SMEARED, _HOT, _HIT = map(KINDS.index, ("smeared impulses", "hot pixels", "radiation hits"))
_DASHES, _DUST, _BLOCKS = map(KINDS.index, ("dashes", "dust", "blocks"))
_NO_MOTION = np.zeros((1, 1, 2), np.float32)


class _Situation(NamedTuple):
    height: int
    width: int
    across: int
    """The width of the tile, within the picture."""
    neighbours: int
    frames: int
    both_sides: bool
    smeared: bool
    """Whether the dense stage has found smeared impulses."""
    scratched: bool
    measured: bool
    coarse: bool


def least_odds(views: Views, dirtiness: float) -> float:
    """Below these, no proof can save a spot."""
    provable = bool(views.neighbours or views.mode.measured)
    return THRESHOLD - _MOST_LOWERING * dirtiness - PROOF * provable


def prove(views: Views, tile: Tile, spots: Array, dirtiness: float) -> float:
    """Set each spot's margin, and return how many are damage beyond doubt.

    `dirtiness`, from 0 to 1, is how much of that the tile has lately had. Kinds are corrected too,
    as one frame cannot tell a hot pixel from a radiation hit.
    """
    moment, neighbours, mode, luma = views.moment, views.neighbours, views.mode, views.past[0]
    facts = (
        views.both_sides,
        moment.seen is not moment.now,
        views.lines is not None,
        mode.measured,
        mode.shrunk >= COARSER,
    )
    situation = _Situation(
        luma.height,
        luma.width,
        min(tile.columns, luma.width - tile.left),
        len(neighbours),
        views.frames,
        *facts,
    )
    vectors = neighbours[-1].alignment.vectors if neighbours else _NO_MOTION
    return _prove(situation, vectors, dirtiness, spots)


@kernel
def _prove(situation: _Situation, vectors: Array, dirtiness: float, spots: Array) -> float:
    sure = 0.0
    for spot in spots[1:]:
        excused = 0.0
        if spot.kind == SCRATCH and spot.bottom - spot.top < 3 * (spot.right - spot.left):
            spot.kind = SCRATCH if situation.scratched else _DUST
        if spot.area < 0.5:
            nats = -np.inf  # the network would change nothing
        elif not situation.neighbours:
            nats = _in_a_still(spot, situation, dirtiness)
        elif spot.kind == SCRATCH:
            nats = PROOF  # the analysis has proved it
        elif spot.kind == _SMEARED and situation.smeared:
            nats = 0.0  # the dense stage has
        else:
            nats, excused = _passing(spot, situation, dirtiness)
            fixed = _fixed(spot, vectors)
            if fixed > nats + excused:
                nats, excused = fixed, 0.0
        surplus = spot.odds + nats - THRESHOLD
        spot.margin = surplus + excused + _MOST_LOWERING * dirtiness
        if _solid(spot) < _SPECK * max(spot.peaks, 1):
            sure += max(spot.peaks, 1) if surplus > 0 else _UNPROVEN_SHARE * spot.peaks
        if situation.neighbours and spot.kind in (_HOT, _HIT):
            spot.kind = _HOT if spot.stays else _HIT
    return sure


@lean
def _in_a_still(spot: Any, situation: _Situation, dirtiness: float) -> float:
    if situation.measured:
        spot.kind = _HOT if spot.kind == _HOT else _HIT
        return _MEASURED_STILL
    if spot.kind == _SMEARED and not situation.smeared:
        return -np.inf  # those are many, so the dense stage would have counted them
    return 0.0 if spot.kind in (_HOT, _SMEARED) else -PROOF * (1 - dirtiness)


@lean
def _solid(spot: Any) -> float:
    """Its area. The more thinly that is spread, the more each peak counts as a speck apart."""
    box = (spot.bottom - spot.top) * (spot.right - spot.left)
    return float(spot.area / max(spot.peaks, 1) ** max(1 - spot.area / (_SOLID * box), 0))


@lean
def _passing(spot: Any, situation: _Situation, dirtiness: float) -> tuple[float, float]:
    """For a spot's being in this frame alone, rather than a thing that moves; and the excuse."""
    area, shown = _solid(spot) * (COARSER**2 if situation.coarse else 1), 0.0
    size = np.log2(max(area / _SMALL, 1))
    inset = min(spot.top, spot.left, situation.height - spot.bottom, situation.width - spot.right)
    for number in range(situation.neighbours):
        shown += spot.shown[number] / (spot.shown[number] + _HALF_SHOWN) / situation.neighbours
    if spot.kind == _DASHES and spot.right - spot.left >= situation.across:
        size, inset = 0, 1  # a link loses whole rows, and nothing that moves is so long
    shown /= 1 + (spot.kind == _BLOCKS)  # nothing that moves has a lost block's edges
    doubts = shown * (_DOUBLES + _LARGE_DOUBLES * size) + _LARGE * size
    if situation.neighbours == 2:
        doubts += _DISAGREEING * min(spot.disagreement, 1) + _ONE_SIDED * (not situation.both_sides)
    doubts += _AT_THE_EDGE * (inset <= 0) + _FAINT * np.log2(max(_PLAIN / abs(spot.contrast), 1))
    excuse = dirtiness / (1 + (size / _HALF_EXCUSED) ** 4)
    stays = spot.stays and situation.frames >= _LEAST_FRAMES
    return PROOF * (situation.neighbours == 2) - _STAYING * stays - doubts, doubts * excuse


@lean
def _fixed(spot: Any, vectors: Array) -> float:
    """For a sensor's defect, which stays in the running mean, and never moves with the picture."""
    row = min((spot.top + spot.bottom) // (2 * BLOCK_ROWS), len(vectors) - 1)
    column = min((spot.left + spot.right) // (2 * BLOCK_ROWS), vectors.shape[1] - 1)
    moving = max(abs(vectors[row, column, 0]), abs(vectors[row, column, 1])) >= _MOVING
    if _PASSES[spot.kind] or not spot.stays or (spot.lasts and moving):
        return -np.inf
    if spot.kind != _SMEARED and not spot.sharp:
        return -np.inf  # it has healed, and only the mean still has it
    return 0.0 if spot.lasts else _FIXED_PROOF
