"""Ways to tell which samples are damaged. Each gives a sheet of flags, 0 for a sound one."""

import numpy as np

from ..jit import inline, kernel
from ..picture import Array
from .lanes import Lanes, tally
from .sheet import Sheet
from .spot import at, live
from .walk import Kernel, sweep


def detect(detector: Kernel, sheet: Sheet, *args: object) -> tuple[Sheet, float]:
    """Run `detector(blocks, source, flags, *args)`: the flags, and the share that it counted."""
    flags = sheet.blank(np.uint8)
    count = sweep(detector, sheet, flags, *args)
    flags.mirror()
    return flags, count / sheet.samples.size


@inline
def is_extreme(value: Lanes, peak: int) -> Lanes:
    return (value == 0) | (value >= peak)


@kernel
def extremes(blocks: Array, source: Array, flags: Array, peak: int) -> int:
    """Flag salt and pepper."""
    count = 0
    for block in blocks:
        spot = at(source, block)
        extreme = is_extreme(spot[0, 0], peak)
        at(flags, block)[0, 0] = extreme
        count += tally(extreme & live(spot))
    return count
