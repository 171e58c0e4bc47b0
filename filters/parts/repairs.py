"""Ways to replace flagged samples, from the undamaged ones around them."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..jit import kernel
from ..picture import Array
from ..simd import (
    SAMPLE_LANES,
    active_lanes,
    and_not,
    any_lane,
    as_bytes,
    at,
    bitmask,
    count_lanes,
    lowest_bit,
    midpoint,
    stack_sum,
    where,
)
from .padded import PaddedPlane
from .ranks import mean_between, window_median, window_ranks
from .walk import apply, sweep
from .windows import on_ring

HALF_UNDAMAGED = (5, 13, 1)
"""For `grow`: widen until half of the window is undamaged, and at 7x7 take what there is."""
THREE_UNDAMAGED = (3, 3, 3, 3, 1)
"""For `grow`: widen until three samples are undamaged, and at 11x11 take what there is."""


class Fallback(IntEnum):
    """What a sample takes when no window helps. The four are the outputs at NW, N, NE and W."""

    LEFT = 0
    MEDIAN_OF_FOUR = 1
    MEAN_OF_FOUR = 2


class _Growth(NamedTuple):
    """The settings of `grow_once`, as its kernel takes them."""

    needed: Array
    trimmed: bool
    peak: int


def switch_to_median(
    padded: PaddedPlane, flags: PaddedPlane, peak: int, radius: int
) -> PaddedPlane:
    """Give flagged samples the median of their whole window, undamaged or not."""
    return apply(_switch_to_median, padded, flags, radius, peak)


def grow(
    padded: PaddedPlane,
    flags: PaddedPlane,
    peak: int,
    needed: Sequence[int],
    *,
    trimmed: bool = False,
    fallback: Fallback = Fallback.LEFT,
) -> PaddedPlane:
    """Repair every flagged sample: by `grow_once`, or else by the fallback."""
    out, unrepaired, count = grow_once(padded, flags, peak, needed, trimmed=trimmed)
    if count:
        fall_back(padded, out, unrepaired, fallback)
    return out


def nearest_median(padded: PaddedPlane, flags: PaddedPlane, peak: int) -> PaddedPlane:
    """The median of the undamaged samples in the first of 3x3, 5x5 and 7x7 that has any."""
    return grow(padded, flags, peak, (1, 1, 1), fallback=Fallback.MEDIAN_OF_FOUR)


def grow_once(
    padded: PaddedPlane,
    flags: PaddedPlane,
    peak: int,
    needed: Sequence[int],
    *,
    trimmed: bool = False,
) -> tuple[PaddedPlane, PaddedPlane, int]:
    """Give flagged samples the median of the undamaged ones in the first window that has enough.

    `needed` says how many are enough in 3x3, 5x5 and so on. A flag of 2 skips 3x3, and one of 3
    skips 5x5 too. If `trimmed`, take the mean of all but a quarter at each end instead. Returns
    the result, the flags of the samples for which no window had enough, and their number.
    """
    lifted = apply(_lift, padded, flags, peak)
    out, unrepaired = padded.blank(), flags.blank()
    growth = _Growth(np.array(needed), trimmed, peak)
    count = sweep(_grow, padded, lifted, flags, out, unrepaired, growth)
    out.mirror()
    unrepaired.mirror()
    return out, unrepaired, count


def fall_back(
    source: PaddedPlane, out: PaddedPlane, flags: PaddedPlane, fallback: Fallback
) -> None:
    """Fill flagged samples of `out` in raster order. Past the border lies the mirrored input."""
    margin = out.margin
    for edge in np.s_[margin - 1], np.s_[:, margin - 1], np.s_[:, -margin]:
        out.cells[edge] = source.cells[edge]
    _fall_back(out.cells, flags.origin, margin, int(fallback))
    out.mirror()


@kernel
def _switch_to_median(
    blocks: Array, source: Array, out: Array, flags: Array, radius: int, peak: int
) -> None:
    for block in blocks:
        position, flagged = at(source, block), at(flags, block)[0, 0] != 0
        value = position[0, 0]
        if any_lane(flagged):
            value = where(flagged, window_median(position, radius, peak), value)
        at(out, block)[0, 0] = value


@kernel
def _lift(blocks: Array, source: Array, out: Array, flags: Array, peak: int) -> None:
    """Send flagged samples to the top, so that the undamaged ones come first in a sorted window."""
    for block in blocks:
        undamaged = at(flags, block)[0, 0] == 0
        at(out, block)[0, 0] = where(undamaged, at(source, block)[0, 0], peak)


@kernel
def _grow(
    blocks: Array,
    source: Array,
    lifted: Array,
    flags: Array,
    out: Array,
    unrepaired: Array,
    growth: _Growth,
) -> int:
    needed, trimmed, peak = growth
    count = 0
    for block in blocks:
        window, flagged = at(lifted, block), at(flags, block)
        value, first_radius = at(source, block)[0, 0], flagged[0, 0]
        waiting = (first_radius != 0) & active_lanes(flagged)
        undamaged = as_bytes(0)
        for radius in range(1, len(needed) + 1):
            if not any_lane(waiting):
                break
            for step in range(2 * radius):
                undamaged += stack_sum(on_ring(flagged, -radius, 2 * radius + 1, step) == 0)
            ready = waiting & (undamaged >= needed[radius - 1]) & (first_radius <= radius)
            if any_lane(ready):
                dropped = undamaged >> 2 if trimmed else (undamaged - 1) >> 1
                low, high = window_ranks(window, radius, dropped, undamaged - 1 - dropped, peak)
                if trimmed:
                    kept = max(undamaged - dropped - dropped, 1)
                    estimate = mean_between(window, radius, low, high, dropped, kept)
                else:
                    estimate = midpoint(low, high)
                value = where(ready, estimate, value)
                waiting = and_not(waiting, ready)
        at(out, block)[0, 0] = value
        at(unrepaired, block)[0, 0] = waiting
        count += count_lanes(waiting)
    return count


@kernel
def _fall_back(cells: Array, flags: Array, margin: int, fallback: int) -> None:
    height, width = cells.shape[0] - 2 * margin, cells.shape[1] - 2 * margin
    for row in range(height):
        for start in range(0, width, SAMPLE_LANES):
            position = at(flags, (row, start, min(SAMPLE_LANES, width - start)))
            waiting = bitmask((position[0, 0] != 0) & active_lanes(position))
            while waiting:
                y, x = margin + row, margin + start + lowest_bit(waiting)
                waiting &= waiting - np.uint64(1)
                a, b, c = cells[y - 1, x - 1], cells[y - 1, x], cells[y - 1, x + 1]
                left = cells[y, x - 1]
                if fallback == Fallback.LEFT:
                    cells[y, x] = left
                elif fallback == Fallback.MEAN_OF_FOUR:
                    cells[y, x] = (a + b + c + left + 2) >> 2
                else:
                    middle = max(min(a, b), min(c, left)) + min(max(a, b), max(c, left))
                    cells[y, x] = (middle + 1) >> 1
