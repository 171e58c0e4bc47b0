"""The recursive minimum-maximum filter.

Recursive. A sample is noisy if none of its eight neighbours is above it, or none is below it. Over
the four pairs of opposite neighbours, it then takes the mean of the least pair-maximum and the
greatest pair-minimum.
"""

from ..declaration import Filter, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.padded import PaddedPlane
from ..parts.walk import apply
from ..parts.windows import DIRECTIONS, OPPOSITES
from ..picture import Array, Plane
from ..simd import at, midpoint, stack_max, stack_min, take, where


def minmax(plane: Plane, peak: int) -> Plane:
    return apply(_minmax, PaddedPlane.of(plane, 1, recursive=True)).plane()


@kernel
def _minmax(blocks: Array, source: Array, out: Array) -> None:
    for block in blocks:
        position = at(source, block)
        x, ahead, behind = position[0, 0], take(position, DIRECTIONS), take(position, OPPOSITES)
        lows, highs = min(ahead, behind), max(ahead, behind)
        noisy = (x >= stack_max(highs)) | (x <= stack_min(lows))
        at(out, block)[0, 0] = where(noisy, midpoint(stack_min(highs), stack_max(lows)), x)


FILTER = Filter(
    "minmax",
    "Replaces each local peak or valley with an estimate from the four pairs of opposite "
    "neighbours.",
    Suits.ANY,
    per_plane(minmax),
    paper=papers.ALAJLAN,
)
