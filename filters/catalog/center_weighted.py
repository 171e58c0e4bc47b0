"""The centre-weighted median.

The sample is clamped between the values (`weight` - 1) / 2 ranks either side of its window's
median. In the series, each width W from 3 to `size` has the weight W² - W + 1, which keeps the ends
of lines, and `weight` is not used.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.padded import PaddedPlane
from ..parts.ranks import area, window_ranks
from ..parts.walk import apply
from ..picture import Array, Plane
from ..simd import as_bytes, at, clamp


def center_weighted(plane: Plane, peak: int, size: int, weight: int, series: bool) -> Plane:
    padded = PaddedPlane.of(plane, size // 2, recursive=series)
    stages = [(w, w * w - w + 1) for w in range(3, size + 1, 2)] if series else [(size, weight)]
    for width, stage_weight in stages:
        padded = apply(_weigh, padded, width // 2, stage_weight, peak)
    return padded.plane()


@kernel
def _weigh(blocks: Array, source: Array, out: Array, radius: int, weight: int, peak: int) -> None:
    """Counting a sample `weight` times clamps it between two ranks either side of the median."""
    middle = area(radius) // 2
    reach = min(weight // 2, middle)
    below, above = as_bytes(middle - reach), as_bytes(middle + reach)
    for block in blocks:
        position = at(source, block)
        low, high = window_ranks(position, radius, below, above, peak)
        at(out, block)[0, 0] = clamp(position[0, 0], low, high)


FILTER = Filter(
    "center-weighted",
    "A median that counts the middle sample several times: it keeps more detail and more noise.",
    Suits.ANY,
    per_plane(center_weighted),
    (
        Param("size", 3, "The window's width and height.", 3, 15, odd=True),
        Param("weight", 3, "How many times the middle sample counts.", 1, 225, odd=True),
        Param("series", False, "Run every size up to this, recursively, with Jiang's weights."),
    ),
    f"As given in {papers.JIANG}",
)
