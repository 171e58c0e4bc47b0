"""Ng and Ma's switching median with boundary discriminative noise detection.

In the sorted 21x21 window, b1 and b2 are the lower ends of the widest gaps below and above the
median, the first on a tie. A sample x is sound if b1 < x <= b2 and the upper gap is not zero; one
that fails gets the same test in 3x3. Flagged samples take the median of the sound ones in a window
that grows until half is sound: to 3x3, 5x5 or 7x7 as the flagged share is up to 20%, up to 40% or
more, and further, to 21x21, only while none is.
"""

import numpy as np

from ..declaration import Filter, Suits, per_plane
from ..jit import inline, kernel
from ..parts import papers
from ..parts.detectors import detect
from ..parts.lanes import LANES, bits, lowest_bit, maximum, where
from ..parts.networks import ranks
from ..parts.ranks import area
from ..parts.repairs import HALF_SOUND, grow
from ..parts.sheet import Sheet
from ..parts.spot import at, take
from ..parts.windows import SQUARE_3
from ..picture import Array, Plane
from ..threads import over_bands

_RADIUS = 10
# Above each of these shares of flagged samples, the repair wants half of one more window sound.
_NOISE_STEPS = (0.2, 0.4)


def bdnd(plane: Plane, peak: int) -> Plane:
    # A sample is sound if it passes either test, so the cheap one goes first.
    sheet = Sheet.of(plane, _RADIUS)
    flags, _ = detect(_narrow_test, sheet)
    bins = np.iinfo(plane.dtype).max + 1
    flagged = sum(over_bands(_wide_test, len(plane), sheet.cells, flags.origin, bins, peak))
    flags.mirror()
    steps = sum(flagged / plane.size > step for step in _NOISE_STEPS)
    return grow(sheet, flags, peak, HALF_SOUND[:steps] + (1,) * (_RADIUS - steps)).plane()


@kernel
def _narrow_test(blocks: Array, source: Array, flags: Array) -> None:
    for block in blocks:
        spot = at(source, block)
        ordered = ranks(take(spot, SQUARE_3), (0, 1, 2, 3, 4, 5, 6, 7, 8))
        lower, lower_gap = ordered[0], ordered[1] - ordered[0]
        upper, upper_gap = ordered[4], ordered[5] - ordered[4]
        for i in range(1, 4):
            below, above = ordered[i + 1] - ordered[i], ordered[i + 5] - ordered[i + 4]
            lower, lower_gap = (
                where(below > lower_gap, ordered[i], lower),
                maximum(below, lower_gap),
            )
            upper = where(above > upper_gap, ordered[i + 4], upper)
            upper_gap = maximum(above, upper_gap)
        x = spot[0, 0]
        at(flags, block)[0, 0] = (x <= lower) | (x > upper) | (upper_gap == 0)


@kernel
def _wide_test(cells: Array, flags: Array, bins: int, peak: int, top: int, bottom: int) -> int:
    """Clear the flags of samples that pass in 21x21, and count the rest."""
    side = 2 * _RADIUS + 1
    histogram, flagged = np.zeros((1, bins), np.uint16), 0
    counts = histogram[0]
    for y in range(top, bottom):
        rows = cells[y : y + side]
        counts[:] = 0
        for row in range(side):
            for x in range(side - 1):
                counts[rows[row, x]] += 1
        for x in range(cells.shape[1] - side + 1):
            for row in range(side):
                counts[rows[row, x + side - 1]] += 1
            value = rows[_RADIUS, x + _RADIUS]
            # An extreme lies outside the middle cluster of any window.
            if flags[y, x] and 0 < value < peak and _in_middle_cluster(value, histogram, peak):
                flags[y, x] = 0
            flagged += flags[y, x]
            for row in range(side):
                counts[rows[row, x]] -= 1
    return flagged


@inline
def _in_middle_cluster(value: int, histogram: Array, peak: int) -> bool:
    seen, previous, lower, upper, lower_gap, upper_gap = 0, 0, -1, -1, 0, 0
    for start in range(0, peak + 1, LANES):
        present = bits(at(histogram, (0, start, LANES))[0, 0] != 0)
        while present:
            level = start + lowest_bit(present)
            present &= present - np.uint64(1)
            gap = level - previous
            if not seen:
                lower = level
            elif seen <= area(_RADIUS) // 2:
                if gap > lower_gap:
                    lower, lower_gap = previous, gap
            elif gap > upper_gap:
                upper, upper_gap = previous, gap
            seen += histogram[0, level]
            previous = level
    return lower < value <= upper


FILTER = Filter(
    "bdnd",
    "Splits a wide window's values into dark, sound and bright, so impulses need not be extreme.",
    Suits.SALT_PEPPER,
    per_plane(bdnd),
    paper=f"Ng and Ma, in {papers.KULKARNI}",
)
