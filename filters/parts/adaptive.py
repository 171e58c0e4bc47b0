"""The adaptive median's search for a window whose median is no impulse."""

from typing import NamedTuple

import numpy as np

from ..jit import kernel
from ..picture import Array
from ..simd.operations import (
    as_bytes,
    bits,
    greatest,
    least,
    maximum,
    minimum,
    tally,
    total,
    unless,
    where,
)
from ..simd.position import at, live
from .padded import Sheet
from .ranks import area, window_median
from .walk import sweep
from .windows import on_ring


class Search(NamedTuple):
    """What `search` found, sample by sample."""

    values: Sheet
    """The sample if it is sound, else the median of the window found, or of the widest."""
    radii: Sheet
    """The radius of the window found, for a sample that is its least or greatest; else 0."""
    failures: Sheet
    """Flags where no window was found."""
    failure_count: int


def search(sheet: Sheet, peak: int, widest_radius: int) -> Search:
    """Find the first window in which least < median < greatest, and judge the sample in it."""
    found = sheet.blank(), sheet.blank(np.uint8), sheet.blank(np.uint8)
    return Search(*found, sweep(_search, sheet, *found, widest_radius, peak))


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
        spot = at(source, block)
        x = value = low = high = spot[0, 0]
        waiting, found_at = live(spot), as_bytes(0)
        lows = highs = as_bytes(1)  # how many samples equal the least, and the greatest
        for radius in range(1, widest + 1):
            for step in range(2 * radius):
                more = on_ring(spot, -radius, 2 * radius + 1, step)
                new_low, new_high = minimum(low, least(more)), maximum(high, greatest(more))
                lows = where(new_low == low, lows, 0) + total(more == new_low)
                highs = where(new_high == high, highs, 0) + total(more == new_high)
                low, high = new_low, new_high
            # The median is an end if over half the window is. So only a repair needs a sort.
            half = area(radius) // 2
            found = waiting & (lows <= half) & (highs <= half)
            value = where(waiting, where(found, x, where(lows > half, low, high)), value)
            noisy = found & ((x == low) | (x == high))
            if bits(noisy):
                value = where(noisy, window_median(spot, radius, peak), value)
                found_at = where(noisy, radius, found_at)
            waiting = unless(waiting, found)
            if not bits(waiting):
                break
        at(values, block)[0, 0] = value
        at(radii, block)[0, 0] = found_at
        at(failures, block)[0, 0] = waiting
        count += tally(waiting)
    return count
