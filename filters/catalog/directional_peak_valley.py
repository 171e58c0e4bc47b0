"""The peak-and-valley filter, extended to clusters of impulses.

Recursive. A sample outside the range of its eight neighbours is clamped to it. One that equals an
end of that range is part of a cluster, and is clamped between each pair of opposite neighbours in
turn: diagonal, anti-diagonal, horizontal, vertical.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.padded import Sheet
from ..parts.walk import apply
from ..parts.windows import DIRECTIONS, neighbour_range
from ..picture import Array, Plane
from ..simd.operations import clamp, maximum, minimum, where
from ..simd.position import at


def directional_peak_valley(plane: Plane, peak: int, iterations: int) -> Plane:
    sheet = Sheet.of(plane, 1, recursive=True)
    for _ in range(iterations):
        sheet = apply(_cut_and_fill, sheet)
    return sheet.plane()


@kernel
def _cut_and_fill(blocks: Array, source: Array, out: Array) -> None:
    for block in blocks:
        spot = at(source, block)
        x = directed = spot[0, 0]
        for dy, dx in DIRECTIONS:
            ahead, behind = spot[dy, dx], spot[-dy, -dx]
            directed = clamp(directed, minimum(ahead, behind), maximum(ahead, behind))
        low, high = neighbour_range(spot)
        in_cluster = (x == low) | (x == high)
        at(out, block)[0, 0] = where(in_cluster, directed, clamp(x, low, high))


FILTER = Filter(
    "directional-peak-valley",
    "Cuts peaks and fills valleys, and breaks up clusters of impulses along four directions.",
    Suits.ANY,
    per_plane(directional_peak_valley),
    (Param("iterations", 3, "How many times to filter.", 1, 20),),
    papers.KITAURA,
)
