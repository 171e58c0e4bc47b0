"""Decides spot by spot which of the network's changes to make."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...picture import Array
from ..analysis.moment import COARSER
from ..canvas import LEVEL
from ..network.cells import STEPS, ZERO
from ..network.tiles import Tile
from .travellers import travels
from .views import CELLS, KINDS, OTHER, PAST, TOUCH, Views

# A sample changes only if its own log-odds reach this, and only by a step that shows.
_LEAST_TOUCH, _LEAST_CHANGE = ZERO - 1 * STEPS, 3 * LEVEL // 4
# A spot is where the log-odds pass the first. Its repair reaches so many cells further.
_SPOT_ODDS, _REACH = -1.0, np.ones((5, 5), np.uint8)
_PLAIN = 8 * LEVEL
# In nats: for a spot that neither the frame before nor the next shows. A spot of more than so many fours of
# cells loses some for each doubling, as large dirt is rare, and large things that move are not.
_PROOF, _SMALL_SPOT, _SIZE_COST, _MOST_SIZE_COST = 2.5, 8, 0.7, 2.5
# A change of this size within so many fours of cells makes a spot doubtful, by up to so many nats.
_RESTLESS, _NEARBY, _UNREST_COST = 40 * LEVEL, (17, 17), 5.0
_PASSES = np.isin(KINDS, ("dashes", "dust", "blocks"))
"""Which kinds are in one frame only, and are too large to be taken for a sensor's defects."""
_SCRATCH = KINDS.index("scratches")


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


@dataclass(frozen=True)
class Decision:
    cells: Array
    spots: Array
    """How many were repaired, of each of `KINDS`."""
    damaged: int
    """How many luma samples plainly changed."""


def least_odds(views: Views, threshold: float) -> float:
    """Below these, no proof can save a spot."""
    return threshold - _PROOF * views.both_sides


def decide(views: Views, proposal: Proposal, threshold: float) -> Decision | None:
    """A spot needs log-odds of `threshold` somewhere, counting what the other frames prove."""
    tile, odds = proposal.tile, proposal.odds
    likely = odds > min(_SPOT_ODDS, least_odds(views, threshold))
    count, labels = cv2.connectedComponents(likely.view(np.uint8))
    spots, inside = labels.astype(np.intp), np.flatnonzero(likely)
    scores = proposal.scores.reshape(len(KINDS), -1).take(inside, axis=1)
    kinds = np.argmax([np.bincount(spots.take(inside), each, count) for each in scores], axis=0)
    if views.proves_dust or (views.neighbours and _PASSES[kinds[1:]].any()):
        odds = odds + _proof(views, proposal, spots, kinds)
    proven = np.bincount(spots[likely & (odds > threshold)], minlength=count) > 0
    if views.proves_dust:
        for number in np.flatnonzero(proven & (kinds != _SCRATCH)):
            box = 2 * np.array(cv2.boundingRect((labels == number).view(np.uint8)))
            proven[number] = not travels(views, tile, proposal.given[0], proposal.cells, box)
    # Only the analysis can tell a scratch from a door frame: it sees the whole picture.
    columns = views.scratched[tile.window(2 * CELLS.side)[1]]
    allowed = proven.take(spots) & ((kinds != _SCRATCH).take(spots) | columns)
    if not allowed.any():
        return None
    own = tile.own(2 * CELLS.side)
    made = np.bincount(spots[own][allowed[own]], minlength=count) > 0
    cells, damaged = _changed(proposal, allowed)
    return Decision(cells, np.bincount(kinds[made], minlength=len(KINDS)), damaged)


def _proof(views: Views, proposal: Proposal, spots: Array, kinds: Array) -> Array:
    """In nats: what the other frames say for each place's being damage, or against it.

    Nothing that they say counts against the kinds that may last, such as hot pixels.
    """
    areas = np.bincount(spots.ravel()) * (COARSER**2 if views.coarse else 1)
    doubts = (_SIZE_COST * np.log2(np.maximum(areas / _SMALL_SPOT, 1))).clip(max=_MOST_SIZE_COST)
    doubts += _doubts(proposal, spots, len(kinds))
    proof = _PROOF * views.both_sides - doubts.take(spots) - _UNREST_COST * _unrest(proposal)
    return np.asarray(np.maximum(proof, np.where(_PASSES[kinds], -np.inf, 0).take(spots)))


def _doubts(proposal: Proposal, spots: Array, count: int) -> Array:
    """For each spot, in nats: that the two frames differ there, beyond what grain explains.

    It is endless if the other frame is more like the spot than like its repair.
    """
    now, past, other = (proposal.given[n, :4].reshape(4, -1) for n in (0, PAST, OTHER))
    mended = proposal.cells[:4].reshape(4, -1)
    change = cv2.absdiff(now, mended)

    def total(sizes: Array) -> Array:
        weighted = cv2.multiply(sizes, change, dtype=cv2.CV_32F).sum(axis=0)
        weighted = weighted.reshape(proposal.cells.shape[1:])
        weighted = cv2.resize(weighted, spots.shape[::-1], interpolation=cv2.INTER_AREA)
        return np.bincount(spots.ravel(), weighted.ravel(), count)

    lasts = total(cv2.subtract(cv2.absdiff(other, mended), cv2.absdiff(other, now))) > 0
    differ = total(cv2.absdiff(past, other) - _PLAIN) / (total(change) + 1)
    return np.where(lasts, np.inf, _UNREST_COST * differ.clip(0, 0.5))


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


def _changed(proposal: Proposal, allowed: Array) -> tuple[Array, int]:
    """The cells with the changes in and near the `allowed` places, and how many are plain."""
    near = cv2.resize(allowed.view(np.uint8), None, None, 2, 2, cv2.INTER_NEAREST)
    near, cells = cv2.dilate(near, _REACH).view(np.bool_), proposal.given[0].copy()
    touched = (proposal.answer[TOUCH] > _LEAST_TOUCH) & near
    own, damaged = proposal.tile.own(CELLS.side), 0
    for sample, (result, mended) in enumerate(zip(cells, proposal.cells, strict=True)):
        sizes = cv2.absdiff(result, mended)
        wanted = touched[CELLS.groups[sample]] & (sizes >= _LEAST_CHANGE)
        cv2.copyTo(mended, wanted.view(np.uint8), result)
        damaged += np.count_nonzero((wanted & (sizes > _PLAIN))[own]) if sample < 4 else 0
    return cells, int(damaged)
