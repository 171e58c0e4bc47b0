"""Impulse denoising with an improved progressive switching median.

The thesis detects in rounds, from the window's least, greatest and median and a threshold of 45,
then clears the flag of every sample that is not extreme. We flag a sample that is the least or
greatest of its 3x3 window or is `threshold` from its median, and give it that median for the next
round. After refinement exactly the extremes are left, so `threshold` and `iterations` matter only
without it. With R the flagged share, a window of width W grows, up to 7x7, until (1 - R) W² / 2
samples are undamaged, and the repair is their median.
"""

import math
from typing import Any

from ..declaration import Filter, Suits, per_plane
from ..parts import papers
from ..parts.padded import PaddedPlane
from ..parts.refined import PARAMS, iterated_detection
from ..parts.repairs import grow
from ..picture import Plane


def idpsm(plane: Plane, peak: int, **detection: Any) -> Plane:
    padded = PaddedPlane.of(plane, 3)
    flags, noise = iterated_detection(padded, peak, **detection)
    needed = [max(math.ceil((1 - noise) * width**2 / 2), 1) for width in (3, 5)]
    return grow(padded, flags, peak, (*needed, 1)).plane()


FILTER = Filter(
    "idpsm",
    "Gives salt and pepper the median of undamaged samples, and asks for fewer as the noise rises.",
    Suits.SALT_PEPPER,
    per_plane(idpsm),
    PARAMS,
    papers.KULKARNI,
    reconstruction=True,
)
