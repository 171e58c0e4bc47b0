"""Robust-estimator-based impulse-noise reduction.

The window is the first of 3x3, 5x5 and 7x7 in which least < median < greatest; with none, the
sample takes the mean of the outputs at NW, N, NE and W. A sample strictly between least and
greatest is kept. Any other takes the mean of the values g that are, weighted 1 / (t² + (g -
median)²), where t is `smoothing` times their standard deviation; or the median, if t is 0. In RGB
this is the thesis's MC-REIR.
"""

import numpy as np

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import inline, kernel
from ..parts import papers
from ..parts.adaptive import search
from ..parts.padded import PaddedPlane
from ..parts.repairs import Fallback, fall_back
from ..parts.walk import sweep
from ..picture import Array, Plane
from ..simd import (
    RUN,
    SAMPLE_LANES,
    Lanes,
    Position,
    active_lanes,
    as_floats,
    at,
    bitmask,
    cast_like,
    gather,
    gather_runs,
    lowest_bit,
    put,
    scatter,
    where,
)

_WIDEST_RADIUS = 3
_BLOCKS_AT_A_TIME = 128
_ALONG_A_RUN = tuple((0, dx) for dx in range(RUN))


def reir(plane: Plane, peak: int, smoothing: float) -> Plane:
    padded = PaddedPlane.of(plane, _WIDEST_RADIUS)
    found = search(padded, peak, _WIDEST_RADIUS)
    for radius in range(1, _WIDEST_RADIUS + 1):
        sweep(_refine, padded, found.values, found.radii, radius, smoothing)
    if found.failure_count:
        fall_back(padded, found.values, found.failures, Fallback.MEAN_OF_FOUR)
    return found.values.plane()


@kernel
def _refine(
    blocks: Array, source: Array, medians: Array, radii: Array, radius: int, smoothing: float
) -> None:
    """Replace the median that each impulse was given with the robust estimate around it.

    The estimate is dear and the impulses are scattered, so their windows are packed into lanes.
    """
    side, pitch = 2 * radius + 1, source.strides[0] // source.itemsize
    places = np.zeros((1, _BLOCKS_AT_A_TIME * SAMPLE_LANES), np.uint32)
    windows = np.empty((side, side + RUN, SAMPLE_LANES), source.dtype)
    for first in range(0, len(blocks), _BLOCKS_AT_A_TIME):
        count = _list_places(
            blocks[first : first + _BLOCKS_AT_A_TIME], radii, radius, pitch, places
        )
        for start in range(0, count, SAMPLE_LANES):
            batch = at(places, (0, start, SAMPLE_LANES))[0, 0]
            for row in range(side):
                for column in range(0, side, RUN):
                    runs = gather_runs(at(source, (row - radius, column - radius, 0)), batch)
                    put(at(windows, (row, column, SAMPLE_LANES)), _ALONG_A_RUN, runs)
            packed = at(windows, (radius, radius, SAMPLE_LANES))
            median = gather(at(medians, (0, 0, 0)), batch)
            estimates = _lorentzian(packed, radius, median, smoothing)
            scatter(at(medians, (0, 0, min(count - start, SAMPLE_LANES))), batch, estimates)


@inline
def _list_places(blocks: Array, radii: Array, radius: int, pitch: int, places: Array) -> int:
    count = 0
    for block in blocks:
        position = at(radii, block)
        chosen = bitmask((position[0, 0] == radius) & active_lanes(position))
        while chosen:
            places[0, count] = block["y"] * pitch + block["x"] + lowest_bit(chosen)
            chosen &= chosen - np.uint64(1)
            count += 1
    return count


@inline
def _lorentzian(position: Position, radius: int, median: Lanes, smoothing: float) -> Lanes:
    """The weighted mean of all but the least and greatest, summed as offsets from `median`."""
    low = high = median
    for dy in range(-radius, radius + 1):
        for dx in range(-radius, radius + 1):
            low, high = min(low, position[dy, dx]), max(high, position[dy, dx])
    centre = as_floats(median)
    count = offsets = squares = as_floats(0)
    for dy in range(-radius, radius + 1):
        for dx in range(-radius, radius + 1):
            value = position[dy, dx]
            inside = (low < value) & (value < high)
            offset = where(inside, value, median) - centre
            count, offsets, squares = count + inside, offsets + offset, squares + offset * offset
    scale = (squares * count - offsets * offsets) / (count * count) * (smoothing * smoothing)
    weights = weighted = as_floats(0)
    for dy in range(-radius, radius + 1):
        for dx in range(-radius, radius + 1):
            value = position[dy, dx]
            offset = value - centre
            weight = ((low < value) & (value < high)) / (scale + offset * offset)
            weights, weighted = weights + weight, weighted + weight * offset
    return cast_like(centre + where(scale > 0, weighted / weights, 0) + 0.5, median)


FILTER = Filter(
    "reir",
    "An adaptive median whose repair is a weighted mean that discounts outliers.",
    Suits.SALT_PEPPER,
    per_plane(reir),
    (Param("smoothing", 0.3, "Higher values give distant samples more weight.", 0.01, 10),),
    papers.KULKARNI,
)
