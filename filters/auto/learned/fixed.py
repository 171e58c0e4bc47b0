"""Finds the sharp defects that stand still while the picture moves, one sample at a time.

The repair network misses many of those in texture, and does not trust one that is alone. A small
sibling judges only the peaks of the running mean, in which whatever moves is blurred.
"""

from dataclasses import replace

import numpy as np

from ...jit import kernel
from ...picture import Array
from ...simd import LANES, load, store
from .. import network
from ..canvas import LEVEL, LIMIT, MARGIN, Canvas, beyond
from ..draft import Draft
from .mean import RunningMean

SIDE = 11
CLUES = 2 * SIDE**2 + 3
"""Squares of the mean and of the frame; the peak's height, the mean's age, the edge's nearness."""
LEAST_FRAMES = 3

_LEAST_HEIGHT = 12 * LEVEL
# Each frame searches so many samples of one plane, and judges so many of their highest peaks:
# few while none has proved a defect.
_SEARCHED, _FEW, _MANY = 260_000, 96, 2500
# In nats. The demand falls by a step each time that the sure cases double beyond the strays.
_MOST_DEMAND, _DEMAND_STEP, _SURE, _STRAYS = 5.5, 1.5, 3.0, 6
# A sample with these odds is judged again in the next frame.
_WATCHED = -1.0


class FixedDefects:
    def __init__(self, suspicion: float) -> None:
        self._suspicion, self._mean = suspicion, RunningMean()
        self._watched: dict[int, Array] = {}
        """For each plane, rows of (y, x)."""
        self._turn = self._sure = 0
        self._last: Draft | None = None

    def repair(self, draft: Draft) -> Draft:
        if draft.graphics or draft.scales[0].stretched:
            return draft
        if self._last and self._last.seen == draft.seen:
            return replace(self._last, picture=draft.picture)
        self._mean.add(draft.repaired)
        if self._mean.frames >= LEAST_FRAMES:
            self._search()
        demand = max(_MOST_DEMAND - _DEMAND_STEP * np.log2(max(self._sure / _STRAYS, 1)), 0)
        planes, count, self._sure = list(draft.repaired), 0, 0
        for number, places in self._watched.items():
            odds, values = self._judge(planes[number], self._mean.planes[number], places)
            self._sure += int(np.count_nonzero(odds > _SURE))
            self._watched[number] = places[odds > _WATCHED][:_MANY]
            if (proven := odds > demand).any():
                planes[number] = _with(planes[number], places[proven], values[proven])
                count += int(np.count_nonzero(proven))
        self._last = replace(draft, repaired=tuple(planes), fixed_defects=count)
        return self._last

    def _search(self) -> None:
        bands = [
            (number, top)
            for number, plane in enumerate(self._mean.planes)
            for top in range(0, plane.height, _band_rows(plane))
        ]
        number, top = bands[self._turn % len(bands)]
        mean, self._turn = self._mean.planes[number], self._turn + 1
        bottom = min(top + _band_rows(mean), mean.height)
        new = peaks(mean, top, bottom, _MANY if self._sure else _FEW)
        flat = np.unique(np.vstack([new, self._watched.get(number, new)]) @ (mean.width, 1))
        self._watched[number] = np.stack(np.divmod(flat, mean.width), axis=1)

    def _judge(self, now: Canvas, mean: Canvas, places: Array) -> tuple[Array, Array]:
        """The odds of a defect at each place, and the counts that would belong there."""
        if not len(places):
            return np.empty(0), np.empty(0)
        clues = describe(now, mean, places, self._mean.frames)[..., np.newaxis, np.newaxis]
        odds, change = (each.ravel() for each in network.run("fixed", clues))
        return odds + self._suspicion, now.picture[tuple(places.T)] + LEVEL * change


def _band_rows(plane: Canvas) -> int:
    return -(-plane.height // -(-plane.picture.size // _SEARCHED))


def _with(canvas: Canvas, places: Array, values: Array) -> Canvas:
    result = canvas.copy()
    result.picture[tuple(places.T)] = values.clip(-LIMIT, LIMIT)
    result.mirror()
    return result


def peaks(mean: Canvas, top: int, bottom: int, most: int) -> Array:
    """The samples that stand out most from their surroundings, as rows of (y, x)."""
    scores = np.empty((bottom - top, mean.data.shape[1]), np.int16)
    _score(mean.data, top, scores)
    flat = np.flatnonzero(scores.ravel() > 0)
    places = np.stack(np.divmod(flat, scores.shape[1]), axis=1) + (top, -MARGIN)
    inside = (places[:, 1] >= 0) & (places[:, 1] < mean.width)
    return places[inside][np.argsort(-scores.ravel()[flat[inside]], kind="stable")[:most]]


@kernel
def _score(mean: Array, top: int, scores: Array) -> None:
    """Two samples away clears a cluster of up to 3x3, on one side at least."""
    stride = mean.shape[1]
    for n in range(0, scores.size, LANES):
        at = (MARGIN + top) * stride + n
        across = 0.5 * (load(mean, at - 2) + load(mean, at + 2))
        down = 0.5 * (load(mean, at - 2 * stride) + load(mean, at + 2 * stride))
        height = abs(beyond(load(mean, at), across, down))
        wide = abs(load(mean, at - 4) - load(mean, at + 4))
        tall = abs(load(mean, at - 4 * stride) - load(mean, at + 4 * stride))
        store(scores, n, LEVEL * max(height - _LEAST_HEIGHT, 0) / (wide + tall + _LEAST_HEIGHT))


def describe(now: Canvas, mean: Canvas, places: Array, frames: int) -> Array:
    """The network's input, in levels: (count, CLUES)."""
    clues = np.empty((len(places), CLUES), np.float32)
    squares = [each.windows(places - SIDE // 2, (SIDE, SIDE)) for each in (mean, now)]
    clues[:, :-3] = np.hstack(squares).reshape(len(places), -1) * np.float32(1 / LEVEL)
    ring = clues[:, SIDE**2 // 2 + np.array([-2, 2, -2 * SIDE, 2 * SIDE])]
    inset = np.minimum(places, (now.height - 1, now.width - 1) - places).min(axis=1)
    clues[:, -3] = clues[:, SIDE**2 // 2] - ring.mean(axis=1)
    clues[:, -2], clues[:, -1] = 1 / frames, (inset < SIDE // 2) / (1 + inset)
    return clues
