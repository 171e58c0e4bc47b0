"""The second adaptive switching filter.

What we have of the thesis does not say how this differs from `asf-1`. We chose to estimate the
noise for each sample, as the share of extremes in its 5x5 window. The rest is as in `asf-1`.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.detectors import detect, extremes
from ..parts.padded import PaddedPlane
from ..parts.repairs import THREE_UNDAMAGED, grow
from ..parts.walk import apply
from ..parts.windows import SQUARE_5
from ..picture import Array, Plane
from ..simd import at, stack_sum, take, where


def asf_2(plane: Plane, peak: int, threshold: float) -> Plane:
    padded = PaddedPlane.of(plane, len(THREE_UNDAMAGED))
    flags, _ = detect(extremes, padded, peak)
    first_radii = apply(_first_radius, flags, int(threshold * len(SQUARE_5)))
    return grow(padded, first_radii, peak, THREE_UNDAMAGED, trimmed=True).plane()


@kernel
def _first_radius(blocks: Array, flags: Array, out: Array, most_for_3x3: int) -> None:
    for block in blocks:
        position = at(flags, block)
        flag, dense = position[0, 0], stack_sum(take(position, SQUARE_5)) > most_for_3x3
        at(out, block)[0, 0] = where(dense, flag + flag, flag)


FILTER = Filter(
    "asf-2",
    "Gives salt and pepper a trimmed mean of undamaged samples, in a window set by the local "
    "noise.",
    Suits.SALT_PEPPER,
    per_plane(asf_2),
    (
        Param(
            "threshold", 0.6, "The local share of noise above which a window starts at 5x5.", 0, 1
        ),
    ),
    papers.KULKARNI,
    reconstruction=True,
)
