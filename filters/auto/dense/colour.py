"""Improves each RGB channel's repairs from the other two, whose detail is nearly the same.

The difference between two channels is smooth. So a neighbouring channel plus the local difference
is a second opinion on a sample, and a small network weighs the opinions.
"""

from dataclasses import dataclass

import numpy as np

from ...jit import kernel, lean
from ...picture import Array
from ...simd import LANES, Lanes, exp2, load, network, spread, store, where
from ..canvas import Canvas, bounded
from . import fitted
from .plan import LEAST_CHANGE
from .tile import (
    HALO,
    PLANE,
    ROW,
    SEEN,
    Strip,
    corner,
    cross,
    deliver,
    fetch,
    over_tiles,
    size_of,
    tiling,
)

COLOUR_CLUES, COLOUR_HIDDEN, COLOUR_OUTPUTS = 10, 10, 3
MOST_ODDS = 14
# The other channels need more than this share of the say to change a sample found undamaged.
LEAST_OVERRULE = 0.25
# In the local difference, a repaired sample counts for this much of an undamaged one.
REPAIRED_WEIGHT = 0.12

# Three planes each: the input, the repairs so far, their weights. The output replaces the first.
_SEEN, _REPAIRED, _WEIGHT = SEEN, SEEN + 3 * PLANE, SEEN + 6 * PLANE
_SAMPLED_ROWS = 12


@dataclass(frozen=True)
class Channels:
    seen: list[Canvas]
    repaired: list[Canvas]
    outliers: bool
    """If so, a sample that its own channel found undamaged may still be overruled."""
    has_past: bool

    @property
    def traits(self) -> Array:
        rows = np.s_[:: max(1, self.seen[0].height // _SAMPLED_ROWS)]
        pairs = zip(self.seen, self.repaired, strict=True)
        changed = np.array([a.picture[rows] != b.picture[rows] for a, b in pairs])
        share = changed.mean()
        # How often damage strikes all channels of a pixel together, beyond chance.
        together = changed.all(axis=0).mean() / (share + 1e-6) - share**2
        rate = np.log10(share + 0.01) + 1
        return np.array(
            [rate, 2 * share, 2 * together, self.outliers, not self.has_past], np.float32
        )


def refine(channels: Channels, results: list[Canvas]) -> None:
    weights = fitted.adapted(fitted.weights()["colour"], channels.traits)["blend"]
    data = (
        tuple(each.data for each in part) for part in (channels.seen, channels.repaired, results)
    )
    over_tiles(
        _refine_strip,
        tiling((0, results[0].height, 0, results[0].width)),
        *data,
        weights,
        channels.outliers,
    )


@lean
def _local_difference(tile: Array, at: int, other_at: int) -> tuple[Lanes, Lanes]:
    """Between two channels over the eight neighbours: its mean, and how much it varies."""
    weights = sums = squares = spread(0)
    for n in range(9):
        dy, dx = n // 3 - 1, n % 3 - 1
        if dy or dx:
            step = dy * ROW + dx
            weight = load(tile, _WEIGHT + at + step) * load(tile, _WEIGHT + other_at + step)
            weight *= 0.5 if dy and dx else 1.0
            difference = load(tile, _REPAIRED + at + step) - load(tile, _REPAIRED + other_at + step)
            weights += weight
            sums += weight * difference
            squares += weight * difference * difference
    gain = 1 / weights
    mean = sums * gain
    return mean, 0.5 * size_of(max(squares * gain - mean * mean, 0) * (1 / 64))


@lean
def _blend(
    tile: Array, at: int, channel: int, differences: Array, weights: Array, reclassify: bool
) -> None:
    following, previous = (channel + 1) % 3, (channel + 2) % 3
    here, one, other = at + channel * PLANE, at + following * PLANE, at + previous * PLANE
    value, own = load(tile, _SEEN + here), load(tile, _REPAIRED + here)
    undamaged = value == own
    first = load(tile, _REPAIRED + one) + load(differences, 2 * channel * LANES) - own
    second = load(tile, _REPAIRED + other) - load(differences, 2 * previous * LANES) - own
    clues = (
        load(tile, _WEIGHT + here),
        load(tile, _WEIGHT + one),
        load(tile, _WEIGHT + other),
        load(differences, (2 * channel + 1) * LANES),
        load(differences, (2 * previous + 1) * LANES),
        size_of(first),
        size_of(second),
        size_of(value - own),
        size_of(value - own - 0.5 * (first + second)),
        size_of(cross(tile, _REPAIRED + here, 1) - 4 * own),
    )
    odds = network(weights, clues, COLOUR_HIDDEN, COLOUR_OUTPUTS)
    a, b, c = _share(odds[0]), _share(odds[1]), _share(odds[2])
    gain = 1 / (1 + a + b + c)
    overrule = min(max(gain * (a + b) * (1 / LEAST_OVERRULE) - 1, 0), 1) * np.float32(reclassify)
    gain *= where(undamaged, overrule, 1)
    result = bounded(own + gain * (a * first + b * second + c * (value - own)))
    store(tile, _SEEN + here, where(abs(result - value) < LEAST_CHANGE, value, result))


@lean
def _share(odds: Lanes) -> Lanes:
    return exp2(min(max(odds, -MOST_ODDS), MOST_ODDS))


@kernel
def _refine_strip(
    strip: Strip,
    seen: tuple[Array, ...],
    repaired: tuple[Array, ...],
    results: tuple[Array, ...],
    weights: Array,
    reclassify: bool,
) -> None:
    tile, shape, edges, top, bottom = strip
    differences = np.empty(6 * LANES, np.float32)
    for n in range(len(edges) - 1):
        start = corner(seen[0], top, edges[n])
        for channel in range(3):
            plane = channel * PLANE
            fetch(tile, shape, _SEEN + plane, seen[channel], start)
            fetch(tile, shape, _REPAIRED + plane, repaired[channel], start)
            for y in range(shape[0]):
                for at in range(plane + y * ROW, plane + y * ROW + shape[1], LANES):
                    undamaged = load(tile, _SEEN + at) == load(tile, _REPAIRED + at)
                    store(tile, _WEIGHT + at, where(undamaged, 1, REPAIRED_WEIGHT))
        for y in range(HALO, HALO + bottom - top):
            for at in range(y * ROW, y * ROW + shape[1], LANES):
                for channel in range(3):
                    mean, variation = _local_difference(
                        tile, at + channel * PLANE, at + (channel + 1) % 3 * PLANE
                    )
                    store(differences, 2 * channel * LANES, mean)
                    store(differences, (2 * channel + 1) * LANES, variation)
                for channel in range(3):
                    _blend(tile, at, channel, differences, weights, reclassify)
        for channel in range(3):
            deliver(
                tile, _SEEN + channel * PLANE, results[channel], top, bottom, edges[n], edges[n + 1]
            )
