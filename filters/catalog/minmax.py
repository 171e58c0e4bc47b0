"""The recursive minimum-maximum filter.

Recursive. A sample is noisy if none of its eight neighbours is above it, or none is below it. Over
the four pairs of opposite neighbours, it then takes the mean of the least pair-maximum and the
greatest pair-minimum.
"""

from ..declaration import Filter, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.padded import Sheet
from ..parts.walk import apply
from ..parts.windows import DIRECTIONS, OPPOSITES
from ..picture import Array, Plane
from ..simd.operations import greatest, least, maximum, midpoint, minimum, where
from ..simd.position import at, take


def minmax(plane: Plane, peak: int) -> Plane:
    return apply(_minmax, Sheet.of(plane, 1, recursive=True)).plane()


@kernel
def _minmax(blocks: Array, source: Array, out: Array) -> None:
    for block in blocks:
        spot = at(source, block)
        x, ahead, behind = spot[0, 0], take(spot, DIRECTIONS), take(spot, OPPOSITES)
        lows, highs = minimum(ahead, behind), maximum(ahead, behind)
        noisy = (x >= greatest(highs)) | (x <= least(lows))
        at(out, block)[0, 0] = where(noisy, midpoint(least(highs), greatest(lows)), x)


FILTER = Filter(
    "minmax",
    "Replaces each local peak or valley with an estimate from the four pairs of opposite "
    "neighbours.",
    Suits.ANY,
    per_plane(minmax),
    paper=papers.ALAJLAN,
)
