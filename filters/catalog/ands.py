"""Adaptive noise detection and suppression.

The thesis counts similar neighbours under a threshold that is least at the extremes, and keeps only
extreme samples flagged. We chose the threshold 41 - 0.00234 (x - 127.5)², about 3 at either
extreme. A flagged sample takes the median of the undamaged ones in a window that grows, up to 7x7,
until half is undamaged. It fails above about 20% noise, where impulses vouch for each other.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.detectors import detect, is_extreme, within
from ..parts.padded import PaddedPlane
from ..parts.repairs import HALF_UNDAMAGED, grow
from ..parts.windows import NEIGHBOURS
from ..picture import Array, Plane
from ..simd import at, distance, stack_sum, take

# The threshold is 41 - 0.00234 (x - 127.5)², but only its value at the extremes is ever used.
_SIMILAR = 41 - 0.00234 * 127.5**2


def ands(plane: Plane, peak: int, neighbors: int) -> Plane:
    padded = PaddedPlane.of(plane, len(HALF_UNDAMAGED))
    flags, _ = detect(_lonely_extremes, padded, within(_SIMILAR, peak), neighbors, peak)
    return grow(padded, flags, peak, HALF_UNDAMAGED).plane()


@kernel
def _lonely_extremes(
    blocks: Array, source: Array, flags: Array, near: int, most: int, peak: int
) -> None:
    for block in blocks:
        position = at(source, block)
        x = position[0, 0]
        similar = stack_sum(distance(take(position, NEIGHBOURS), x) <= near)
        at(flags, block)[0, 0] = is_extreme(x, peak) & (similar <= most)


FILTER = Filter(
    "ands",
    "Repairs salt and pepper that few neighbours resemble, and keeps true black and white areas.",
    Suits.SALT_PEPPER,
    per_plane(ands),
    (Param("neighbors", 3, "The most similar neighbours that an impulse may have.", 0, 8),),
    papers.KULKARNI,
    reconstruction=True,
)
