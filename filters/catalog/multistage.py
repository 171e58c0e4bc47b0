"""The unidirectional multistage median.

The sample is clamped to the range of four medians: of the row, the column and both diagonals
through it. Jiang calls it UMM.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.padded import PaddedPlane
from ..parts.walk import apply
from ..parts.windows import lines
from ..picture import Array, Plane
from ..simd import Offsets, at, clamp, median, take


def multistage(plane: Plane, peak: int, size: int, series: bool) -> Plane:
    widest = size // 2
    padded = PaddedPlane.of(plane, widest, recursive=series)
    for radius in range(1 if series else widest, widest + 1):
        padded = apply(_between_line_medians, padded, lines(radius))
    return padded.plane()


@kernel
def _between_line_medians(
    blocks: Array, source: Array, out: Array, lines: tuple[Offsets, ...]
) -> None:
    for block in blocks:
        position = at(source, block)
        a, b = median(take(position, lines[0])), median(take(position, lines[1]))
        c, d = median(take(position, lines[2])), median(take(position, lines[3]))
        low, high = min(min(a, b), min(c, d)), max(max(a, b), max(c, d))
        at(out, block)[0, 0] = clamp(position[0, 0], low, high)


FILTER = Filter(
    "multistage",
    "Medians along four directions, which keep thin straight lines; for light noise.",
    Suits.ANY,
    per_plane(multistage),
    (
        Param("size", 3, "The length of the four lines.", 3, 15, odd=True),
        Param("series", False, "Run every size up to this, recursively."),
    ),
    f"As given in {papers.JIANG}",
)
