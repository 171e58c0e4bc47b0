"""Toh and Isa's noise-adaptive fuzzy switching median.

M is the result of the first step of `dammf`, and D an extreme sample's greatest difference from a
neighbour. With F = (D - `threshold`) / `ramp`, held between 0 and 1, the sample x becomes (1 - F) x
+ F M. Flat black and white therefore stay as they are.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.detectors import detect, extremes, within
from ..parts.padded import PaddedPlane
from ..parts.repairs import nearest_median
from ..parts.walk import apply
from ..parts.windows import NEIGHBOURS
from ..picture import Array, Plane
from ..simd import any_lane, at, cast_like, clamp, distance, stack_max, take, where, widen


def nafsm(plane: Plane, peak: int, threshold: float, ramp: float) -> Plane:
    padded = PaddedPlane.of(plane, 3)
    flags, _ = detect(extremes, padded, peak)
    medians = nearest_median(padded, flags, peak)
    start, span = within(threshold, peak), max(within(ramp, peak), 1)
    return apply(_blend, padded, medians, start, span).plane()


@kernel
def _blend(blocks: Array, source: Array, out: Array, medians: Array, start: int, span: int) -> None:
    for block in blocks:
        position = at(source, block)
        x, median = position[0, 0], at(medians, block)[0, 0]
        contrast = widen(stack_max(distance(take(position, NEIGHBOURS), x)))
        weight = clamp(contrast, start, start + span) - start
        value = where(weight == span, median, x)
        if any_lane((value != median) & (weight != 0)):  # rare, and a division is dear
            value = cast_like((x * (span - weight) + median * weight + span // 2) // span, x)
        at(out, block)[0, 0] = value


FILTER = Filter(
    "nafsm",
    "Repairs salt and pepper as dammf does, but only as far as it stands out from its neighbours.",
    Suits.SALT_PEPPER,
    per_plane(nafsm),
    (
        Param("threshold", 10.0, "The contrast up to which an extreme sample is kept.", 0, 255),
        Param("ramp", 20.0, "The further contrast at which it is wholly replaced.", 1, 255),
    ),
    f"Toh and Isa, cited in {papers.MEHTA}",
)
