"""Sets what a spot needs: more where a mistake would erase a part of the picture."""

import numpy as np

from ...picture import Array
from ..canvas import LEVEL
from .clues import scale_of
from .spots import WITNESSES
from .views import MEDIAN_5, Views

# A repair is large from this sum of squared changes. Each time that it grows by e it needs so many
# nats more: in a still, and from `dust`.
_LARGE, _UNPROVEN, _DUSTED = 5e5 * LEVEL**2, 1.2, 0.4
# A film's weave brings a strip of this depth into view for one frame. It needs so many nats,
# for each neighbour that has moved away from that edge by so many samples.
_STRIP, _WEAVE, _LEAST_WEAVE = 8, 4.0, 0.5
# So many nats, each time that the fine detail round a spot outgrows its contrast by e.
_HIDDEN, _DETAIL = 4.0, WITNESSES.index(MEDIAN_5)
# In measurements these log-odds from the repair network are enough. An instrument's hot pixels can
# be so many that a tile is one spot, which the classifier takes for texture.
_MEASURED = 2.5


def margins(views: Views, spots: Array, odds: Array) -> Array:
    """How far each spot passes its threshold, from the classifier's log-odds."""
    if views.mode.measured and not views.proves_dust:
        odds = np.maximum(odds, spots["odds"] - _MEASURED)
    return np.asarray(odds - thresholds(views, spots))


def thresholds(views: Views, spots: Array) -> Array | float:
    """The log-odds that each spot needs."""
    if not views.proves_dust and (views.neighbours or views.mode.measured or views.smeared):
        return 0
    size = np.log1p(spots["area"] * (scale_of(views) * spots["contrast"]) ** 2 / _LARGE)
    if not views.proves_dust:
        return np.asarray(_UNPROVEN * (1 + size))
    hidden = np.log(np.maximum(spots["misfit"][:, _DETAIL] / np.abs(spots["contrast"]), 1))
    return np.asarray(_DUSTED * size + _HIDDEN * hidden + _WEAVE * _unseen(views, spots))


def _unseen(views: Views, spots: Array) -> Array:
    """For a spot that lies along an edge: how many neighbours do not have that edge in view."""
    luma, moves = views.past[0], np.array([each.move() for each in views.neighbours])
    top, bottom, left, right = (spots[side] for side in ("top", "bottom", "left", "right"))
    depths = np.array([bottom, right, luma.height - top, luma.width - left])
    lacking = np.sum(np.hstack([-moves, moves]) > _LEAST_WEAVE, axis=0)[:, np.newaxis]
    long = np.maximum(bottom - top, right - left) > 2 * _STRIP
    return np.asarray(long * (lacking * (depths <= _STRIP)).max(axis=0))
