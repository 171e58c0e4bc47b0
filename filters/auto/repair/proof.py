"""What the other frames say for a spot's being damage, or against it. All is in nats."""

from typing import Any, NamedTuple

import numpy as np

from ...jit import kernel, lean
from ...picture import Array
from ..canvas import LEVEL
from ..motion.warp import BLOCK_ROWS
from ..network.tiles import Tile
from .views import KINDS, SCRATCH, Views

# What a spot's odds and its proof must pass, and how far other damage lowers that.
_THRESHOLD, _MOST_LOWERING = 3.0, 3.0
# The proof: for a spot that is in this frame alone; for one that stands while the picture moves;
# and in an instrument's still, which has little that looks like a track.
_PROOF, _FIXED_PROOF, _MEASURED_STILL = 4.0, 1.0, 1.5

# Against dirt: that the other frames disagree, or lie on one side only; that it is at the edge,
# where things come into view; that a running mean of at least so many frames has it too.
_DISAGREEING, _ONE_SIDED, _AT_THE_EDGE, _STAYING, _LEAST_FRAMES = 6.0, 1.5, 2.5, 9.0, 4
# So much for each doubling of its bulk above this, and each halving of its contrast below this.
_LARGE, _SMALL, _FAINT, _PLAIN = 0.45, 32, 1.2, 24 * LEVEL
# Doubles count by the harm that a mistake would do: so much for each doubling of the spot's squared
# change beyond this. They count half where so much is shown.
_DOUBLES, _SLIGHT_HARM, _HALF_SHOWN = 1.35, 2500 * LEVEL**2, 0.6
# Among other damage the doubts are excused; by half for a spot of so many doublings.
_HALF_EXCUSED = 4.0
# Where damage abounds each speck has doubles, so it still counts toward that by this share.
_LEAST_COUNT = 0.1

# Sizes are as in a picture of this shorter side, since a finer scan makes no dirt rarer. A spot
# that fills this share of its box is one thing. A lost block has at least this area.
_USUAL_SIDE, _SOLID, _LEAST_BLOCK = 320, 0.3, 48
# In samples a frame. At less, a sensor's defect overlaps itself in the moved frame.
_MOVING = 1.5
_SMEARED, _HOT, _HIT, _DASHES, _DUST, _BLOCKS = (
    KINDS.index(name) for name in KINDS if name != "scratches"
)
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
    shrunk: int


def least_odds(views: Views, dirtiness: float) -> float:
    """Below these, no proof can save a spot."""
    provable = bool(views.neighbours or views.mode.measured)
    return _THRESHOLD - _MOST_LOWERING * dirtiness - _PROOF * provable


def prove(views: Views, tile: Tile, spots: Array, dirtiness: float) -> float:
    """Set each spot's margin, and return how many are damage beyond doubt.

    `dirtiness`, from 0 to 1, is how much of that the tile has lately had. Kinds are corrected too,
    as one frame cannot tell a hot pixel from a radiation hit.
    """
    moment, neighbours, luma = views.moment, views.neighbours, views.past[0]
    sizes = luma.height, luma.width, min(tile.columns, luma.width - tile.left)
    around = len(neighbours), views.frames, views.both_sides
    found = moment.seen is not moment.now, views.lines is not None
    situation = _Situation(*sizes, *around, *found, views.mode.measured, views.mode.shrunk)
    vectors = neighbours[-1].alignment.vectors if neighbours else _NO_MOTION
    return _prove(situation, vectors, dirtiness, spots)


