"""The peak-and-valley filter, extended to clusters of impulses.

Recursive. A sample outside the range of its eight neighbours is clamped to it. One that equals an
end of that range is part of a cluster, and is clamped between each pair of opposite neighbours in
turn: diagonal, anti-diagonal, horizontal, vertical.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.padded import PaddedPlane
from ..parts.walk import apply
from ..parts.windows import DIRECTIONS, neighbour_range
from ..picture import Array, Plane
from ..simd import at, clamp, where


def directional_peak_valley(plane: Plane, peak: int, iterations: int) -> Plane:
    padded = PaddedPlane.of(plane, 1, recursive=True)
    for _ in range(iterations):
        padded = apply(_cut_and_fill, padded)
    return padded.plane()


@kernel
def _cut_and_fill(blocks: Array, source: Array, out: Array) -> None:
    for block in blocks:
        position = at(source, block)
        x = directed = position[0, 0]
        for dy, dx in DIRECTIONS:
            ahead, behind = position[dy, dx], position[-dy, -dx]
            directed = clamp(directed, min(ahead, behind), max(ahead, behind))
        low, high = neighbour_range(position)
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
