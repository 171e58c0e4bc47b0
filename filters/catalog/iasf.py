"""The iterative adaptive switching filter.

The thesis gives iterated detection, and an alpha-trimmed mean of sound samples in an adaptive
window. We use the detector of `idpsm`, and repair in two rounds. The first gives each flagged
sample the trimmed mean of its sound neighbours, if it has any. The second counts those as sound,
and repairs the rest as `asf-1` does. In RGB this is the thesis's MC-IASF.
"""

from typing import Any

from ..declaration import Filter, Suits, per_plane
from ..parts import papers
from ..parts.padded import Sheet
from ..parts.refined import PARAMS, iterated_detection
from ..parts.repairs import THREE_SOUND, grow, grow_once
from ..picture import Plane


def iasf(plane: Plane, peak: int, **detection: Any) -> Plane:
    sheet = Sheet.of(plane, len(THREE_SOUND))
    flags, _ = iterated_detection(sheet, peak, **detection)
    sheet, flags, left = grow_once(sheet, flags, peak, (1,), trimmed=True)
    if left:
        sheet = grow(sheet, flags, peak, THREE_SOUND, trimmed=True)
    return sheet.plane()


FILTER = Filter(
    "iasf",
    "Gives salt and pepper trimmed means in two rounds, so that repaired samples help the rest.",
    Suits.SALT_PEPPER,
    per_plane(iasf),
    PARAMS,
    papers.KULKARNI,
    reconstruction=True,
)
