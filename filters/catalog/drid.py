"""Aizenberg and Butakoff's differential rank impulse detector.

Recursive. A sample is a suspect if it is above its 3x3 median and among the window's `ranks`
highest values, or below it and among the lowest. A suspect takes the median if the next different
value in that direction is `threshold` or more away.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.detectors import reaching
from ..parts.padded import PaddedPlane
from ..parts.walk import apply
from ..parts.windows import NEIGHBOURS, SQUARE_3
from ..picture import Array, Plane
from ..simd import at, median, stack_max, stack_min, stack_sum, take, where


def drid(plane: Plane, peak: int, ranks: int, threshold: float, iterations: int) -> Plane:
    padded = PaddedPlane.of(plane, 1, recursive=True)
    for _ in range(iterations):
        padded = apply(_replace_outliers, padded, ranks, reaching(threshold, peak), peak)
    return padded.plane()


@kernel
def _replace_outliers(
    blocks: Array, source: Array, out: Array, ranks: int, far: int, peak: int
) -> None:
    for block in blocks:
        position = at(source, block)
        x, middle = position[0, 0], median(take(position, SQUARE_3))
        around = take(position, NEIGHBOURS)
        above, below = around > x, around < x
        next_lower = stack_max(where(below, around, 0))
        next_higher = stack_min(where(above, around, peak))
        salt = (x > middle) & (stack_sum(above) < ranks) & (x - next_lower >= far)
        pepper = (x < middle) & (stack_sum(below) < ranks) & (next_higher - x >= far)
        at(out, block)[0, 0] = where(salt | pepper, middle, x)


FILTER = Filter(
    "drid",
    "Replaces samples that rank near an end of their window, and stand apart from the next value.",
    Suits.ANY,
    per_plane(drid),
    (
        Param("ranks", 2, "How many ranks at each end of the window are suspect.", 1, 4),
        Param("threshold", 10.0, "How far from the next value an impulse is.", 1, 255),
        Param("iterations", 3, "How many times to filter.", 1, 20),
    ),
    f"Aizenberg and Butakoff, 2004, cited in {papers.MEHTA}",
)