@kernel
def _prove(situation: _Situation, vectors: Array, dirtiness: float, spots: Array) -> float:
    sure = 0.0
    for spot in spots[1:]:
        stubby = spot.bottom - spot.top < 3 * (spot.right - spot.left)
        if spot.kind == SCRATCH and stubby and not situation.scratched:
            spot.kind = _DUST
        sensor, bulk = spot.kind in (_HOT, _HIT), _bulk(spot, situation)
        shown = doubles = doubts = 0.0
        if spot.area < 0.5 or (sensor and not spot.sharp):
            nats = -np.inf  # nothing would change, or a defect has healed and only the mean has it
        elif not situation.neighbours:
            nats = _in_a_still(spot, situation, dirtiness)
        elif spot.kind == SCRATCH:
            nats = _PROOF  # the analysis has proved it
        elif spot.kind == _SMEARED and situation.smeared:
            nats = 0.0  # the dense stage has
        elif spot.stays and situation.frames >= _LEAST_FRAMES and spot.kind > _HIT:
            nats = -_STAYING  # a caption, or a border
        elif spot.stays and spot.kind <= _HIT:
            nats = _fixed(spot, vectors)
        else:
            nats, shown = _PROOF * (situation.neighbours == 2), _shown(spot, situation)
            doubles = shown * _DOUBLES * np.log2(1 + bulk * spot.contrast**2 / _SLIGHT_HARM)
            doubts = _doubts(spot, situation, _doublings(bulk))
        surplus = spot.odds + nats - doubts - _THRESHOLD
        excused = dirtiness / (1 + (_doublings(bulk) / _HALF_EXCUSED) ** 4)
        spot.margin = surplus - doubles + excused * (doubts + doubles) + _MOST_LOWERING * dirtiness
        if surplus > 0:
            sure += max(1 - shown, _LEAST_COUNT) * max(spot.peaks * (bulk < 4 * _SMALL), 1)
        if situation.neighbours and sensor:
            spot.kind = _HOT if spot.stays else _HIT
    return sure


@lean
def _in_a_still(spot: Any, situation: _Situation, dirtiness: float) -> float:
    if situation.measured:
        spot.kind = _HOT if spot.kind == _HOT else _HIT
        return _MEASURED_STILL
    if spot.kind == _SMEARED and not situation.smeared:
        return -np.inf  # those are many, so the dense stage would have counted them
    return 0.0 if spot.kind in (_HOT, _SMEARED) else -_PROOF * (1 - dirtiness)


@lean
def _fixed(spot: Any, vectors: Array) -> float:
    """For a sensor's defect, which stays in the running mean, and never moves with the picture."""
    row = min((spot.top + spot.bottom) // (2 * BLOCK_ROWS), len(vectors) - 1)
    column = min((spot.left + spot.right) // (2 * BLOCK_ROWS), vectors.shape[1] - 1)
    moving = max(abs(vectors[row, column, 0]), abs(vectors[row, column, 1])) >= _MOVING
    return _FIXED_PROOF if not spot.lasts else -np.inf if moving else 0.0


@lean
def _bulk(spot: Any, situation: _Situation) -> float:
    """Its area at the usual size, or less if it is a line, or a cloud of specks."""
    height, width = spot.bottom - spot.top, spot.right - spot.left
    if spot.kind == _DASHES and width >= situation.across:
        return float(_SMALL)  # a link loses whole rows, and nothing that moves is so long
    each = spot.area / max(spot.peaks, 1) ** max(1 - spot.area / (_SOLID * height * width), 0)
    scale = min(_USUAL_SIDE / min(situation.height, situation.width), situation.shrunk)
    return float(min(each, (2 * spot.area / max(height, width)) ** 2) * scale**2)


@lean
def _doublings(bulk: float) -> float:
    return float(np.log2(max(bulk / _SMALL, 1)))


@lean
def _shown(spot: Any, situation: _Situation) -> float:
    """From 0 to 1. A thing that moves is on both sides, unless it has just come into view."""
    less, more = min(spot.shown[0], spot.shown[1]) ** 2, max(spot.shown[0], spot.shown[1]) ** 2
    less, more = less / (less + _HALF_SHOWN**2), more / (more + _HALF_SHOWN**2)
    shown = (4 * less + more) / 5 if situation.both_sides else more
    # Nothing that moves has a lost block's edges.
    return float(shown / 2 if spot.kind == _BLOCKS and spot.area > _LEAST_BLOCK else shown)


@lean
def _doubts(spot: Any, situation: _Situation, doublings: float) -> float:
    doubts = _LARGE * doublings + _FAINT * np.log2(max(_PLAIN / abs(spot.contrast), 1))
    if situation.neighbours == 2:
        doubts += _DISAGREEING * min(spot.disagreement, 1) + _ONE_SIDED * (not situation.both_sides)
    inset = min(spot.top, spot.left, situation.height - spot.bottom, situation.width - spot.right)
    if inset <= 0 and spot.right - spot.left < situation.across:
        doubts += _AT_THE_EDGE * (1 + doublings / 4)
    return float(doubts)
