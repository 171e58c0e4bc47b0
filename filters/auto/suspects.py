"""Weighs rare damage, one suspect sample at a time.

A detector marks the samples that stand out in its way, and lists differences to read round each.
A fitted network turns those into odds. How much evidence it takes depends on how much of that
damage the footage has shown, so clean footage is all but never touched.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..jit import kernel, lean
from ..picture import Array
from ..simd import LANES, Lanes, any_lane, load, log2, spread, store
from ..threads import over_bands, run_all
from .canvas import LEVEL, MARGIN, Canvas
from .dense import fitted

Tap = tuple[int, int, int]
"""Which canvas, and how far down and right of the suspect."""
Difference = tuple[Tap, Tap]

# Odds demanded, in nats: on footage that has shown none of this damage, and on the worst.
_MOST_DEMAND, _LEAST_DEMAND = 5.0, 0.0
# The demand falls by this much each time that the sure cases double.
_DEMAND_STEP = 1.25
_SURE = 2.5
# Beside a proven sample the demand is this much lower, and the proof spreads so many samples.
_ACCOMPLICE, _ACCOMPLICE_ROUNDS = 3.5, 2
# Clean footage yields about this many sure cases a frame, and one more in so many samples.
_STRAYS, _SAMPLES_PER_STRAY = 5, 200_000
# The weight of earlier frames in the count of sure cases.
_MEMORY = 0.6
_LEAST_HEARD = 6000
# Not a power of two, whose rows would all fall on the same few lines of the cache.
_CHUNK = 62 * LANES
_OWN_CLUES = 3
# In octaves. Stretched deep data can go beyond any height that the networks have seen.
_TALLEST = 2.5
_INK_ROWS, _INK_COLUMNS, _CLUSTER_REACH = 6, 8, 2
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
        spares_ink: bool = True,
    ) -> None:
        self._model, self._typical_size, self._most_share = model, typical_size, most_share
        self._taps = np.array([difference for group in groups for difference in group])
        self._ends = np.cumsum([len(group) for group in groups])
        self._sure_cases: float | None = None
        self._spares_ink, self._cut = spares_ink, 0

    @property
    def alert(self) -> bool:
        """Whether this damage has been seen of late."""
        return (self._sure_cases or 0) > 1

    def suspects(self, heights: Canvas) -> Array:
        """The flat offsets of the samples with a height; the highest, if there are too many."""
        # Until this damage has been seen, the most glaring suspects are enough to notice it.
        most = _CHUNK
        if self.alert or self._sure_cases is None:
            most = max(_LEAST_HEARD, int(self._most_share * heights.picture.size))
        # Starting near the last frame's cut saves gathering many only to drop them.
        for least in self._cut * 3 // 4, 0:
            places = np.concatenate(
                over_bands(_above, heights.height, heights.data, least, heights.width)
            )
            if len(places) >= most or least == 0:
                break
        self._cut = 0
        if len(places) > most:
            sizes = np.abs(heights.data.ravel()[places])
            self._cut = int(np.partition(sizes, -most)[-most])
            places = places[sizes >= self._cut][: 2 * most]
        return places

    def describe(self, places: Array, hearing: Hearing) -> Array:
        """The network's inputs, a column for each place and a few more to fill the last lanes."""
        heights, facts = hearing.heights, hearing.facts
        places = np.pad(places, (0, -len(places) % (2 * LANES)), "edge")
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
        inset = heights.insets(places)
        clues[own - 1] = 1 / (1 + inset) * (inset < 4)  # the mirrored margin can mislead
        clues[own:] = facts[:, np.newaxis]
        return clues

    def convict(
        self, hearing: Hearing, suspicion: float, most_demand: float = _MOST_DEMAND
    ) -> Array:
        """Return the flat offsets of the damaged samples."""
        places, odds = self._hear(hearing)
        strays = _STRAYS + hearing.heights.picture.size / _SAMPLES_PER_STRAY
        sure = int(np.count_nonzero(odds + suspicion > _SURE)) / self._typical_size / strays
        earlier = sure if self._sure_cases is None else self._sure_cases
        self._sure_cases = _MEMORY * earlier + (1 - _MEMORY) * sure
        demand = min(_MOST_DEMAND - _DEMAND_STEP * np.log2(max(self._sure_cases, 1)), most_demand)
        guilty = places[odds + suspicion > max(demand, _LEAST_DEMAND)]
        likely = places[odds + suspicion > max(demand - _ACCOMPLICE, _LEAST_DEMAND - 1)]
        return _with_accomplices(guilty, likely, hearing.heights)

    def dismisses(self, hearing: Hearing, suspicion: float) -> bool:
        """Whether a first look shows that there is no case to answer."""
        return not self.alert and not (self._hear(hearing)[1] + suspicion > _SURE).any()

    def _hear(self, hearing: Hearing) -> tuple[Array, Array]:
        places = self.suspects(hearing.heights)
        chunks = np.array_split(places, max(round(len(places) / _CHUNK), 1)) if len(places) else []
        parts = run_all([partial(self._odds, chunk, hearing) for chunk in chunks])
        odds = np.concatenate([np.empty(0), *parts])
        if self._spares_ink:
            likely = np.flatnonzero(odds > _LEAST_DEMAND - _SURE)
            odds[likely[_is_ink(hearing.canvases[0].data, places[likely])]] = -np.inf
        return places, odds

    def _odds(self, places: Array, hearing: Hearing) -> Array:
        values = self.describe(places, hearing)
        first, second, last = fitted.weights()[self._model].values()
        hidden = _layer(second, _layer(first, values))
        return (hidden * last[1:]).sum(axis=0)[: len(places)] + last[0]  # type: ignore[no-any-return]


