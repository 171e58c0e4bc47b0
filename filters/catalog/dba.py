"""Srinivasan and Ebenezer's decision-based algorithm.

Recursive. An extreme sample takes the median of all nine in its window or, if that is extreme too,
the output to its left.
"""

from ..declaration import Filter, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.detectors import is_extreme
from ..parts.padded import PaddedPlane
from ..parts.walk import apply
from ..parts.windows import SQUARE_3
from ..picture import Array, Plane
from ..simd import at, median, take, where


def dba(plane: Plane, peak: int) -> Plane:
    return apply(_decide, PaddedPlane.of(plane, 1, recursive=True), peak).plane()


@kernel
def _decide(blocks: Array, source: Array, out: Array, peak: int) -> None:
    for block in blocks:
        position = at(source, block)
        x, middle = position[0, 0], median(take(position, SQUARE_3))
        estimate = where(is_extreme(middle, peak), position[0, -1], middle)
        at(out, block)[0, 0] = where(is_extreme(x, peak), estimate, x)


FILTER = Filter(
    "dba",
    "Gives salt and pepper the 3x3 median, or the sample to the left: quick, but it streaks.",
    Suits.SALT_PEPPER,
    per_plane(dba),
    paper=f"Srinivasan and Ebenezer, cited in {papers.MEHTA}",
)
