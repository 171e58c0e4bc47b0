"""The iterative adaptive switching filter.

The thesis gives iterated detection, and an alpha-trimmed mean of undamaged samples in an adaptive
window. We use the detector of `idpsm`, and repair in two rounds. The first gives each flagged
sample the trimmed mean of its undamaged neighbours, if it has any. The second counts those as
undamaged, and repairs the rest as `asf-1` does. In RGB this is the thesis's MC-IASF.
"""

from typing import Any

from ..declaration import Filter, Suits, per_plane
from ..parts import papers
from ..parts.padded import PaddedPlane
from ..parts.refined import PARAMS, iterated_detection
from ..parts.repairs import THREE_UNDAMAGED, grow, grow_once
from ..picture import Plane


def iasf(plane: Plane, peak: int, **detection: Any) -> Plane:
    padded = PaddedPlane.of(plane, len(THREE_UNDAMAGED))
    flags, _ = iterated_detection(padded, peak, **detection)
    padded, flags, left = grow_once(padded, flags, peak, (1,), trimmed=True)
    if left:
        padded = grow(padded, flags, peak, THREE_UNDAMAGED, trimmed=True)
    return padded.plane()


FILTER = Filter(
    "iasf",
    "Gives salt and pepper trimmed means in two rounds, so that repaired samples help the rest.",
    Suits.SALT_PEPPER,
    per_plane(iasf),
    PARAMS,
    papers.KULKARNI,
    reconstruction=True,
)
