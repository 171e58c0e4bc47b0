"""The adaptive median's search for a window whose median is no impulse."""

from typing import NamedTuple

import numpy as np

from ..jit import kernel
from ..picture import Array
from ..simd import (
    active_lanes,
    and_not,
    any_lane,
    as_bytes,
    at,
    count_lanes,
    stack_max,
    stack_min,
    stack_sum,
    where,
)
from .padded import PaddedPlane
from .ranks import area, window_median
from .walk import sweep
from .windows import on_ring


class Search(NamedTuple):
    """What `search` found, sample by sample."""

    values: PaddedPlane
    """The sample if it is undamaged, else the median of the window found, or of the widest."""
    radii: PaddedPlane
    """The radius of the window found, for a sample that is its least or greatest; else 0."""
    failures: PaddedPlane
    """Flags where no window was found."""
    failure_count: int


def search(padded: PaddedPlane, peak: int, widest_radius: int) -> Search:
    """Find the first window in which least < median < greatest, and judge the sample in it."""
    found = padded.blank(), padded.blank(np.uint8), padded.blank(np.uint8)
    return Search(*found, sweep(_search, padded, *found, widest_radius, peak))


@kernel
def _search(
    blocks: Array,
    source: Array,
    values: Array,
    radii: Array,
    failures: Array,
    widest: int,
    peak: int,
) -> int:
    count = 0
    for block in blocks:
        position = at(source, block)
        x = value = low = high = position[0, 0]
        waiting, found_at = active_lanes(position), as_bytes(0)
        lows = highs = as_bytes(1)  # how many samples equal the least, and the greatest
        for radius in range(1, widest + 1):
            for step in range(2 * radius):
                more = on_ring(position, -radius, 2 * radius + 1, step)
                new_low, new_high = min(low, stack_min(more)), max(high, stack_max(more))
                lows = where(new_low == low, lows, 0) + stack_sum(more == new_low)
                highs = where(new_high == high, highs, 0) + stack_sum(more == new_high)
                low, high = new_low, new_high
            # The median is an end if over half the window is. So only a repair needs a sort.
            half = area(radius) // 2
            found = waiting & (lows <= half) & (highs <= half)
            value = where(waiting, where(found, x, where(lows > half, low, high)), value)
            noisy = found & ((x == low) | (x == high))
            if any_lane(noisy):
                value = where(noisy, window_median(position, radius, peak), value)
                found_at = where(noisy, radius, found_at)
            waiting = and_not(waiting, found)
            if not any_lane(waiting):
                break
        at(values, block)[0, 0] = value
        at(radii, block)[0, 0] = found_at
        at(failures, block)[0, 0] = waiting
        count += count_lanes(waiting)
    return count
