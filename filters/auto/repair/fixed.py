"""Finds the sharp defects that stand still while the picture moves, one sample at a time.

The repair network misses many of those in one colour channel and on the border. A small
sibling classifies only the peaks of the running mean, in which whatever moves is blurred.
"""

from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np

from ...jit import kernel
from ...picture import Array
from ...simd import LANES, load, store
from ...threads import run_all
from ..analysis.mean import RunningMean
from ..canvas import LEVEL, LIMIT, MARGIN, Canvas, beyond
from ..draft import Draft
from ..network.runtime import CPU, network

SIDE = 11
CLUES = 2 * SIDE**2 + 3
"""Squares of the mean and of the frame; the peak's height, the mean's age, the edge's nearness."""
LEAST_FRAMES = 3

_LEAST_HEIGHT = 12 * LEVEL
# Each frame searches so many samples of one plane, and classifies so many of their highest peaks:
# a few, and more for each sure defect.
_SEARCHED, _FEW, _PER_SURE = 260_000, 96, 12
_MOST, _MOST_WHEN_FAST = 2500, 400
# When fast, it searches only this often, and still less among dense noise.
_PERIOD, _NOISY_PERIOD = 3, 8
# In nats. The threshold falls by a step each time that sure cases double beyond the false alarms.
_HIGHEST_THRESHOLD, _THRESHOLD_STEP, _SURE, _FALSE_ALARMS = 4.5, 1.5, 3.0, 6
# A sample with the first odds is classified again in the next frame.
_WATCHED, _LIKELY = -1.0, 1.0
_AROUND, _KEY = np.array(list(np.ndindex(3, 3))) - 1, np.array([1 << 32, 1])


class FixedDefects:
    """Searches a band of one plane in each frame, and keeps watch on the suspects that it finds."""

    def __init__(self, suspicion: float, fast: bool) -> None:
        self._fast, self._most = fast, _MOST_WHEN_FAST if fast else _MOST
        self._suspicion, self._mean = suspicion, RunningMean()
        self._watched: defaultdict[int, Array] = defaultdict(lambda: np.empty((0, 2), np.int64))
        """For each plane, rows of (y, x)."""
        self._proven = self._watched.copy()
        self._frames = self._turn = self._sure = 0
        self._last: Draft | None = None

    def repair(self, draft: Draft) -> Draft:
        """Measurements are left to the repair network, which knows stars."""
        if draft.graphics or draft.scales[0].stretched:
            return draft
        if self._last and self._last.seen == draft.seen:
            return replace(self._last, picture=draft.picture)
        self._frames += 1
        period = (_NOISY_PERIOD if draft.noisy_samples else _PERIOD) if self._fast else 1
        if self._frames % period == 0 or self._frames <= LEAST_FRAMES:
            self._mean.add(draft.repaired)
            if self._mean.frames >= LEAST_FRAMES:
                self._search()
        elif not any(map(len, self._proven.values())):
            return draft
        threshold = max(
            _HIGHEST_THRESHOLD - _THRESHOLD_STEP * np.log2(max(self._sure / _FALSE_ALARMS, 1)), 0
        )
        tasks = [partial(self._repaired, *each, threshold) for each in enumerate(draft.repaired)]
        planes, sure = zip(*run_all(tasks), strict=True)
        self._sure = sum(sure)
        count = sum(len(self._proven[number]) for number in range(len(planes)))
        self._last = replace(draft, repaired=planes, fixed_defects=count)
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
        new = peaks(mean, top, bottom, min(_FEW + _PER_SURE * self._sure, self._most))
        places = np.vstack([self._watched[number], new])
        self._watched[number] = places[np.unique(places @ _KEY, return_index=True)[1]]

    def _repaired(self, number: int, now: Canvas, threshold: float) -> tuple[Canvas, int]:
        """The plane, and the number of its sure defects."""
        if not len(places := self._watched[number]):
            return now, 0
        clues = describe(now, self._mean.planes[number], places, self._mean.frames)
        odds, change = (
            each.ravel() for each in network("fixed", CPU).run_batch(clues[..., None, None])
        )
        odds += self._suspicion
        sure = int(np.count_nonzero(odds > _SURE))
        self._watched[number] = places[
            np.argsort(-odds)[: min(np.sum(odds > _WATCHED), self._most)]
        ]
        # It is lower at and beside a proven defect, which would else flicker, or go only in part.
        proven = odds > threshold
        if (likely := (odds > _LIKELY) & ~proven).any():
            certain = np.vstack([self._proven[number], places[proven]]) @ _KEY
            proven[likely] = np.isin((places[likely, None] + _AROUND) @ _KEY, certain).any(axis=1)
        self._proven[number] = places[proven]
        if not proven.any():
            return now, sure
        result, at = now.copy(), tuple(places[proven].T)
        result.picture[at] = (now.picture[at] + LEVEL * change[proven]).clip(-LIMIT, LIMIT)
        result.mirror()
        return result, sure


def _band_rows(plane: Canvas) -> int:
    return -(-plane.height // -(-plane.picture.size // _SEARCHED))


def peaks(mean: Canvas, top: int, bottom: int, most: int) -> Array:
    """The samples that stand out most from their surroundings, as rows of (y, x)."""
    scores = np.empty((bottom - top, mean.data.shape[1]), np.int16)
    _score(mean.data, top, scores)
    flat = np.flatnonzero(scores.ravel() > 0)
    rows, columns = np.divmod(flat, scores.shape[1])
    places = np.stack([top + rows, columns - MARGIN], axis=1)
    inside = (places[:, 1] >= 0) & (places[:, 1] < mean.width)
    order = np.argsort(-scores.ravel()[flat[inside]], kind="stable")
    return places[inside].take(order[:most], axis=0)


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
