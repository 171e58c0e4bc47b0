"""The switching median with a threshold that adapts to the local MAD.

MAD is the median of a 3x3 window's distances from its median. The threshold is `a` + MAD (`b` -
`a`) / `b` while MAD < `b`, and `a` beyond. A sample that far or further from the median takes it.
"""

import numpy as np

from ..declaration import Filter, Param, Suits, per_plane
from ..parts import papers
from ..parts.detectors import local_mad
from ..parts.padded import PaddedPlane
from ..parts.repairs import switch_to_median
from ..picture import Plane


def amad(plane: Plane, peak: int, a: float, b: float) -> Plane:
    padded = PaddedPlane.of(plane, 1)
    flags = local_mad(padded, peak, lambda mad: np.where(mad < b, a + mad * (b - a) / b, a))
    return switch_to_median(padded, flags, peak, 1).plane()


FILTER = Filter(
    "amad",
    "Replaces samples far from their median, and allows more where the picture is busy.",
    Suits.RANDOM,
    per_plane(amad),
    (
        Param("a", 15.0, "The threshold where the picture is flat.", 0, 255),
        Param("b", 70.0, "The threshold that it rises toward with the local spread.", 1, 255),
    ),
    f"As given in {papers.KULKARNI}",
)
