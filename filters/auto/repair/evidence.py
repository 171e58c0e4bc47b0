"""Measures each spot against the other frames. Each of its samples counts by its change.

- `area` is in samples. `contrast` is in counts, and positive if the spot is bright.
- `behind` is the luma that the network proposes in its place.
- `colour` is the share of the change that is in the chroma.
- `disagreement` is how far the neighbours differ from each other there, as a share of the contrast.
- `shows` is 1 for each of `WITNESSES` that has the spot too, and -1 if it has the repair.
- `misfit` is how far the first three lie from the repaired luma, round the spot too, in counts.
"""

import numpy as np

from ...jit import kernel
from ...picture import Array
from ...simd import LANES, load, spread, store, total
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
    runs, sums = np.empty((_SUMS, LANES), np.float32), np.empty((len(spots), _SUMS))
    for n in range(sums.size):
        sums.flat[n] = 1e-6
    for at in wanted_runs(near, near.size):
        size = power = apart = weight = behind = rise = spread(0)
        for kind in range(len(WITNESSES)):
            store(runs, (_SHOWS + kind) * LANES, size)
        for n in range(at, cells.size, near.size):
            now, mended = load(given, n), load(cells, n)
            change = max(abs(mended - now) - _SLIGHT, 0)
            if not total(change):
                continue
            size, power = size + change, power + change * change
            past, other = load(given, PAST * cells.size + n), load(given, OTHER * cells.size + n)
            apart += change * abs(past - other)
            for kind in range(len(WITNESSES)):
                view, to = load(given, WITNESSES[kind] * cells.size + n), (_SHOWS + kind) * LANES
                store(runs, to, load(runs, to) + change * (abs(view - mended) - abs(view - now)))
            if n < _LUMAS * near.size:
                weight, behind = weight + change, behind + change * mended
                rise += change * (now - mended)
        for kind, run in enumerate((size, power, apart, weight, behind, rise, spread(1))):
            store(runs, kind * LANES, run)
        for kind in range(MISFITS):
            view = load(given, WITNESSES[kind] * cells.size + at)
            store(runs, (_MISFIT + kind) * LANES, abs(view - load(cells, at)))
        for lane in range(LANES):
            number = near.flat[at + lane]
            if number:
                for kind in range(_SUMS):
                    sums[number, kind] += runs[kind, lane]
    for spot, row in zip(spots, sums):  # noqa: B905 (Numba's has no `strict`)
        whole = row[_POWER] + _SLIGHT * row[_SIZE]
        spot.area = row[_SIZE] ** 2 / row[_POWER]
        spot.contrast = np.copysign(row[_POWER] / row[_SIZE], row[_RISE])
        spot.behind, spot.colour = row[_BEHIND] / row[_WEIGHT], 1 - row[_WEIGHT] / row[_SIZE]
        spot.disagreement = row[_APART] / whole
        for kind in range(len(WITNESSES)):
            spot.shows[kind] = row[_SHOWS + kind] / whole
        for kind in range(MISFITS):
            spot.misfit[kind] = row[_MISFIT + kind] / row[_CELLS]
