"""What the other frames say for a spot's being damage, or against it."""

from typing import Any, NamedTuple

import numpy as np

from ...jit import kernel, lean
from ...picture import Array
from ..analysis.moment import COARSER
from ..motion.warp import BLOCK_ROWS
from .views import KINDS, SCRATCH, Views

PROOF = 3.5
"""In nats: for a spot that is in this frame alone."""
_FIXED_PROOF = 2.0  # for one that stands while the picture moves

# A spot of more than so many samples loses nats for each doubling: large dirt is rare, and large
# things that move are not.
_SMALL_SPOT, _SIZE_COST, _DOUBLE_COST, _HALF_SHOWN = 12, 2.5, 3.0, 0.4
_DISAGREEMENT_COST, _EDGE_COST, _EDGE_SIZE, _LARGE = 5.5, 1.5, 0.5, 5
# With fewer than two other frames, a thing that has just come into view looks the same.
_ONE_SIDED = 1.5
# Among other dirt, up to this share of those doubts is excused.
_EXCUSED = 0.8
# An instrument's still has no other frame to prove a track by, and little that looks like one.
_MEASURED_STILL = 3.0
# In samples a frame. At less, a sensor's defect overlaps itself in the moved frame.
_MOVING = 1.5
# These kinds are in one frame only, and are too large to be taken for a sensor's defects.
_PASSES = np.isin(KINDS, ("dashes", "dust", "blocks"))
_SMEARED, _HOT, _HIT = map(KINDS.index, ("smeared impulses", "hot pixels", "radiation hits"))
_NO_MOTION = np.zeros((1, 1, 2), np.float32)


class _Situation(NamedTuple):
    height: int
    width: int
    neighbours: int
    both_sides: bool
    smeared: bool
    """Whether the dense stage has found smeared impulses."""
    measured: bool
    coarse: bool
    dirtiness: float


def prove(views: Views, spots: Array, threshold: float, dirtiness: float) -> None:
    """Set each spot's margin. `dirtiness`, from 0 to 1, is how much other damage there has been.

    It corrects their kinds too, as one frame cannot tell a hot pixel from a radiation hit.
    """
    moment, neighbours, mode = views.moment, views.neighbours, views.mode
    facts = views.both_sides, moment.seen is not moment.now, mode.measured, mode.coarse
    situation = _Situation(*moment.now[0].picture.shape, len(neighbours), *facts, dirtiness)
    _prove(situation, neighbours[-1].alignment.vectors if neighbours else _NO_MOTION, threshold, spots)


@kernel
def _prove(situation: _Situation, vectors: Array, threshold: float, spots: Array) -> None:
    for spot in spots:
        if not situation.neighbours:
            nats = _in_a_still(spot, situation)
        elif spot.kind == SCRATCH:
            nats = PROOF  # the analysis has proved it
        else:
            nats = max(_passing(spot, situation), _fixed(spot, vectors))
        spot.margin = spot.odds + nats - threshold
        if situation.neighbours and spot.kind in (_HOT, _HIT):
            spot.kind = _HOT if spot.stays else _HIT


@lean
def _in_a_still(spot: Any, situation: _Situation) -> float:
    if situation.measured:
        spot.kind = _HOT if spot.kind == _HOT else _HIT
        return _MEASURED_STILL
    if spot.kind == _SMEARED and not situation.smeared:
        return -np.inf  # those are many, so the dense stage would have counted them
    return -_ONE_SIDED if _PASSES[spot.kind] else 0.0


@lean
def _passing(spot: Any, situation: _Situation) -> float:
    """For a spot's being in this frame alone, rather than a thing that moves."""
    if situation.neighbours < 2 and not _PASSES[spot.kind]:
        return -np.inf
    area = spot.area * (COARSER**2 if situation.coarse else 1)
    size, shown = np.log2(max(area / _SMALL_SPOT, 1)), 0.0
    for number in range(situation.neighbours):
        shown += spot.shown[number] / (spot.shown[number] + _HALF_SHOWN) / situation.neighbours
    doubts = shown * (_DOUBLE_COST + _SIZE_COST * size)
    doubts += _DISAGREEMENT_COST * min(spot.disagreement, 1)
    # What comes into view at the edge is in no other frame.
    inset = min(spot.top, spot.left, situation.height - spot.bottom, situation.width - spot.right)
    doubts += (inset <= 0) * (_EDGE_COST + _EDGE_SIZE * size)
    doubts += _ONE_SIDED * (not situation.both_sides)
    excused = _EXCUSED * situation.dirtiness / (1 + (size / _LARGE) ** 2)
    return float(PROOF * (situation.neighbours == 2) - doubts * (1 - excused))


@lean
def _fixed(spot: Any, vectors: Array) -> float:
    """For a sensor's defect, which stays in the running mean, and never moves with the picture."""
    row = min((spot.top + spot.bottom) // (2 * BLOCK_ROWS), len(vectors) - 1)
    column = min((spot.left + spot.right) // (2 * BLOCK_ROWS), vectors.shape[1] - 1)
    moving = max(abs(vectors[row, column, 0]), abs(vectors[row, column, 1])) >= _MOVING
    healed = spot.kind in (_HOT, _HIT) and not spot.sharp  # only the mean still has it
    if _PASSES[spot.kind] or (spot.lasts and moving) or healed:
        return -np.inf
    return _FIXED_PROOF if spot.stays and not spot.lasts else 0.0
