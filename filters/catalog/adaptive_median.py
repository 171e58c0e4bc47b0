"""The adaptive median.

The window is the first, from 3x3 up to `size`, in which least < median < greatest. A sample
strictly between that least and greatest is kept, and any other takes that median. With no such
window it takes the median of the widest.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..parts import papers
from ..parts.adaptive import search
from ..parts.padded import PaddedPlane
from ..picture import Plane


def adaptive_median(plane: Plane, peak: int, size: int) -> Plane:
    return search(PaddedPlane.of(plane, size // 2), peak, size // 2).values.plane()


FILTER = Filter(
    "adaptive-median",
    "Widens each window until its median is no impulse, then replaces the window's extremes.",
    Suits.SALT_PEPPER,
    per_plane(adaptive_median),
    (Param("size", 11, "The widest window.", 3, 15, odd=True),),
    f"As given in {papers.KULKARNI}",
)
