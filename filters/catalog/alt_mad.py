"""Adaptive local thresholding with the MAD.

The thesis flags by a threshold that follows the local MAD, in three versions of which the third is
best, and takes the median of the undamaged samples in an adaptive window. Its functions are lost.
With MAD as in `amad` and T for `threshold`, ours are (1) T + MAD, (2) T + 2 MAD, but at most T +
50, and (3) T + 9 sqrt(MAD). The last two level off because dense noise raises the MAD too. A sample
that far or further from its 3x3 median is repaired as in `ands`, and each further pass works on the
result. In RGB this is the thesis's MC-ALT-MAD.
"""

from collections.abc import Callable

import numpy as np

from ..declaration import Filter, Param, Suits, per_plane
from ..parts import papers
from ..parts.detectors import local_mad
from ..parts.padded import PaddedPlane
from ..parts.repairs import HALF_UNDAMAGED, grow
from ..picture import Array, Plane

_ALLOWANCES: dict[int, Callable[[Array], Array]] = {
    1: lambda mad: mad,
    2: lambda mad: np.minimum(2 * mad, 50),
    3: lambda mad: 9 * np.sqrt(mad),
}


def alt_mad(plane: Plane, peak: int, variant: int, threshold: float, passes: int) -> Plane:
    padded = PaddedPlane.of(plane, len(HALF_UNDAMAGED))
    for _ in range(passes):
        flags = local_mad(padded, peak, lambda mad: threshold + _ALLOWANCES[variant](mad))
        padded = grow(padded, flags, peak, HALF_UNDAMAGED)
    return padded.plane()


FILTER = Filter(
    "alt-mad",
    "Finds impulses by a threshold that follows the local spread, and repairs from undamaged "
    "samples.",
    Suits.RANDOM,
    per_plane(alt_mad),
    (
        Param(
            "variant", 3, "How the threshold rises: 1 straight, 2 capped, 3 levelling off.", 1, 3
        ),
        Param("threshold", 5.0, "The threshold where the picture is flat.", 1, 255),
        Param("passes", 2, "How many times to detect and repair.", 1, 5),
    ),
    papers.KULKARNI,
    reconstruction=True,
)
