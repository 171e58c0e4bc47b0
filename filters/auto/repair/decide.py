"""Decides spot by spot which of the network's changes to make."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...picture import Array
from ..canvas import LEVEL
from ..network.cells import STEPS, ZERO
from ..network.tiles import Tile
from .travellers import travels
from .views import CELLS, KINDS, OTHER, TOUCH, Views

# A sample changes only if its own log-odds reach this, and only by a step that shows.
_LEAST_TOUCH, _LEAST_CHANGE = ZERO - 1 * STEPS, 3 * LEVEL // 4
# A spot is where the log-odds pass the first. Its repair reaches so many cells further.
_SPOT_ODDS, _REACH = -1.0, np.ones((5, 5), np.uint8)
_PLAIN = 8 * LEVEL
_PASSING = [KINDS.index(each) for each in ("dashes", "dust", "blocks")]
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
    kinds: Array
    """The likeliest of `KINDS` there."""


@dataclass(frozen=True)
class Decision:
    cells: Array
    spots: Array
    """How many were repaired, of each of `KINDS`."""
    damaged: int
    """How many luma samples plainly changed."""


def decide(views: Views, proposal: Proposal, threshold: float) -> Decision | None:
    """A spot needs odds of `threshold` somewhere, and proof from the other frames."""
    now, tile, odds = proposal.given[0], proposal.tile, proposal.odds
    likely = (odds > min(_SPOT_ODDS, threshold)).view(np.uint8)
    count, labels, boxes, _ = cv2.connectedComponentsWithStats(likely)
    spots, sure = labels.astype(np.intp), odds > threshold
    votes = np.bincount(
        spots[sure] * len(KINDS) + proposal.kinds[sure], minlength=count * len(KINDS)
    ).reshape(count, -1)
    proven, kinds = votes.sum(axis=1) > 0, votes.argmax(axis=1)
    if views.neighbours and (passing := proven & np.isin(kinds, _PASSING)).any():
        proven &= ~(passing & _lasting(proposal, spots, count))
    if views.proves_dust:
        for number in np.flatnonzero(proven & (kinds != _SCRATCH)):
            proven[number] = not travels(views, tile, now, proposal.cells, 2 * boxes[number, :4])
    # Only the analysis can tell a scratch from a door frame: it sees the whole picture.
    columns = views.scratched[tile.window(2 * CELLS.side)[1]]
    allowed = proven.take(spots) & ((kinds != _SCRATCH).take(spots) | columns)
    if not allowed.any():
        return None
    near = cv2.resize(allowed.view(np.uint8), None, None, 2, 2, cv2.INTER_NEAREST)
    sizes = _distances(now, proposal.cells)
    wanted = (proposal.answer[TOUCH][list(CELLS.groups)] > _LEAST_TOUCH) & (sizes >= _LEAST_CHANGE)
    wanted &= cv2.dilate(near, _REACH).view(np.bool_)
    inner, own = (slice(4), *tile.own(CELLS.side)), tile.own(2 * CELLS.side)
    made = np.bincount(spots[own][allowed[own]], minlength=count) > 0
    return Decision(
        np.where(wanted, proposal.cells, now),
        np.bincount(kinds[made], minlength=len(KINDS)),
        int(np.count_nonzero(wanted[inner] & (sizes[inner] > _PLAIN))),
    )


def _lasting(proposal: Proposal, spots: Array, count: int) -> Array:
    """For each spot: whether the other frame is more like it than like its repair."""
    now, other, mended = (
        each[:4].astype(np.float32)
        for each in (proposal.given[0], proposal.given[OTHER], proposal.cells)
    )
    nearer = ((now - mended) * (2 * other - now - mended)).sum(axis=0)
    nearer = cv2.resize(nearer, spots.shape[::-1], interpolation=cv2.INTER_AREA)
    return np.bincount(spots.ravel(), nearer.ravel(), count) > 0


def _distances(one: Array, other: Array) -> Array:
    return cv2.absdiff(one.reshape(len(one), -1), other.reshape(len(one), -1)).reshape(one.shape)
