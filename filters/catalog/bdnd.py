"""Ng and Ma's switching median with boundary discriminative noise detection.

In the sorted 21x21 window, b1 and b2 are the lower ends of the widest gaps below and above the
median, the first on a tie. A sample x is undamaged if b1 < x <= b2 and the upper gap is not zero;
one that fails gets the same test in 3x3. Flagged samples take the median of the undamaged ones in a
window that grows until half is undamaged: to 3x3, 5x5 or 7x7 as the flagged share is up to 20%, up
to 40% or more, and further, to 21x21, only while none is.
"""

from bisect import bisect_left

import numpy as np

from ..declaration import Filter, Suits, per_plane
from ..jit import inline, kernel
from ..parts import papers
from ..parts.detectors import detect
from ..parts.padded import PaddedPlane
from ..parts.repairs import HALF_UNDAMAGED, grow
from ..parts.windows import SQUARE_3
from ..picture import Array, Plane
from ..simd import SAMPLE_LANES, at, bitmask, lowest_bit, put, ranks, take, where, widen
from ..threads import over_bands

_RADIUS = 10
_SIDE = 2 * _RADIUS + 1
_ALL_LEVELS = tuple((0, level) for level in range(0, 256, SAMPLE_LANES))
# Above each of these shares of flagged samples, the repair wants half of one more window undamaged.
_NOISE_STEPS = (0.2, 0.4)


def bdnd(plane: Plane, peak: int) -> Plane:
    # A sample is undamaged if it passes either test, so the cheap one goes first.
    padded = PaddedPlane.of(plane, _RADIUS)
    flags, _ = detect(_narrow_test, padded)
    wide_test = _wide_test_of_bytes if plane.itemsize == 1 else _wide_test_of_words
    over_bands(wide_test, len(plane), padded.cells, flags.origin, peak)
    flags.mirror()
    noise = np.count_nonzero(flags.samples) / plane.size
    steps = bisect_left(_NOISE_STEPS, noise)
    return grow(padded, flags, peak, HALF_UNDAMAGED[:steps] + (1,) * (_RADIUS - steps)).plane()


@kernel
def _narrow_test(blocks: Array, source: Array, flags: Array) -> None:
    for block in blocks:
        position = at(source, block)
        ordered = ranks(take(position, SQUARE_3), (0, 1, 2, 3, 4, 5, 6, 7, 8))
        lower, lower_gap = ordered[0], ordered[1] - ordered[0]
        upper, upper_gap = ordered[4], ordered[5] - ordered[4]
        for i in range(1, 4):
            below, above = ordered[i + 1] - ordered[i], ordered[i + 5] - ordered[i + 4]
            lower, lower_gap = (
                where(below > lower_gap, ordered[i], lower),
                max(below, lower_gap),
            )
            upper = where(above > upper_gap, ordered[i + 4], upper)
            upper_gap = max(above, upper_gap)
        x = position[0, 0]
        at(flags, block)[0, 0] = (x <= lower) | (x > upper) | (upper_gap == 0)


@kernel
def _wide_test_of_bytes(cells: Array, flags: Array, peak: int, top: int, bottom: int) -> None:
    """Clear the flags of samples that pass in 21x21.

    Each column has a histogram, and the window's slides along by adding and subtracting those.
    """
    width = cells.shape[1]
    columns, histogram = np.zeros((width, 256), np.uint8), np.empty((1, 256), np.uint16)
    for y in range(top, bottom):
        for row in range(y if y == top else y + _SIDE - 1, y + _SIDE):
            for x in range(width):
                columns[x, cells[row, x]] += 1
        counts = widen(take(at(columns, (0, 0, SAMPLE_LANES)), _ALL_LEVELS))
        for x in range(1, _SIDE - 1):
            counts += take(at(columns, (x, 0, SAMPLE_LANES)), _ALL_LEVELS)
        for x in range(width - _SIDE + 1):
            counts += take(at(columns, (x + _SIDE - 1, 0, SAMPLE_LANES)), _ALL_LEVELS)
            value = cells[y + _RADIUS, x + _RADIUS]
            if _may_pass(flags[y, x], value, peak):
                put(at(histogram, (0, 0, SAMPLE_LANES)), _ALL_LEVELS, counts)
                flags[y, x] = not _in_middle_cluster(value, histogram, peak)
            counts -= take(at(columns, (x, 0, SAMPLE_LANES)), _ALL_LEVELS)
        for x in range(width):
            columns[x, cells[y, x]] -= 1


@kernel
def _wide_test_of_words(cells: Array, flags: Array, peak: int, top: int, bottom: int) -> None:
    """The same at 16 bits, where a histogram is too long to slide but by single samples."""
    histogram = np.zeros((1, 1 << 16), np.uint16)
    for y in range(top, bottom):
        histogram[0, : peak + 1] = 0
        for right in range(cells.shape[1]):
            for row in range(y, y + _SIDE):
                histogram[0, cells[row, right]] += 1
            x = right - _SIDE + 1
            if x >= 0:
                value = cells[y + _RADIUS, x + _RADIUS]
                if _may_pass(flags[y, x], value, peak):
                    flags[y, x] = not _in_middle_cluster(value, histogram, peak)
                for row in range(y, y + _SIDE):
                    histogram[0, cells[row, x]] -= 1


@inline
def _may_pass(flag: int, value: int, peak: int) -> bool:
    """An extreme lies outside the middle cluster of any window."""
    return (flag != 0) & (value > 0) & (value < peak)


@inline
def _in_middle_cluster(value: int, histogram: Array, peak: int) -> bool:
    seen, previous, lower, upper, lower_gap, upper_gap = 0, 0, -1, -1, 0, 0
    for start in range(0, peak + 1, SAMPLE_LANES):
        present = bitmask(at(histogram, (0, start, SAMPLE_LANES))[0, 0] != 0)
        while present:
            level = start + lowest_bit(present)
            present &= present - np.uint64(1)
            gap = level - previous
            if not seen:
                lower = level
            elif seen <= _SIDE * _SIDE // 2:
                if gap > lower_gap:
                    lower, lower_gap = previous, gap
            elif gap > upper_gap:
                upper, upper_gap = previous, gap
            seen += histogram[0, level]
            previous = level
    return lower < value <= upper


FILTER = Filter(
    "bdnd",
    "Splits a wide window's values into dark, undamaged and bright, so impulses need not be "
    "extreme.",
    Suits.SALT_PEPPER,
    per_plane(bdnd),
    paper=f"Ng and Ma, in {papers.KULKARNI}",
)
