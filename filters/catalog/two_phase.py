"""Chan, Ho and Nikolova's two-phase method.

The unknowns are the extreme samples that `adaptive-median` would change, with windows up to 39x39.
They minimise the sum of sqrt(`edge`² + d²) over the differences d between four-neighbours. Mehta
calls it MNDDR.

The solver is ours, not the paper's. The unknowns start as the median of the nearest known samples.
Each sweep then gives every unknown the mean of its four neighbours, weighted 1 / sqrt(`edge`² +
d²). It is too slow for large frames in real time.
"""

import cv2
import numpy as np

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import inline, kernel
from ..parts import papers
from ..parts.padded import PaddedPlane
from ..parts.repairs import nearest_median
from ..picture import Array, Plane, levels
from ..threads import over_bands

_WIDEST_RADIUS = 19


def two_phase(plane: Plane, peak: int, edge: float, iterations: int) -> Plane:
    unknown = _unknowns(plane, peak)
    if not unknown.any():
        return plane.copy()
    filled = nearest_median(PaddedPlane.of(plane, 3), PaddedPlane.of(unknown, 3), peak).plane()
    values = np.ascontiguousarray(np.pad(filled, 1), np.float32)
    spare, edge_squared = np.empty_like(values), np.float32(levels(edge, peak) ** 2)
    for _ in range(iterations):
        # A margin that repeats the border adds no difference to the sum.
        values[0], values[-1] = values[1], values[-2]
        values[:, 0], values[:, -1] = values[:, 1], values[:, -2]
        over_bands(_sweep, len(plane), values, spare, unknown, edge_squared)
        values, spare = spare, values
    restored: Plane = (values[1:-1, 1:-1] + np.float32(0.5)).astype(plane.dtype)
    return restored


def _unknowns(plane: Plane, peak: int) -> Plane:
    padded = np.ascontiguousarray(np.pad(plane, _WIDEST_RADIUS, "reflect"))
    unknown = np.zeros(plane.shape, np.uint8)
    for extreme in 0, peak:
        counts = cv2.integral((padded == extreme).view(np.uint8))
        over_bands(_flag_changed, len(plane), padded, counts, extreme, unknown)
    return unknown


@kernel
def _flag_changed(
    padded: Array, counts: Array, extreme: int, flags: Plane, top: int, bottom: int
) -> None:
    """Flag the samples at `extreme` that the adaptive median changes, by counting alone.

    It keeps one only if that is the median of the widest window, and every narrower window has its
    least or its greatest value for median. `counts` is the integral image of such samples.
    """
    for y in range(top + _WIDEST_RADIUS, bottom + _WIDEST_RADIUS):
        for x in range(_WIDEST_RADIUS, padded.shape[1] - _WIDEST_RADIUS):
            if padded[y, x] != extreme:
                continue
            for radius in range(_WIDEST_RADIUS, 0, -1):
                up, down, left, right = y - radius, y + radius + 1, x - radius, x + radius + 1
                half = (2 * radius + 1) ** 2 // 2
                alike = (
                    counts[down, right] - counts[up, right] - counts[down, left] + counts[up, left]
                )
                if alike <= half and (
                    radius == _WIDEST_RADIUS
                    or _count_farthest(padded[up:down, left:right], extreme) <= half
                ):
                    flags[y - _WIDEST_RADIUS, x - _WIDEST_RADIUS] = 1
                    break


@inline
def _count_farthest(window: Array, extreme: int) -> int:
    """How many samples share the value at the window's other end."""
    farthest = count = 0
    for value in window.flat:
        gap = abs(int(value) - extreme)
        if gap > farthest:
            farthest, count = gap, 0
        count += gap == farthest
    return count


@kernel
def _sweep(
    values: Array, out: Array, unknown: Plane, edge_squared: np.float32, top: int, bottom: int
) -> None:
    for y in range(top, bottom):
        above, row, below, flags = values[y, 1:], values[y + 1], values[y + 2, 1:], unknown[y]
        out_row = out[y + 1, 1:]
        for x in range(len(flags)):
            value = row[x + 1]
            pull = weights = np.float32(0)
            for neighbour in above[x], row[x], row[x + 2], below[x]:
                difference = neighbour - value
                weight = np.float32(1) / np.sqrt(edge_squared + difference * difference)
                pull, weights = pull + weight * difference, weights + weight
            out_row[x] = value + pull / weights if flags[x] else value


FILTER = Filter(
    "two-phase",
    "Fills salt and pepper as smoothly as edges allow. It solves the paper's problem by another "
    "method, and is slow.",
    Suits.SALT_PEPPER,
    per_plane(two_phase),
    (
        Param("edge", 10.0, "The difference beyond which neighbours count as an edge.", 1, 255),
        Param("iterations", 60, "How many sweeps the solver makes.", 1, 500),
    ),
    f"Chan, Ho and Nikolova, 2005, cited in {papers.MEHTA}",
)
