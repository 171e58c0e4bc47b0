"""Robust-estimator-based impulse-noise reduction.

The window is the first of 3x3, 5x5 and 7x7 in which least < median < greatest; with none, the
sample takes the mean of the outputs at NW, N, NE and W. A sample strictly between least and
greatest is kept. Any other takes the mean of the values g that are, weighted 1 / (t² + (g -
median)²), where t is `smoothing` times their standard deviation; or the median, if t is 0. In RGB
this is the thesis's MC-REIR.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import inline, kernel
from ..parts import papers
from ..parts.adaptive import search
from ..parts.lanes import Lanes, as_floats, bits, like, maximum, minimum, where
from ..parts.repairs import Fallback, fall_back
from ..parts.sheet import Sheet
from ..parts.spot import Spot, at
from ..parts.walk import sweep
from ..parts.windows import ring_range
from ..picture import Array, Plane

_WIDEST_RADIUS = 3


def reir(plane: Plane, peak: int, smoothing: float) -> Plane:
    sheet = Sheet.of(plane, _WIDEST_RADIUS)
    found = search(sheet, peak, _WIDEST_RADIUS)
    sweep(_refine, sheet, found.values, found.radii, smoothing)
    if found.failure_count:
        fall_back(sheet, found.values, found.failures, Fallback.MEAN_OF_FOUR)
    return found.values.plane()


@kernel
def _refine(blocks: Array, source: Array, medians: Array, radii: Array, smoothing: float) -> None:
    """Replace the median that each impulse was given with the robust estimate around it."""
    for block in blocks:
        spot, found_at = at(source, block), at(radii, block)[0, 0]
        low = high = spot[0, 0]
        value = at(medians, block)[0, 0]
        for radius in range(1, _WIDEST_RADIUS + 1):
            if not bits(found_at >= radius):
                break
            ring_low, ring_high = ring_range(spot, -radius, -radius, 2 * radius + 1)
            low, high = minimum(low, ring_low), maximum(high, ring_high)
            if bits(found_at == radius):
                estimate = _lorentzian(spot, radius, low, value, high, smoothing)
                value = where(found_at == radius, estimate, value)
        at(medians, block)[0, 0] = value


@inline
def _lorentzian(
    spot: Spot, radius: int, low: Lanes, median: Lanes, high: Lanes, smoothing: float
) -> Lanes:
    """The weighted mean of the values between `low` and `high`, summed as offsets from `median`."""
    centre = as_floats(median)
    count = offsets = squares = as_floats(0)
    for dy in range(-radius, radius + 1):
        for dx in range(-radius, radius + 1):
            value = spot[dy, dx]
            inside = (low < value) & (value < high)
            offset = where(inside, value, median) - centre
            count, offsets, squares = count + inside, offsets + offset, squares + offset * offset
    scale = (squares * count - offsets * offsets) / (count * count) * (smoothing * smoothing)
    weights = weighted = as_floats(0)
    for dy in range(-radius, radius + 1):
        for dx in range(-radius, radius + 1):
            value = spot[dy, dx]
            offset = value - centre
            weight = ((low < value) & (value < high)) / (scale + offset * offset)
            weights, weighted = weights + weight, weighted + weight * offset
    return like(centre + where(scale > 0, weighted / weights, 0) + 0.5, median)


FILTER = Filter(
    "reir",
    "An adaptive median whose repair is a weighted mean that discounts outliers.",
    Suits.SALT_PEPPER,
    per_plane(reir),
    (Param("smoothing", 0.3, "Higher values give distant samples more weight.", 0.01, 10),),
    papers.KULKARNI,
)
