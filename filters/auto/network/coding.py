"""The work before and after a network, which leaves it only convolutions.

The network is shown the frame, and how each of a few candidates differs from it. It answers with
a weight for each candidate, and a correction of its own. Both ways the numbers are bytes.
"""

import numpy as np

from ...jit import kernel, lean
from ...picture import Array
from ...simd import LANES, Lanes, load, read, rounded, spread, store, total, write
from ...simd.packed import load_bytes
from ..canvas import LEVEL, bounded
from .cells import CellLayout

ZERO = 128
"""The byte that stands for nothing."""
KNEE = 32 * LEVEL
"""A difference of this size takes half of a byte's range, and larger ones are squeezed."""
STEPS = 16
"""An answer's byte has this many steps to a unit, such as a nat."""

_EVERYWHERE = np.empty((0, 0), np.int16)
# So many runs are worked on at once: memory is slow to give a little of each of many channels.
_BATCH = 96


def describe(layout: CellLayout, cells: Array, extras: Array) -> Array:
    """The network's input, from the frame's cells and the candidates'. `extras` are bytes."""
    features = np.empty((1, layout.inputs, *cells.shape[2:]), np.uint8)
    _describe(cells, layout.compares * layout.side**2, extras, features)
    return features


def blend(
    layout: CellLayout, cells: Array, answer: Array, boost: float = 1, wanted: Array = _EVERYWHERE
) -> Array:
    """The cells that an answer asks for. `boost` multiplies the candidates' weights.

    A cell for which `wanted` has a zero may be left as it is in the frame.
    """
    result, unit = np.empty(cells.shape[1:], np.int16), layout.correction * LEVEL / STEPS
    _blend(cells, answer, np.array(layout.groups), unit, float(boost), wanted, result)
    return result


@lean
def _squeezed(step: Lanes) -> Lanes:
    return ZERO + 0.5 + (ZERO - 1) * step / (abs(step) + KNEE)


@kernel
def _describe(cells: Array, compared_lumas: int, extras: Array, features: Array) -> None:
    length = cells[0].size
    for n in range(0, length, LANES):
        store(features, n, min(max(load(cells, n) * (1 / LEVEL) + (ZERO + 0.5), 0), 255))
    for first in range(length, cells.size, length):
        for n in range(0, length, LANES):
            store(features, first + n, _squeezed(load(cells, first + n) - load(cells, n)))
    size = length // cells.shape[1]
    for sample in range(cells.shape[1] * (compared_lumas > 0)):
        first, apart = sample * size, cells.size + length + size * (sample >= compared_lumas)
        for n in range(first, first + size, LANES):
            now, one, two = load(cells, n), load(cells, length + n), load(cells, 2 * length + n)
            inside = min(max(now, min(one, two)), max(one, two))
            store(features, cells.size + n, _squeezed(inside - now))
            most = load_bytes(features, apart + n - first) if sample % compared_lumas else spread(0)
            store(features, apart + n - first, max(most, _squeezed(abs(one - two))))
    for n in range(0, extras.size, LANES):
        store(features, features.size - extras.size + n, load_bytes(extras, n))


@kernel
def _blend(
    cells: Array,
    answer: Array,
    groups: Array,
    unit: float,
    boost: float,
    wanted: Array,
    result: Array,
) -> None:
    """A mean in which the frame weighs 1, and each candidate e to the power of its answer.

    So an impulse of any height can go whole. The power is (1 + x/256)^256, which vectorises.
    """
    candidates, each, size = len(cells) - 1, groups[-1] + 1, result[0].size
    weights, runs = (
        np.empty((each, candidates, _BATCH, LANES), np.float32),
        wanted_runs(wanted, size),
    )
    for n in range(0, result.size * (wanted.size > 0), LANES):
        write(result, n, read(cells, n))
    for first in range(0, len(runs), _BATCH):
        batch = runs[first : first + _BATCH]
        for channel in range(candidates * each):
            start = (channel % each * candidates + channel // each) * _BATCH
            for run, at in enumerate(batch):
                weight = 1 + (load_bytes(answer, channel * size + at) - ZERO) * (1 / (256 * STEPS))
                for _ in range(8):
                    weight *= weight
                store(weights, (start + run) * LANES, weight * boost)
        for sample in range(len(groups)):
            for run, at in enumerate(batch):
                n, start = sample * size + at, groups[sample] * candidates * _BATCH + run
                now, sums, totals = load(cells, n), spread(0), spread(1)
                for number in range(candidates):
                    weight = load(weights, (start + number * _BATCH) * LANES)
                    sums += weight * (load(cells, (1 + number) * result.size + n) - now)
                    totals += weight
                own = unit * (load_bytes(answer, candidates * each * size + n) - ZERO)
                store(result, n, rounded(bounded(now + sums / totals + own)))


@kernel
def wanted_runs(wanted: Array, size: int) -> Array:
    """Where each run of `LANES` cells begins that has a wanted one. With no map, all do."""
    runs, count = np.empty(size // LANES, np.int64), 0
    for at in range(0, size, LANES):
        runs[count] = at
        count += not wanted.size or total(load(wanted, at)) > 0
    return runs[:count]