def _with_accomplices(guilty: Array, likely: Array, canvas: Canvas) -> Array:
    """Damage comes in runs and clusters, so add the likely samples that touch proven ones."""
    if not 0 < len(guilty) < len(likely):
        return guilty
    steps = np.array([dy * canvas.data.shape[1] + dx for dy, dx in [(0, 0), *star([1])]])
    proven = np.zeros(canvas.data.size, np.bool_)
    for _ in range(_ACCOMPLICE_ROUNDS):
        proven[guilty] = True
        guilty = likely[proven[likely[:, np.newaxis] + steps].any(axis=1)]
    return guilty


@kernel
def _above(data: Array, least: int, width: int, top: int, bottom: int) -> Array:
    flat, places, count = data.ravel(), np.empty(1024, np.int64), 0
    for y in range(MARGIN + top, MARGIN + bottom):
        if count + width > len(places):
            earlier, places = places, np.empty(2 * (count + width), np.int64)
            for n in range(count):
                places[n] = earlier[n]
        start = y * data.shape[1] + MARGIN
        for run in range(start, start + width, LANES):
            if any_lane(abs(load(flat, run)) > least):
                for at in range(run, min(run + LANES, start + width)):
                    places[count] = at
                    count += abs(flat[at]) > least
    return places[:count]


@kernel
def _is_ink(data: Array, places: Array) -> Array:
    """Whether an upright stroke of the very same value is near, as beside a dot in text."""
    found = np.zeros(len(places), np.bool_)
    for n, place in enumerate(places):
        y, x = divmod(place, data.shape[1])
        for dy in range(-_INK_ROWS, _INK_ROWS + 1):
            above, row, below = data[y + dy - 1], data[y + dy], data[y + dy + 1]
            for dx in range(-_INK_COLUMNS, _INK_COLUMNS + 1):
                if row[x + dx] == data[y, x] and max(abs(dy), abs(dx)) > _CLUSTER_REACH:
                    found[n] |= above[x + dx] == below[x + dx] == data[y, x]
    return found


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
        store(clues, own * count + n, min(log2(abs(height) * (1 / (32 * LEVEL))), _TALLEST))
        brightness = load(clues, (own + 1) * count + n) * gain * abs(height)
        store(clues, (own + 1) * count + n, min(max(brightness * (1 / (64 * LEVEL)), -2), 2))


@kernel
def _layer(weights: Array, inputs: Array) -> Array:
    """A rectified layer. `weights` holds the biases and then a row per input."""
    count, size = inputs.shape[1], weights.shape[1]
    outputs, flat = np.empty((size, count), np.float32), weights.ravel()
    for n in range(0, count, 2 * LANES):
        for j in range(0, size, _OUTPUTS_AT_ONCE):
            left = right = _accumulate(
                (spread(0), spread(0), spread(0), spread(0)), spread(1), flat, j
            )
            for k in range(len(inputs)):
                left = _accumulate(left, load(inputs, k * count + n), flat, (k + 1) * size + j)
                right = _accumulate(
                    right, load(inputs, k * count + n + LANES), flat, (k + 1) * size + j
                )
            for m in range(_OUTPUTS_AT_ONCE):
                store(outputs, (j + m) * count + n, max(left[m], 0))
                store(outputs, (j + m) * count + n + LANES, max(right[m], 0))
    return outputs


@lean
def _accumulate(
    sums: tuple[Lanes, ...], value: Lanes, weights: Array, at: int
) -> tuple[Lanes, ...]:
    a, b, c, d = sums
    return (
        a + value * weights[np.uint64(at)],
        b + value * weights[np.uint64(at + 1)],
        c + value * weights[np.uint64(at + 2)],
        d + value * weights[np.uint64(at + 3)],
    )
