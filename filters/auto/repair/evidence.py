"""Measures each spot against the other frames. Each of its samples counts by its change.

- `area` is in samples. `contrast` is in counts, and positive if the spot is bright.
- `behind` is the luma that the network proposes in its place.
- `colour` is the share of the change that is in the chroma.
- `disagreement` is how far the neighbours differ from each other there, as a share of the contrast.
- `shows` is 1 for each of `WITNESSES` that has the spot too, and -1 if it has the repair.
- `misfit` is how far the first three lie from the repaired luma, round the spot too, in counts.
"""

import numpy as np

from ...jit import kernel, lean
from ...picture import Array
from ...simd import LANES, bitmask, load, lowest_bit, spread, store, total, where
from ..canvas import LEVEL
from ..network.coding import wanted_runs
from .spots import MISFITS, WITNESSES
from .views import OTHER, PAST

_SIZE, _POWER, _APART, _WEIGHT, _BEHIND, _RISE, _CELLS, _SHOWS = range(8)
_MISFIT = _SHOWS + len(WITNESSES)
_SUMS, _LUMAS = _MISFIT + MISFITS, 4
# A change counts by what it has beyond this.
_SLIGHT = 2 * LEVEL


@kernel
def measure(given: Array, cells: Array, near: Array, spots: Array) -> None:
    """From the cells of the frame and the candidates, and those that the network proposes."""
    run = np.empty((_SUMS, LANES), np.float32)
    sums = np.empty((len(spots), _SUMS, LANES), np.float32)
    for n in range(0, sums.size, LANES):
        store(sums, n, spread(1e-7))
    for at in wanted_runs(near, near.size):
        _sum_run(given, cells, at, run)
        numbers = load(near, at)
        waiting = bitmask(numbers > 0)
        while waiting:  # a run meets few spots
            number = near.flat[at + lowest_bit(waiting)]
            for n in range(0, run.size, LANES):
                to = number * run.size + n
                store(sums, to, load(sums, to) + where(numbers == number, load(run, n), 0))
            waiting &= ~bitmask(numbers == number)
    row = np.empty(_SUMS, np.float32)
    for number, spot in enumerate(spots):
        for kind in range(_SUMS):
            row[kind] = total(load(sums, number * run.size + kind * LANES))
        whole = row[_POWER] + _SLIGHT * row[_SIZE]
        spot.area = row[_SIZE] ** 2 / row[_POWER]
        spot.contrast = np.copysign(row[_POWER] / row[_SIZE], row[_RISE])
        spot.behind, spot.colour = row[_BEHIND] / row[_WEIGHT], 1 - row[_WEIGHT] / row[_SIZE]
        spot.disagreement = row[_APART] / whole
        for kind in range(len(WITNESSES)):
            spot.shows[kind] = row[_SHOWS + kind] / whole
        for kind in range(MISFITS):
            spot.misfit[kind] = row[_MISFIT + kind] / row[_CELLS]


@lean
def _sum_run(given: Array, cells: Array, at: int, run: Array) -> None:
    """Over the samples of each of `LANES` cells."""
    count = cells.shape[1] * cells.shape[2]
    size = power = apart = weight = behind = rise = spread(0)
    for kind in range(len(WITNESSES)):
        store(run, (_SHOWS + kind) * LANES, size)
    for n in range(at, cells.size, count):
        now, mended = load(given, n), load(cells, n)
        change = max(abs(mended - now) - _SLIGHT, 0)
        size, power = size + change, power + change * change
        past, other = load(given, PAST * cells.size + n), load(given, OTHER * cells.size + n)
        apart += change * abs(past - other)
        for kind in range(len(WITNESSES)):
            view, to = load(given, WITNESSES[kind] * cells.size + n), (_SHOWS + kind) * LANES
            store(run, to, load(run, to) + change * (abs(view - mended) - abs(view - now)))
        if n < _LUMAS * count:
            weight, behind = weight + change, behind + change * mended
            rise += change * (now - mended)
    for kind, each in enumerate((size, power, apart, weight, behind, rise, spread(1))):
        store(run, kind * LANES, each)
    for kind in range(MISFITS):
        view = load(given, WITNESSES[kind] * cells.size + at)
        store(run, (_MISFIT + kind) * LANES, abs(view - load(cells, at)))
