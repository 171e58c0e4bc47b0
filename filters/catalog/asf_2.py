"""The second adaptive switching filter.

What we have of the thesis does not say how this differs from `asf-1`. We chose to estimate the
noise for each sample, as the share of extremes in its 5x5 window. The rest is as in `asf-1`.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.detectors import detect, extremes
from ..parts.padded import Sheet
from ..parts.repairs import THREE_SOUND, grow
from ..parts.walk import apply
from ..parts.windows import SQUARE_5
from ..picture import Array, Plane
from ..simd.operations import total, where
from ..simd.position import at, take


def asf_2(plane: Plane, peak: int, threshold: float) -> Plane:
    sheet = Sheet.of(plane, len(THREE_SOUND))
    flags, _ = detect(extremes, sheet, peak)
    first_radii = apply(_first_radius, flags, int(threshold * len(SQUARE_5)))
    return grow(sheet, first_radii, peak, THREE_SOUND, trimmed=True).plane()


@kernel
def _first_radius(blocks: Array, flags: Array, out: Array, most_for_3x3: int) -> None:
    for block in blocks:
        spot = at(flags, block)
        flag, dense = spot[0, 0], total(take(spot, SQUARE_5)) > most_for_3x3
        at(out, block)[0, 0] = where(dense, flag + flag, flag)


FILTER = Filter(
    "asf-2",
    "Gives salt and pepper a trimmed mean of sound samples, in a window set by the local noise.",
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
