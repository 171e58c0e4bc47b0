"""Ways to tell which samples are damaged. Each gives a padded plane of flags, 0 where undamaged."""

import math
from collections.abc import Callable

import numpy as np

from ..jit import inline, kernel
from ..picture import Array, levels
from ..simd import (
    Lanes,
    active_lanes,
    and_not,
    at,
    count_lanes,
    distance,
    gather,
    median,
    take,
    where,
)
from .padded import PaddedPlane
from .ranks import window_median
from .walk import Kernel, apply, sweep
from .windows import SQUARE_3, neighbour_range


def within(threshold: float, peak: int) -> int:
    """The greatest difference of samples that does not exceed a threshold in 8-bit levels."""
    return math.floor(levels(threshold, peak))


def reaching(threshold: float, peak: int) -> int:
    """The least difference of samples that reaches a threshold in 8-bit levels."""
    return math.ceil(levels(threshold, peak))


def detect(detector: Kernel, padded: PaddedPlane, *args: object) -> tuple[PaddedPlane, float]:
    """Run `detector(blocks, source, flags, *args)`: the flags, and the share that it counted."""
    flags = padded.blank(np.uint8)
    count = sweep(detector, padded, flags, *args)
    flags.mirror()
    return flags, count / padded.samples.size


@inline
def is_extreme(value: Lanes, peak: int) -> Lanes:
    return (value == 0) | (value >= peak)


@kernel
def extremes(blocks: Array, source: Array, flags: Array, peak: int) -> int:
    """Flag salt and pepper."""
    count = 0
    for block in blocks:
        position = at(source, block)
        extreme = is_extreme(position[0, 0], peak)
        at(flags, block)[0, 0] = extreme
        count += count_lanes(extreme & active_lanes(position))
    return count


def progressive(
    padded: PaddedPlane,
    peak: int,
    threshold: float,
    rounds: int,
    radius: int,
    *,
    peaks: bool = False,
) -> PaddedPlane:
    """Flag what is `threshold` from its window's median and, with `peaks`, what no neighbour tops.

    Each round gives the samples that it flags that median, which lays bare the next layer of a
    cluster. `peaks` takes in valleys too.
    """
    flags = padded.blank(np.uint8)
    flags.cells[...] = 0
    for _ in range(rounds):
        padded = apply(_progress, padded, flags, radius, reaching(threshold, peak), peaks, peak)
    flags.mirror()
    return flags


@kernel
def _progress(
    blocks: Array,
    source: Array,
    out: Array,
    flags: Array,
    radius: int,
    far: int,
    peaks: bool,
    peak: int,
) -> None:
    for block in blocks:
        position, flagged = at(source, block), at(flags, block)
        x, middle = position[0, 0], window_median(position, radius, peak)
        noisy, before = distance(x, middle) >= far, flagged[0, 0] != 0
        if peaks:
            low, high = neighbour_range(position)
            noisy |= (x <= low) | (x >= high)
        at(out, block)[0, 0] = where(and_not(noisy, before), middle, x)
        flagged[0, 0] = noisy | before


def pixelwise_mad(padded: PaddedPlane, peak: int, threshold: float, rounds: int) -> PaddedPlane:
    """Take each sample's distance from its median. Detail is shared with the neighbours, so each
    further round of the same wears it away, and what then exceeds `threshold` is flagged.
    """
    for _ in range(rounds + 1):
        padded = apply(deviation, padded)
    return detect(exceeding, padded, within(threshold, peak))[0]


@kernel
def deviation(blocks: Array, source: Array, out: Array) -> None:
    """Each sample's distance from its 3x3 median."""
    for block in blocks:
        position = at(source, block)
        at(out, block)[0, 0] = distance(position[0, 0], median(take(position, SQUARE_3)))


@kernel
def exceeding(blocks: Array, source: Array, flags: Array, limit: int) -> int:
    count = 0
    for block in blocks:
        position = at(source, block)
        over = position[0, 0] > limit
        at(flags, block)[0, 0] = over
        count += count_lanes(over & active_lanes(position))
    return count


def local_mad(padded: PaddedPlane, peak: int, threshold: Callable[[Array], Array]) -> PaddedPlane:
    """Flag what is `threshold(MAD)` or more from its 3x3 median, both in 8-bit levels.

    MAD is the median of the window's distances from that median.
    """
    dtype = padded.cells.dtype
    mads = np.arange(np.iinfo(dtype).max + 1) * 255 / peak
    # Rounding first keeps a whole threshold from being pushed up by the error of a division.
    table = np.ceil(np.round(threshold(mads) * peak / 255, 6)).clip(0, peak).astype(dtype)
    return detect(_local_mad, padded, table[np.newaxis])[0]


@kernel
def _local_mad(blocks: Array, source: Array, flags: Array, table: Array) -> None:
    thresholds = at(table, (0, 0, 0))
    for block in blocks:
        position = at(source, block)
        window = take(position, SQUARE_3)
        middle = median(window)
        mad = median(distance(window, middle))
        at(flags, block)[0, 0] = distance(position[0, 0], middle) >= gather(thresholds, mad)
