"""The alpha-trimmed mean.

Of a window's n values, the floor of `alpha` n lowest and as many of the highest are dropped, and
the sample becomes the mean of the rest.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.padded import PaddedPlane
from ..parts.ranks import area, mean_between, window_ranks
from ..parts.walk import apply
from ..picture import Array, Plane
from ..simd import as_bytes, at


def alpha_trimmed(plane: Plane, peak: int, size: int, alpha: float) -> Plane:
    radius = size // 2
    return apply(_trim, PaddedPlane.of(plane, radius), radius, int(alpha * size**2), peak).plane()


@kernel
def _trim(blocks: Array, source: Array, out: Array, radius: int, trim: int, peak: int) -> None:
    dropped, kept = as_bytes(trim), as_bytes(area(radius) - 2 * trim)
    for block in blocks:
        position = at(source, block)
        low, high = window_ranks(position, radius, dropped, dropped + kept - 1, peak)
        at(out, block)[0, 0] = mean_between(position, radius, low, high, dropped, kept)


FILTER = Filter(
    "alpha-trimmed",
    "Averages each window without its lowest and highest values, so it smooths grain as well.",
    Suits.ANY,
    per_plane(alpha_trimmed),
    (
        Param("size", 3, "The window's width and height.", 3, 15, odd=True),
        Param(
            "alpha", 0.35, "The share dropped at each end: 0 is the mean, 0.5 the median.", 0, 0.5
        ),
    ),
    f"As given in {papers.KULKARNI}",
)
