"""The filter that changes nothing."""

from ..declaration import Filter, Suits, per_plane
from ..picture import Plane


def unchanged(plane: Plane, peak: int) -> Plane:
    return plane.copy()


FILTER = Filter("none", "Changes nothing.", Suits.NOTHING, per_plane(unchanged))
