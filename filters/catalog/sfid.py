"""Luo's simple fuzzy impulse detector.

Recursive. D is an extreme sample's greatest difference from a neighbour, and m its 3x3 median. With
F = (D - `threshold`) / `ramp`, held between 0 and 1, the sample x becomes (1 - F) x + F m.
"""

from ..declaration import Filter, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.detectors import is_extreme
from ..parts.fuzzy import CONTRAST_PARAMS, Ramp, blend, contrast, ramp_of
from ..parts.padded import PaddedPlane
from ..parts.walk import apply
from ..parts.windows import SQUARE_3
from ..picture import Array, Plane
from ..simd import at, median, take, where


def sfid(plane: Plane, peak: int, threshold: float, ramp: float) -> Plane:
    padded = PaddedPlane.of(plane, 1, recursive=True)
    return apply(_blend_extremes, padded, ramp_of(threshold, ramp, peak), peak).plane()


@kernel
def _blend_extremes(blocks: Array, source: Array, out: Array, ramp: Ramp, peak: int) -> None:
    for block in blocks:
        position = at(source, block)
        x = position[0, 0]
        estimate = where(is_extreme(x, peak), median(take(position, SQUARE_3)), x)
        at(out, block)[0, 0] = blend(x, estimate, contrast(position), ramp)


FILTER = Filter(
    "sfid",
    "Moves salt and pepper toward the 3x3 median, as far as it stands out from its neighbours.",
    Suits.SALT_PEPPER,
    per_plane(sfid),
    CONTRAST_PARAMS,
    f"Luo, 2006, cited in {papers.MEHTA}",
)
