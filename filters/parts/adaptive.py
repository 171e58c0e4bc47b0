"""The adaptive median's search for a window whose median is no impulse."""

from typing import NamedTuple

import numpy as np

from ..jit import kernel
from ..picture import Array
from .lanes import as_bytes, bits, maximum, minimum, tally, unless, where
from .ranks import window_median
from .sheet import Sheet
from .spot import at, live
from .walk import sweep
from .windows import ring_range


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
        for radius in range(1, widest + 1):
            ring_low, ring_high = ring_range(spot, -radius, -radius, 2 * radius + 1)
            low, high = minimum(low, ring_low), maximum(high, ring_high)
            if not bits(waiting & (low < high)):
                continue  # flat windows, as in black bars, need no sorting
            middle = window_median(spot, radius, peak)
            found = waiting & (low < middle) & (middle < high)
            sound = found & (low < x) & (x < high)
            value = where(waiting, where(sound, x, middle), value)
            found_at = where(unless(found, sound), radius, found_at)
            waiting = unless(waiting, found)
            if not bits(waiting):
                break
        at(values, block)[0, 0] = value
        at(radii, block)[0, 0] = found_at
        at(failures, block)[0, 0] = waiting
        count += tally(waiting)
    return count
