"""The work before and after a network, which leaves it only convolutions.

The network is shown the frame, and how each of a few candidates differs from it. It answers with
a weight for each candidate, and a correction of its own. Both ways the numbers are bytes, as
(rows, columns, channels): the runtime would be slow to turn them so.
"""

import numpy as np

from ...jit import kernel, lean
from ...picture import Array
from ...simd import (
    LANES,
    Lanes,
    at,
    bitmask,
    exp2,
    load,
    prefetch,
    rounded,
    spread,
    store,
    transpose_tile,
)
from ...simd.packed import load_bytes
from ..canvas import LEVEL, beyond, bounded
from .cells import CellLayout

ZERO = 128
"""The byte that stands for nothing."""
KNEE = 32 * LEVEL
"""A difference of this size takes half of a byte's range, and larger ones are squeezed."""
STEPS = 16
"""An answer's byte has this many steps to a unit, such as a nat."""

# Octaves to a step, and by how many `exp2` is too high in the mean.
_OCTAVES, _BULGE = 1 / (STEPS * np.log(2)), 0.057
_EVERYWHERE = np.empty((0, 0), np.int16)
# The processor cannot foresee reads from so many channels. They are asked for so many runs ahead.
_AHEAD = 4


def describe(layout: CellLayout, cells: Array, extras: Array) -> Array:
    """The network's input, from the frame's cells and the candidates'. `extras` are bytes."""
    features = np.empty((1, *cells.shape[2:], layout.inputs), np.uint8)
    _describe(cells, layout.compares * layout.side**2, extras, features.reshape(-1, layout.inputs))
    return features


def blend(
    layout: CellLayout, cells: Array, answer: Array, boost: float = 1, wanted: Array = _EVERYWHERE
) -> Array:
    """The cells that an answer asks for. `boost` multiplies the candidates' weights.

    A cell for which `wanted` has a zero may be left as it is in the frame.
    """
    result: Array = cells[0].copy() if wanted.size else np.empty_like(cells[0])
    answer, unit = answer.reshape(-1, answer.shape[-1]), layout.correction * LEVEL / STEPS
    _blend(cells, answer, np.array(layout.groups), unit, float(boost), wanted, result)
    return result


@lean
def _squeezed(step: Lanes) -> Lanes:
    return ZERO + 0.5 + (ZERO - 1) * (step / (abs(step) + KNEE))


@kernel
def _describe(cells: Array, compared_lumas: int, extras: Array, features: Array) -> None:
    """`features` has a row for each cell."""
    (views, samples), (size, channels) = cells.shape[:2], features.shape
    length, run = samples * size, np.empty((channels, LANES), np.uint8)
    for first in range(0, size, LANES):
        lumas = chromas = spread(0)
        for sample in range(samples):
            n = sample * size + first
            now = load(cells, n)
            prefetch(cells, n + _AHEAD * LANES)
            store(run, sample * LANES, min(max(now * (1 / LEVEL) + (ZERO + 0.5), 0), 255))
            for view in range(1, views):
                step = load(cells, view * length + n) - now
                prefetch(cells, view * length + n + _AHEAD * LANES)
                store(run, (view * samples + sample) * LANES, _squeezed(step))
            if compared_lumas:
                one, two = load(cells, length + n), load(cells, 2 * length + n)
                outside = 0 - beyond(now, one, two)
                store(run, (views * samples + sample) * LANES, _squeezed(outside))
                if sample < compared_lumas:
                    lumas = max(lumas, abs(one - two))
                else:
                    chromas = max(chromas, abs(one - two))
        plain = channels - len(extras)
        if compared_lumas:
            store(run, (plain - 2) * LANES, _squeezed(lumas))
            store(run, (plain - 1) * LANES, _squeezed(chromas))
        for number in range(len(extras)):
            store(run, (plain + number) * LANES, load_bytes(extras, number * size + first))
        for block in range(0, channels, LANES):
            channel = min(block, channels - LANES)
            source, target = at(run, (channel, 0, LANES)), at(features, (first, channel, LANES))
            transpose_tile(source, (1, 0), target, (1, 0))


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

    So an impulse of any height can go whole. `exp2` is up to 4% off, which the mean hardly shows.
    """
    candidates, each, (size, channels) = len(cells) - 1, groups[-1] + 1, answer.shape
    run, weights = np.empty((channels, LANES), np.uint8), np.empty((channels, LANES), np.float32)
    runs = wanted_runs(wanted, size)
    for number, first in enumerate(runs):
        ahead = runs[min(number + _AHEAD, len(runs) - 1)]
        for channel in range(0, channels, LANES):
            source, target = at(answer, (first, channel, LANES)), at(run, (channel, 0, LANES))
            transpose_tile(source, (1, 0), target, (1, 0))
        for n in range(0, candidates * each * LANES, LANES):
            store(weights, n, exp2((load_bytes(run, n) - ZERO) * _OCTAVES - _BULGE))
        for sample in range(len(groups)):
            n, totals = sample * size, spread(1 / boost)
            sums = totals * load(cells, n + first)
            prefetch(cells, n + ahead)
            for view in range(candidates):
                weight, n = load(weights, (view * each + groups[sample]) * LANES), n + result.size
                sums, totals = sums + weight * load(cells, n + first), totals + weight
                prefetch(cells, n + ahead)
            own = unit * (load_bytes(run, (candidates * each + sample) * LANES) - ZERO)
            store(result, sample * size + first, rounded(bounded(sums / totals + own)))


@kernel
def wanted_runs(wanted: Array, size: int) -> Array:
    """Where each run of `LANES` cells begins that has a wanted one. With no map, all do."""
    runs, count = np.empty(size // LANES, np.int64), 0
    for first in range(0, size, LANES):
        runs[count] = first
        count += not wanted.size or bitmask(load(wanted, first) > 0) > 0
    return runs[:count]
