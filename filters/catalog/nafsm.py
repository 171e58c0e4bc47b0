"""Toh and Isa's noise-adaptive fuzzy switching median.

M is the result of the first step of `dammf`, and D an extreme sample's greatest difference from a
neighbour. With F = (D - `threshold`) / `ramp`, held between 0 and 1, the sample x becomes (1 - F) x
+ F M. Flat black and white therefore stay as they are.
"""

from ..declaration import Filter, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.detectors import detect, extremes
from ..parts.fuzzy import CONTRAST_PARAMS, Ramp, blend, contrast, ramp_of
from ..parts.padded import PaddedPlane
from ..parts.repairs import nearest_median
from ..parts.walk import apply
from ..picture import Array, Plane
from ..simd import at


def nafsm(plane: Plane, peak: int, threshold: float, ramp: float) -> Plane:
    padded = PaddedPlane.of(plane, 3)
    flags, _ = detect(extremes, padded, peak)
    medians = nearest_median(padded, flags, peak)
    return apply(_blend, padded, medians, ramp_of(threshold, ramp, peak)).plane()


@kernel
def _blend(blocks: Array, source: Array, out: Array, medians: Array, ramp: Ramp) -> None:
    for block in blocks:
        position, median = at(source, block), at(medians, block)[0, 0]
        at(out, block)[0, 0] = blend(position[0, 0], median, contrast(position), ramp)


FILTER = Filter(
    "nafsm",
    "Repairs salt and pepper as dammf does, but only as far as it stands out from its neighbours.",
    Suits.SALT_PEPPER,
    per_plane(nafsm),
    CONTRAST_PARAMS,
    f"Toh and Isa, cited in {papers.MEHTA}",
)
