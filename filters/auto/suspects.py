"""Weighs rare damage, one suspect sample at a time.

A detector marks the samples that stand out in its way, and lists differences to read round each.
A fitted network turns those into odds. How much evidence it takes depends on how much of that
damage the footage has shown, so clean footage is all but never touched.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..jit import kernel
from ..picture import Array
from ..threads import run_all
from . import fitted
from .canvas import LEVEL, MARGIN, Canvas
from .lanes import LANES, any_lane, load, log2, spread, store

Tap = tuple[int, int, int]
"""Which canvas, and how far down and right of the suspect."""
Difference = tuple[Tap, Tap]

# Odds demanded, in nats: on footage that has shown none of this damage, and on the worst.
_MOST_DEMAND, _LEAST_DEMAND = 5.0, 0.0
# The demand falls by this much each time that the sure cases double.
_DEMAND_STEP = 1.25
_SURE = 2.5
# Clean footage yields about this many sure cases a frame, and one more in so many samples.
_STRAYS, _SAMPLES_PER_STRAY = 2, 200_000
_MEMORY = 0.6
# Not a power of two, whose rows would all fall on the same few lines of the cache.
_CHUNK = 63 * LANES
_OWN_CLUES = 3
_OUTPUTS_AT_ONCE = 4


@dataclass(frozen=True)
class Hearing:
    heights: Canvas
    """How far each suspect stands out, up or down; zero for other samples."""
    canvases: tuple[Canvas, Canvas, Canvas]
    facts: Array
    """Inputs that are the same for every suspect."""


def star(reaches: Iterable[int]) -> list[tuple[int, int]]:
    """The offsets in eight directions at each reach."""
    ways = [(dy, dx) for dy in (-1, 0, 1) for dx in (-1, 0, 1) if dy or dx]
    return [(dy * reach, dx * reach) for reach in reaches for dy, dx in ways]


class Tribunal:
    """One kind of damage on one plane. `groups` also gives the network each group's mean size."""

    def __init__(
        self,
        model: str,
        groups: Sequence[Sequence[Difference]],
        typical_size: int,
        most_share: float,
    ) -> None:
        self._model, self._typical_size, self._most_share = model, typical_size, most_share
        self._taps = np.array([difference for group in groups for difference in group])
        self._ends = np.cumsum([len(group) for group in groups])
        self._sure_cases: float | None = None

    @property
    def alert(self) -> bool:
        """Whether this damage has been seen of late."""
        return (self._sure_cases or 0) > 1

    def suspects(self, heights: Canvas) -> Array:
        """The flat offsets of the samples with a height; the highest, if there are too many."""
        places = _nonzero(heights.data, heights.height, heights.width)
        most = 4 * _CHUNK + int(self._most_share * heights.height * heights.width)
        if len(places) > most:
            sizes = np.abs(heights.data.ravel()[places])
            places = places[sizes > np.partition(sizes, -most)[-most]]
        return places

    def describe(self, places: Array, hearing: Hearing) -> Array:
        """The network's inputs, a column for each place and a few more to fill the last lanes."""
        heights, facts = hearing.heights, hearing.facts
        places = np.pad(places, (0, -len(places) % LANES), "edge")
        offsets = self._taps[..., 1] * heights.data.shape[1] + self._taps[..., 2]
        own = len(offsets) + len(self._ends) + _OWN_CLUES
        clues = np.empty((own + len(facts), len(places)), np.float32)
        flat = tuple(canvas.data.ravel() for canvas in hearing.canvases)
        _describe(
            places,
            heights.data.ravel(),
            flat,
            self._taps[..., 0].copy(),
            offsets,
            self._ends,
            clues,
        )
        rows, columns = np.divmod(places, heights.data.shape[1])
        inset = np.minimum.reduce(
            [
                rows - MARGIN,
                MARGIN + heights.height - 1 - rows,
                columns - MARGIN,
                MARGIN + heights.width - 1 - columns,
            ]
        )
        clues[own - 1] = 1 / (1 + inset) * (inset < 4)  # the mirrored margin can mislead
        clues[own:] = facts[:, np.newaxis]
        return clues

    def convict(self, hearing: Hearing, suspicion: float) -> Array:
        """Return the flat offsets of the damaged samples."""
        heights = hearing.heights
        places = self.suspects(heights)
        chunks = [places[start : start + _CHUNK] for start in range(0, len(places), _CHUNK)]
        tasks = [partial(self._odds, chunk, hearing) for chunk in chunks]
        odds = np.concatenate([np.empty(0), *run_all(tasks)]) + suspicion
        strays = _STRAYS + heights.height * heights.width / _SAMPLES_PER_STRAY
        sure = np.count_nonzero(odds > _SURE) / self._typical_size / strays
        earlier = sure if self._sure_cases is None else self._sure_cases
        self._sure_cases = _MEMORY * earlier + (1 - _MEMORY) * sure
        demand = _MOST_DEMAND - _DEMAND_STEP * np.log2(max(self._sure_cases, 1))
        return np.extract(odds > max(demand, _LEAST_DEMAND), places)

    def _odds(self, places: Array, hearing: Hearing) -> Array:
        values = self.describe(places, hearing)
        first, second, last = fitted.weights()[self._model].values()
        hidden = _layer(second, _layer(first, values))
        return (hidden * last[1:]).sum(axis=0)[: len(places)] + last[0]  # type: ignore[no-any-return]


