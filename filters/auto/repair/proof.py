"""What the other frames say for a spot's being damage, or against it."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...picture import Array
from ..analysis.moment import COARSER
from ..canvas import LEVEL
from ..motion.warp import BLOCK_ROWS
from ..network.tiles import Tile
from .views import CELLS, KINDS, MEDIAN_5, OTHER, PAST, PATTERN, Views

PROOF = 3.5
"""In nats: for a spot that is in this frame alone."""
_FIXED_PROOF = 2.0  # for one that stands while the picture moves

# A spot of more than so many fours of cells loses nats for each doubling: large dirt is rare, and
# large things that move are not.
_SMALL_SPOT, _SIZE_COST, _MOST_SIZE_COST = 8, 0.9, 3.0
# A change of this size within so many fours of cells makes a spot doubtful, by up to so many nats.
_RESTLESS, _NEARBY, _UNREST_COST = 40 * LEVEL, (17, 17), 5.5
# An instrument's still has no other frame to prove a track by, and little that looks like one.
_MEASURED_STILL = 3.0
# With fewer than two other frames, a thing that has just come into view looks the same.
_ONE_SIDED = 1.5
# Among other dirt, up to this share of those doubts is excused.
_EXCUSED = 0.8
_GRAIN = 8 * LEVEL
# In samples a frame. At less, a sensor's defect overlaps itself in the moved frame.
_MOVING = 1.5
# These kinds are in one frame only, and are too large to be taken for a sensor's defects.
_PASSES = np.isin(KINDS, ("dashes", "dust", "blocks"))
_SMEARED, _HOT, _HIT = map(KINDS.index, ("smeared impulses", "hot pixels", "radiation hits"))


@dataclass(frozen=True)
class Proposal:
    """What the network makes of a tile."""

    tile: Tile
    given: Array
    """The cells of the frame and of the candidates."""
    cells: Array
    answer: Array
    odds: Array
    """The log-odds of damage in each four cells."""
    scores: Array
    """For each of `KINDS`, there."""
    dirtiness: float
    """From 0 to 1: how much other damage the tile has lately had."""


def proof(views: Views, proposal: Proposal, spots: Array, kinds: Array) -> Array:
    """In nats, for each place. `spots` has their numbers, and `kinds` each one's kind.

    It corrects `kinds` too, as one frame cannot tell a hot pixel from a radiation hit.
    """
    if not views.neighbours and views.mode.measured:
        kinds[kinds != _HOT] = _HIT
        return np.full(spots.shape, _MEASURED_STILL)
    if not views.neighbours:
        # Smeared impulses are many, so the dense stage would have counted them. This is a pattern.
        pattern = (kinds == _SMEARED) & (views.moment.seen is views.moment.now)
        return np.where(pattern, -np.inf, -_ONE_SIDED * _PASSES[kinds]).take(spots)
    now, past, other, median, unfixed = (
        proposal.given[n, :4].reshape(4, -1) for n in (0, PAST, OTHER, MEDIAN_5, PATTERN)
    )
    mended = proposal.cells[:4].reshape(4, -1)
    change = cv2.absdiff(now, mended)

    def total(sizes: Array) -> Array:
        """For each spot, with each sample weighed by its change."""
        weighted = cv2.multiply(sizes, change, dtype=cv2.CV_32F).sum(axis=0)
        weighted = weighted.reshape(proposal.cells.shape[1:])
        weighted = cv2.resize(weighted, spots.shape[::-1], interpolation=cv2.INTER_AREA)
        return np.bincount(spots.ravel(), weighted.ravel(), len(kinds))

    def shows(view: Array) -> Array:
        return total(cv2.subtract(cv2.absdiff(view, mended), cv2.absdiff(view, now))) > 0

    lasts, passes = shows(other), _PASSES[kinds]
    result = np.full(spots.shape, -np.inf, np.float32)
    if views.proves_dust or passes[1:].any():
        areas = np.bincount(spots.ravel()) * (COARSER**2 if views.mode.coarse else 1)
        doubts = (_SIZE_COST * np.log2(np.maximum(areas / _SMALL_SPOT, 1))).clip(0, _MOST_SIZE_COST)
        differ = total(cv2.absdiff(past, other) - _GRAIN) / (total(change) + 1)
        doubts = np.where(lasts, np.inf, doubts + _UNREST_COST * differ.clip(0, 0.5))
        doubts = doubts.take(spots) + _UNREST_COST * _unrest(proposal)
        doubts += _ONE_SIDED * (not views.proves_dust) + PROOF * _on_the_edge(views, proposal.tile)
        result = PROOF * views.both_sides - doubts * (1 - _EXCUSED * proposal.dirtiness)
    if not passes[1:].all():
        # A sensor's defect stays in the running mean, and never moves with the picture.
        stays, sensor = ~shows(unfixed), np.isin(kinds, (_HOT, _HIT))
        kinds[sensor] = np.where(stays, _HOT, _HIT)[sensor]
        healed = sensor & shows(median)  # the mean still has it, and this frame has not
        fixed = np.where(passes | healed, -np.inf, _FIXED_PROOF * (stays & ~lasts)).take(spots)
        fixed[lasts.take(spots) & _moving(views, proposal.tile)] = -np.inf
        result = np.maximum(result, fixed)
    return result


def _on_the_edge(views: Views, tile: Tile) -> Array:
    """What comes into view there is in no other frame."""
    side, shape = 2 * CELLS.side, views.moment.now[0].picture.shape
    down, across = (
        ~np.isin(np.arange(each.start, each.stop), np.arange(1, (size - 1) // side))
        for each, size in zip(tile.window(side), shape, strict=True)
    )
    return np.asarray(down[:, np.newaxis] | across)


def _moving(views: Views, tile: Tile) -> Array:
    side, vectors = 2 * CELLS.side, views.neighbours[-1].alignment.vectors
    rows, columns = (
        np.arange(each.start, each.stop) * side // BLOCK_ROWS for each in tile.window(side)
    )
    moving = np.maximum(np.abs(vectors[..., 0]), np.abs(vectors[..., 1])) >= _MOVING
    return np.asarray(moving.take(rows, 0, mode="clip").take(columns, 1, mode="clip"))


def _unrest(proposal: Proposal) -> Array:
    """From 0 to 1: how much has plainly changed nearby since the past, beside what is repaired.

    A thing that has moved leaves as much behind as it brings. Dirt leaves nothing.
    """
    mended, sizes = proposal.cells[0], []
    for each, least in (proposal.given[PAST, 0], _RESTLESS), (proposal.given[0, 0], 0):
        excess = cv2.absdiff(each, mended).astype(np.float32)
        excess = cv2.threshold(excess, least, 0, cv2.THRESH_TOZERO)[1]
        small = cv2.resize(excess * excess, proposal.odds.shape[::-1], interpolation=cv2.INTER_AREA)
        sizes.append(cv2.blur(small, _NEARBY))
    return np.asarray(sizes[0] / (sizes[0] + sizes[1] + 1))
