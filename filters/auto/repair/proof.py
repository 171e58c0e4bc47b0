"""What the other frames say for a spot's being damage, or against it. All is in nats."""

from typing import Any, NamedTuple

import numpy as np

from ...jit import kernel, lean
from ...picture import Array
from ..canvas import LEVEL
from ..motion.warp import BLOCK_ROWS
from ..network.tiles import Tile
from .spots import PLACE
from .views import KINDS, SCRATCH, Views

HARMS = 16
"""A spot's harm is what a mistake would do: how often its squared change doubles a slight one."""
_SLIGHT = 2500 * LEVEL**2

# What a spot's odds and its proof must pass, and how far other damage lowers that.
_THRESHOLD, _MOST_LOWERING = 3.0, 4.0
# The proof: for a spot that is in this frame alone; for one that stands while the picture moves;
# and in an instrument's still, which has little that looks like a track.
_PROOF, _FIXED_PROOF, _MEASURED_STILL = 5.2, 0.5, 0.5
# In any other still, what lasts one frame is as doubtful as if it had this share of doubles.
_UNPROVEN = 0.5

# Against dirt: that the other frames disagree, or lie on one side only; that it is at the edge,
# where things come into view; that a running mean of at least so many frames has it too.
_DISAGREEING, _ONE_SIDED, _AT_THE_EDGE, _STAYING, _LEAST_FRAMES = 12.0, 1.2, 2.5, 9.0, 4
# So much for each halving of its contrast below this, or below twice this among doubles, and for
# each of so many steps of harm.
_FAINT, _PLAIN, _HARMFUL, _MOST_HARM = 2.5, 20 * LEVEL, 0.42, 9
# Doubles count so much, and so much more for each step. They count half where so much is shown.
_DOUBLES, _HARMFUL_DOUBLES, _HALF_SHOWN = 1.5, 1.45, 0.6

# A tile is half dirty if it has lately had so many sure spots in a frame. Each speaks for those
# of up to so much more harm. Where damage abounds each has doubles, and still counts by this share.
_HALF_DIRTY, _LIKE_HARM, _LEAST_COUNT = 2.0, 2, 0.04

# Sizes are as in a picture of this shorter side, since a finer scan makes no dirt rarer. A spot
# that fills this share of its box is one thing. A speck has at most this area, and a lost block
# at least this.
_USUAL_SIDE, _SOLID, _SPECK, _LEAST_BLOCK = 320, 0.3, 128, 48
_HUGE, _TALLEST_GRAIN = 900, 36 * LEVEL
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


def least_odds(views: Views, lately: Array) -> float:
    """Below these, no proof can save a spot."""
    dirtiness = float(lately[0, 0] / (lately[0, 0] + _HALF_DIRTY))
    return _THRESHOLD - _MOST_LOWERING * dirtiness - _PROOF * bool(views.neighbours)


def prove(views: Views, tile: Tile, spots: Array, lately: Array) -> Array:
    """Set each spot's margin, and return for each of `HARMS` how many spots are sure.

    The first row counts all, and the second leaves out a sensor's faults, which prove no dirt.
    `lately` is the same of the last frames. Kinds are corrected too, as one frame cannot tell a hot
    pixel from a radiation hit.
    """
    moment, neighbours, luma = views.moment, views.neighbours, views.past[0]
    sizes = luma.height, luma.width, min(tile.columns, luma.width - tile.left)
    around = len(neighbours), views.frames, views.both_sides
    found = moment.seen is not moment.now, views.lines is not None
    situation = _Situation(*sizes, *around, *found, views.mode.measured, views.mode.shrunk)
    vectors = neighbours[-1].alignment.vectors if neighbours else _NO_MOTION
    sure = np.zeros_like(lately)
    _prove(situation, vectors, lately, spots, sure)
    return sure


@kernel
def _prove(situation: _Situation, vectors: Array, lately: Array, spots: Array, sure: Array) -> None:
    """Other damage of its like lowers a spot's threshold, and excuses the doubts about it."""
    harms, doubts = np.empty(len(spots), np.int64), np.empty(len(spots))
    for number in range(1, len(spots)):
        spot = spots[number]
        stubby = spot.bottom - spot.top < 3 * (spot.right - spot.left)
        if spot.kind == SCRATCH and stubby and not situation.scratched:
            spot.kind = _DUST
        bulk = _bulk(spot, situation)
        harm = min(np.log2(1 + bulk * spot.contrast**2 / _SLIGHT), HARMS - 1)
        proof, doubt, shown = _weighed(spot, situation, vectors, bulk, harm)
        surplus = spot.odds + proof - doubt - _THRESHOLD
        doubles = shown * (_DOUBLES + _HARMFUL_DOUBLES * harm)
        spot.margin, harms[number], doubts[number] = surplus - doubles, int(harm), doubt + doubles
        count = max(1 - shown, _LEAST_COUNT) * max(spot.peaks * (bulk < _SPECK), 1)
        for like in range(
            min(int(harm) + 1 + _LIKE_HARM, HARMS) * (min(surplus, spot.odds + 1) > 0)
        ):
            sure[0, like] += count
            sure[1, like] += count * (spot.kind > _HIT)
        if spot.kind in (_HOT, _HIT) and situation.neighbours:
            spot.kind = _HOT if spot.stays else _HIT
        elif situation.measured and not situation.neighbours and spot.kind != _HOT:
            spot.kind = _HIT
    for number in range(1, len(spots)):
        at = int(spots[number].kind > _HIT), harms[number]
        others = max(lately[at], (sure[at] - 1) / 2)
        spots[number].margin += others / (others + _HALF_DIRTY) * (_MOST_LOWERING + doubts[number])


