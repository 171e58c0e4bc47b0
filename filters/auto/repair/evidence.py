"""Measures each spot against the other frames. Each of its samples counts by its change.

- `area` is in samples. `contrast` is in counts, and positive if the spot is bright.
- `behind` is the luma that the network proposes in its place.
- `disagreement` is how far the neighbours differ from each other there, as a share of the contrast.
- It `lasts` if the other frame shows it too, and `stays` if the running mean does.
- It is `sharp` if it stands out from the frame's own median.
"""

import numpy as np

from ...jit import kernel, lean
from ...picture import Array
from ...simd import LANES, Lanes, load, spread, store, total
from ..canvas import LEVEL
from ..network.coding import wanted_runs
from .views import MEDIAN_5, OTHER, PAST, PATTERN

_SUMS, _LUMAS = 9, 4
# A change counts by what it has beyond the first. Two frames differ by the second from their grain.
_SLIGHT, _GRAIN = 2 * LEVEL, 8 * LEVEL


@lean
def _shown(view: Lanes, now: Lanes, mended: Lanes) -> Lanes:
    return abs(view - mended) - abs(view - now)


@kernel
def measure(given: Array, cells: Array, near: Array, spots: Array) -> None:
    """From the cells of the frame and the candidates, and those that the network proposes."""
    runs, sums = np.empty((_SUMS, LANES), np.float32), np.empty((len(spots), _SUMS))
    for n in range(sums.size):
        sums.flat[n] = 1e-6
    for at in wanted_runs(near, near.size):
        size = power = lasts = unfixed = blunt = apart = weight = behind = rise = spread(0)
        for n in range(at, cells.size, near.size):
            now, mended = load(given, n), load(cells, n)
            change = max(abs(mended - now) - _SLIGHT, 0)
            if not total(change):
                continue
            past, other = load(given, PAST * cells.size + n), load(given, OTHER * cells.size + n)
            size, power = size + change, power + change * change
            lasts += change * _shown(other, now, mended)
            unfixed += change * _shown(load(given, PATTERN * cells.size + n), now, mended)
            blunt += change * _shown(load(given, MEDIAN_5 * cells.size + n), now, mended)
            apart += change * max(abs(past - other) - _GRAIN, 0)
            if n < _LUMAS * near.size:
                weight, behind = weight + change, behind + change * mended
                rise += change * (now - mended)
        for kind, run in enumerate(
            (size, power, lasts, unfixed, blunt, apart, weight, behind, rise)
        ):
            store(runs, kind * LANES, run)
        for lane in range(LANES):
            if runs[0, lane]:
                number = near.flat[at + lane]
                for kind in range(_SUMS):
                    sums[number, kind] += runs[kind, lane]
    for spot, row in zip(spots, sums):  # noqa: B905 (Numba's has no `strict`)
        spot.area, spot.contrast = row[0] ** 2 / row[1], np.copysign(row[1] / row[0], row[8])
        spot.lasts, spot.stays, spot.sharp = row[2] > 0, row[3] < 0, row[4] < 0
        spot.disagreement, spot.behind = row[5] / row[1], row[7] / row[6]