@kernel
def _nonzero(data: Array, height: int, width: int) -> Array:
    flat, places, count = data.ravel(), np.empty(1024, np.int64), 0
    for y in range(MARGIN, MARGIN + height):
        if count + width > len(places):
            earlier, places = places, np.empty(2 * (count + width), np.int64)
            for n in range(count):
                places[n] = earlier[n]
        start = y * data.shape[1] + MARGIN
        for run in range(start, start + width, LANES):
            if any_lane(abs(load(flat, run)) > 0):
                for at in range(run, min(run + LANES, start + width)):
                    places[count] = at
                    count += flat[at] != 0
    return places[:count]


@kernel
def _describe(
    places: Array,
    heights: Array,
    canvases: tuple[Array, ...],
    sources: Array,
    offsets: Array,
    ends: Array,
    clues: Array,
) -> None:
    """Differences are turned so that the suspect is bright, and bounded in units of its height."""
    count, own = len(places), len(offsets) + len(ends)
    for k in range(len(offsets)):
        first, second, row = canvases[sources[k, 0]], canvases[sources[k, 1]], clues[k]
        one, other = offsets[k, 0], offsets[k, 1]
        for n in range(count):
            row[n] = first[np.uint64(places[n] + one)] - second[np.uint64(places[n] + other)]
    for n in range(count):
        clues[own, n], clues[own + 1, n] = heights[places[n]], canvases[0][places[n]]
    for n in range(0, count, LANES):
        height = load(clues, own * count + n)
        gain, start = 1 / height, 0
        for group in range(len(ends)):
            sizes = spread(0)
            for k in range(start, ends[group]):
                ratio = load(clues, k * count + n) * gain
                sizes += abs(ratio)
                store(clues, k * count + n, 2 * ratio / (abs(ratio) + 1))
            store(
                clues,
                (len(offsets) + group) * count + n,
                log2(sizes / (ends[group] - start) + 0.01) * 0.5 + 1,
            )
            start = ends[group]
        store(clues, own * count + n, log2(abs(height) * (1 / (32 * LEVEL))))
        brightness = load(clues, (own + 1) * count + n) * gain * abs(height)
        store(clues, (own + 1) * count + n, min(max(brightness * (1 / (64 * LEVEL)), -2), 2))


@kernel
def _layer(weights: Array, inputs: Array) -> Array:
    """A rectified layer. `weights` holds the biases and then a row per input."""
    count = inputs.shape[1]
    outputs = np.empty((weights.shape[1], count), np.float32)
    for n in range(0, count, LANES):
        for j in range(0, weights.shape[1], _OUTPUTS_AT_ONCE):
            a, b = spread(weights[0, j]), spread(weights[0, j + 1])
            c, d = spread(weights[0, j + 2]), spread(weights[0, j + 3])
            for k in range(len(inputs)):
                value = load(inputs, k * count + n)
                a, b = a + value * weights[k + 1, j], b + value * weights[k + 1, j + 1]
                c, d = c + value * weights[k + 1, j + 2], d + value * weights[k + 1, j + 3]
            store(outputs, j * count + n, max(a, 0))
            store(outputs, (j + 1) * count + n, max(b, 0))
            store(outputs, (j + 2) * count + n, max(c, 0))
            store(outputs, (j + 3) * count + n, max(d, 0))
    return outputs
