"""The directional adaptive multilevel median filter.

An extreme sample takes the median of the samples that are not extreme, in the first of 3x3, 5x5 and
7x7 that has any (the paper's equations 7 and 8 invert the mask by mistake). With none, it takes the
median of the outputs at NW, N, NE and W. If the share of extremes is `threshold` or more, every
sample then becomes the mean of four estimates, each the mean of the closest pair among the three
neighbours at one corner.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.detectors import detect, extremes
from ..parts.padded import PaddedPlane
from ..parts.repairs import nearest_median
from ..parts.walk import apply
from ..picture import Array, Plane
from ..simd import at, distance, stack_sum, take, where, widen

# The three neighbours of each corner, in the paper's order, which settles ties.
_FIRST = ((-1, -1), (-1, 0), (0, -1), (0, 1))
_SECOND = ((-1, 0), (-1, 1), (1, -1), (1, 0))
_THIRD = ((0, -1), (0, 1), (1, 0), (1, 1))


def dammf(plane: Plane, peak: int, threshold: float) -> Plane:
    padded = PaddedPlane.of(plane, 3)
    flags, share = detect(extremes, padded, peak)
    restored = nearest_median(padded, flags, peak)
    if share >= threshold:
        restored = apply(_smooth_along_edges, restored)
    return restored.plane()


@kernel
def _smooth_along_edges(blocks: Array, source: Array, out: Array) -> None:
    """The mean of the four corners' estimates, each the mean of its closest pair."""
    for block in blocks:
        position = at(source, block)
        a, b, c = take(position, _FIRST), take(position, _SECOND), take(position, _THIRD)
        ab, ac, bc = distance(a, b), distance(a, c), distance(b, c)
        first_pair, last_pair = (ab <= ac) & (ab <= bc), (bc < ab) & (bc < ac)
        pairs = widen(where(last_pair, b, a)) + where(first_pair, b, c)
        at(out, block)[0, 0] = (stack_sum(pairs) + 4) >> 3


FILTER = Filter(
    "dammf",
    "Gives salt and pepper the median of the nearest undamaged samples, and smooths along edges in "
    "very heavy noise.",
    Suits.SALT_PEPPER,
    per_plane(dammf),
    (Param("threshold", 0.8, "The share of salt and pepper from which it also smooths.", 0, 1),),
    papers.MEHTA,
)
