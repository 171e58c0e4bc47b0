"""The first adaptive switching filter.

In the thesis a noise estimate sets the first window, which grows, and the repair is an
alpha-trimmed mean. We flag extremes and take their share of the whole plane as the estimate. The
window grows, up to 11x11, until it has three undamaged samples; a quarter of them are dropped at
each end.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..parts import papers
from ..parts.detectors import detect, extremes
from ..parts.padded import PaddedPlane
from ..parts.repairs import THREE_UNDAMAGED, grow
from ..picture import Plane

_NEVER_IN_3X3 = 9


def asf_1(plane: Plane, peak: int, threshold: float) -> Plane:
    padded = PaddedPlane.of(plane, len(THREE_UNDAMAGED))
    flags, noise = detect(extremes, padded, peak)
    needed = (_NEVER_IN_3X3, *THREE_UNDAMAGED[1:]) if noise > threshold else THREE_UNDAMAGED
    return grow(padded, flags, peak, needed, trimmed=True).plane()


FILTER = Filter(
    "asf-1",
    "Gives salt and pepper a trimmed mean of undamaged samples, in a window set by the overall "
    "noise.",
    Suits.SALT_PEPPER,
    per_plane(asf_1),
    (Param("threshold", 0.6, "The share of noise above which windows start at 5x5.", 0, 1),),
    papers.KULKARNI,
    reconstruction=True,
)