@lean
def _weighed(
    spot: Any, situation: _Situation, vectors: Array, bulk: float, harm: float
) -> tuple[float, float, float]:
    """A spot's proof, the doubts about it, and from 0 to 1 how far it may be a thing that moves."""
    if spot.area < 0.5:
        return -np.inf, 0.0, 0.0  # nothing would change
    if spot.kind == _SMEARED and situation.smeared:
        return 0.0, 0.0, 0.0  # the dense stage has proved it
    if spot.kind == _SMEARED and abs(spot.contrast) < _TALLEST_GRAIN and spot.area > _SPECK:
        return -np.inf, 0.0, 0.0  # that is for `degrain`
    if not situation.neighbours:
        if situation.measured:
            return _MEASURED_STILL, 0.0, 0.0
        return 0.0, _ONE_SIDED, _UNPROVEN * (spot.kind != _HOT)
    if spot.kind == SCRATCH:
        return _PROOF, 0.0, 0.0  # the analysis has
    if spot.stays and (spot.kind <= _HIT or spot.area < 4):
        return _fixed(spot, vectors), 0.0, 0.0
    if spot.stays and situation.frames >= _LEAST_FRAMES:
        return -_STAYING, 0.0, 0.0  # a caption, or a border
    harmful = _HARMFUL * min(harm, _MOST_HARM)
    doubts, shown = harmful, _shown(spot, situation, bulk)
    faintness = _FAINT * np.log2(max(_PLAIN * (1 + shown) / abs(spot.contrast), 1))
    if situation.neighbours == 2:
        doubts += _DISAGREEING * min(spot.disagreement, 1) + _ONE_SIDED * (not situation.both_sides)
    elif spot.lasts:
        return -np.inf, 0.0, 0.0  # it has moved with the picture
    inset = min(spot.top, situation.height - spot.bottom)
    if spot.right - spot.left < situation.across:
        inset = min(inset, spot.left, situation.width - spot.right)
    doubts += (inset <= 0) * (_AT_THE_EDGE + harmful)
    # A film's weave brings the outermost rows and columns into view for a single frame.
    depth = min(spot.bottom, spot.right, situation.height - spot.top, situation.width - spot.left)
    return (
        _PROOF * (situation.neighbours == 2 and depth > PLACE) - faintness,
        doubts,
        shown,
    )


@lean
def _fixed(spot: Any, vectors: Array) -> float:
    """For a sensor's defect, which stays in the running mean, and never moves with the picture."""
    if not spot.sharp:
        return -np.inf  # it has healed, and only the mean still has it
    row = min((spot.top + spot.bottom) // (2 * BLOCK_ROWS), len(vectors) - 1)
    column = min((spot.left + spot.right) // (2 * BLOCK_ROWS), vectors.shape[1] - 1)
    moving = max(abs(vectors[row, column, 0]), abs(vectors[row, column, 1])) >= _MOVING
    return _FIXED_PROOF if not spot.lasts else -np.inf if moving else 0.0


@lean
def _bulk(spot: Any, situation: _Situation) -> float:
    """Its area at the usual size, or less if it is a line, or a cloud of specks."""
    height, width = spot.bottom - spot.top, spot.right - spot.left
    if spot.kind == _DASHES and width >= situation.across:
        return 1.0  # a link loses whole rows, and nothing that moves is so long
    each = spot.area / max(spot.peaks, 1) ** max(1 - spot.area / (_SOLID * height * width), 0)
    scale = min(_USUAL_SIDE / min(situation.height, situation.width), situation.shrunk)
    return float(min(each, (2 * spot.area / max(height, width)) ** 2) * scale**2)


@lean
def _shown(spot: Any, situation: _Situation, bulk: float) -> float:
    """From 0 to 1. A thing that moves is on both sides, unless it has just come into view."""
    less, more = min(spot.shown[0], spot.shown[1]) ** 2, max(spot.shown[0], spot.shown[1]) ** 2
    # Little that moves has a lost block's edges, so that needs more doubles.
    half = (
        _HALF_SHOWN * (4 if spot.kind == _BLOCKS and _LEAST_BLOCK < spot.area < _HUGE else 1)
    ) ** 2
    less, more = less / (less + half), more / (more + half)
    # Other dirt is seldom as large as a large spot, so for that one side is enough.
    enough = min(max(bulk / _HUGE, 1 / 3), 1) if situation.both_sides else 1
    return float(less + enough * (more - less))
