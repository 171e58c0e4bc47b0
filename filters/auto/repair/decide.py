"""Decides spot by spot which of the network's changes to make."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from ...picture import Array
from ..canvas import LEVEL
from .proof import PROOF, Proposal, proof
from .travellers import travels
from .views import CELLS, KINDS, MEDIAN_3, MEDIAN_5, OTHER, PAST, Views

_LEAST_CHANGE = 3 * LEVEL // 2
# A spot is where the log-odds pass the first. Its repair reaches so many cells further.
_SPOT_ODDS, _REACH = -1.0, np.ones((5, 5), np.uint8)
_PLAIN, _OFF_THE_SCALE, _SPILL = 8 * LEVEL, 256 * LEVEL, 12
# The network can take strong grain for impulses: in more samples than this, and by less than this.
_GRAIN_SHARE, _TALLEST_GRAIN = 0.22, 100 * LEVEL
# See `_finished`: the least log-odds, and how far outside.
_FINISHED_ODDS, _OUTSIDE = -3.0, 12 * LEVEL
# A tile's dirtiness from which damage abounds; and a small spot, in fours of cells.
_ABUNDANT, _SMALL_SPOT = 0.7, 24
_SCRATCH = KINDS.index("scratches")


@dataclass(frozen=True)
class Decision:
    cells: Array
    places: Array
    """Whether each four cells lie in a spot that was repaired."""
    spots: Array
    """How many were repaired, of each of `KINDS`."""
    damaged: int
    """How many luma samples plainly changed."""


def least_odds(views: Views, threshold: float) -> float:
    """Below these, no proof can save a spot."""
    return threshold - PROOF * bool(views.neighbours or views.mode.measured)


def decide(views: Views, proposal: Proposal, threshold: float, hurried: bool) -> Decision | None:
    """A spot needs log-odds of `threshold` somewhere, counting what the other frames prove."""
    if hurried and proposal.dirtiness > _ABUNDANT:
        return _by_odds(views, proposal, threshold)
    proposal = _finished(proposal) if views.both_sides else proposal
    tile, odds = proposal.tile, proposal.odds
    likely = odds > min(_SPOT_ODDS, least_odds(views, threshold))
    count, labels = cv2.connectedComponents(likely.view(np.uint8))
    spots, inside = labels.astype(np.intp), np.flatnonzero(likely)
    scores = proposal.scores.reshape(len(KINDS), -1).take(inside, axis=1)
    kinds = np.argmax([np.bincount(spots.take(inside), each, count) for each in scores], axis=0)
    odds = odds + proof(views, proposal, spots, kinds)
    proven = np.bincount(spots[likely & (odds > threshold)], minlength=count) > 0
    if views.proves_dust:
        # Where dirt abounds, every small spot has its double.
        large = np.bincount(spots.ravel()) > _SMALL_SPOT * (proposal.dirtiness > _ABUNDANT)
        for number in np.flatnonzero(proven & large & (kinds != _SCRATCH)):
            box = 2 * np.array(cv2.boundingRect((labels == number).view(np.uint8)))
            proven[number] = not travels(views, proposal, box)
    # Only the analysis can tell a scratch from a door frame: it sees the whole picture.
    columns = views.scratched[tile.window(2 * CELLS.side)[1]]
    allowed = proven.take(spots) & ((kinds != _SCRATCH).take(spots) | columns)
    if not allowed.any():
        return None
    own = tile.own(2 * CELLS.side)
    made = np.bincount(spots[own][allowed[own]], minlength=count) > 0
    cells, damaged = _changed(proposal, allowed)
    if views.moment.seen is views.moment.now and _is_grain(proposal, damaged):
        return None
    return Decision(cells, allowed, np.bincount(kinds[made], minlength=len(KINDS)), damaged)


def _by_odds(views: Views, proposal: Proposal, threshold: float) -> Decision | None:
    """Where damage abounds and time is short, the network's odds alone decide."""
    sure = proposal.odds > threshold
    kinds = np.argmax([each[sure].sum() for each in proposal.scores])
    if kinds == _SCRATCH:
        sure &= views.scratched[proposal.tile.window(2 * CELLS.side)[1]]
    cells, damaged = _changed(proposal, sure)
    if not damaged or (views.moment.seen is views.moment.now and _is_grain(proposal, damaged)):
        return None
    return Decision(cells, sure, (np.arange(len(KINDS)) == kinds).astype(int), damaged)


def _finished(proposal: Proposal) -> Proposal:
    """The network hedges. What it leaves well outside two neighbours that agree, they replace."""
    past, other, mended = (
        each[:4].reshape(4, -1)
        for each in (proposal.given[PAST], proposal.given[OTHER], proposal.cells)
    )
    middle, apart = cv2.addWeighted(past, 0.5, other, 0.5, 0), cv2.absdiff(past, other)
    likely = (proposal.odds > _FINISHED_ODDS).repeat(2, 0).repeat(2, 1).ravel()
    outside = cv2.subtract(cv2.absdiff(mended, middle), apart) > _OUTSIDE
    cells, answer = proposal.cells.copy(), proposal.answer.copy()
    cv2.copyTo(middle, (outside & likely).view(np.uint8), cells[:4].reshape(4, -1))
    return replace(proposal, cells=cells, answer=answer)


def _is_grain(proposal: Proposal, damaged: int) -> bool:
    """Whether the damage is nearly everywhere, and nowhere tall. That is for `degrain`."""
    if damaged < _GRAIN_SHARE * proposal.cells[:4].size:
        return False
    sizes = cv2.absdiff(proposal.given[0, 0], proposal.cells[0])
    return bool(np.mean(sizes > _TALLEST_GRAIN) < 1e-3)


def _changed(proposal: Proposal, allowed: Array) -> tuple[Array, int]:
    """The cells with the changes in and near the `allowed` places, and how many are plain."""
    places = cv2.resize(allowed.view(np.uint8), None, None, 2, 2, cv2.INTER_NEAREST)
    near, cells = cv2.dilate(places, _REACH).view(np.bool_), proposal.given[0].copy()
    mended, own, damaged = _settled(proposal), proposal.tile.own(CELLS.side), 0
    for sample, result in enumerate(cells):
        sizes = cv2.absdiff(result, mended[sample])
        wanted = near & (sizes >= _LEAST_CHANGE)
        wanted |= near & (sizes > _OFF_THE_SCALE)
        cv2.copyTo(mended[sample], wanted.view(np.uint8), result)
        damaged += int(np.count_nonzero((wanted & (sizes > _PLAIN))[own])) if sample < 4 else 0
    return cells, damaged


def _settled(proposal: Proposal) -> Array:
    """The network misses by a share of a change, there and beside it. Off the scale that shows."""
    now, mended = proposal.given[0], proposal.cells
    sizes = cv2.absdiff(now.reshape(len(now), -1), mended.reshape(len(now), -1)).reshape(now.shape)
    if sizes.max() <= _OFF_THE_SCALE:
        return mended
    medians = np.sort(proposal.given[[MEDIAN_3, MEDIAN_5]], axis=0)
    mended = np.where(sizes > _OFF_THE_SCALE, mended.clip(*medians), mended)
    return np.where(sizes < cv2.dilate(sizes.max(axis=0), _REACH) // _SPILL, now, mended)
