"""The tri-state median.

A sample within `threshold` of its 3x3 median is kept. Otherwise it takes the centre-weighted median
(weight 3) if it is within `threshold` of that, and else the median.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.detectors import within
from ..parts.padded import PaddedPlane
from ..parts.walk import apply
from ..parts.windows import SQUARE_3
from ..picture import Array, Plane
from ..simd import at, clamp, distance, ranks, take, where


def tri_state(plane: Plane, peak: int, threshold: float) -> Plane:
    return apply(_choose, PaddedPlane.of(plane, 1), within(threshold, peak)).plane()


@kernel
def _choose(blocks: Array, source: Array, out: Array, near: int) -> None:
    for block in blocks:
        position = at(source, block)
        x = position[0, 0]
        below, median, above = ranks(take(position, SQUARE_3), (3, 4, 5))
        weighted = clamp(x, below, above)
        repaired = where(distance(x, weighted) <= near, weighted, median)
        at(out, block)[0, 0] = where(distance(x, median) <= near, x, repaired)


FILTER = Filter(
    "tri-state",
    "Chooses between each sample, its centre-weighted median and its median.",
    Suits.RANDOM,
    per_plane(tri_state),
    (Param("threshold", 20.0, "How far from a median an undamaged sample may be.", 0, 255),),
    f"Chen and others, in {papers.KULKARNI}",
)
