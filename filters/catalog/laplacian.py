"""The switching median with Zhang and Karim's detector.

The taps -1 -1 4 -1 -1 run along the row, the column and both diagonals. Where the least absolute
response exceeds `threshold`, the sample takes the 5x5 median. The thesis calls it SMF, and Mehta
calls it NID.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.detectors import detect, within
from ..parts.padded import PaddedPlane
from ..parts.repairs import switch_to_median
from ..parts.windows import DIRECTIONS, OPPOSITES
from ..picture import Array, Plane
from ..simd import at, distance, stack_min, take, widen

_TWO_AHEAD = tuple((2 * dy, 2 * dx) for dy, dx in DIRECTIONS)
_TWO_BEHIND = tuple((2 * dy, 2 * dx) for dy, dx in OPPOSITES)


def laplacian(plane: Plane, peak: int, threshold: float) -> Plane:
    padded = PaddedPlane.of(plane, 2)
    flags, _ = detect(_off_every_line, padded, within(threshold, peak))
    return switch_to_median(padded, flags, peak, 2).plane()


@kernel
def _off_every_line(blocks: Array, source: Array, flags: Array, limit: int) -> None:
    for block in blocks:
        position = at(source, block)
        lines = widen(take(position, DIRECTIONS)) + take(position, OPPOSITES)
        lines += widen(take(position, _TWO_AHEAD)) + take(position, _TWO_BEHIND)
        at(flags, block)[0, 0] = stack_min(distance(widen(position[0, 0]) * 4, lines)) > limit


FILTER = Filter(
    "laplacian",
    "Replaces samples that stand out along all four directions, and so spares edges and lines.",
    Suits.ANY,
    per_plane(laplacian),
    (Param("threshold", 40.0, "The greatest response of an undamaged sample.", 0, 255),),
    f"Zhang and Karim, in {papers.KULKARNI}",
)
