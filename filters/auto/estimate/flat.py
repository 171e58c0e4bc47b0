"""Counts impulses where they cannot be mistaken: in the calmest places of the picture.

An impulse is as likely there as anywhere, while true detail is not.
"""

from dataclasses import dataclass

import numpy as np

from ...picture import Array
from ..canvas import LEVEL, LIMIT
from .probe import REACH, Probe

_CALM = 12 * LEVEL
_CALM_SIGMAS = 2.5
# Where too little is that calm, this share of the picture is taken, the calmest first.
_LEAST_SHARE = 0.03
_LEAST_ORDINARY_NEIGHBOURS = 5
# A quarter of Gaussian deviations lie within this many sigmas. Impulses barely move that quartile.
_QUARTILE_SIGMAS = 0.32


@dataclass(frozen=True)
class FlatSamples:
    """The samples whose eight neighbours agree."""

    places: Array
    """Flat indices into the probe's centre."""
    values: Array
    deviations: Array
    """From the neighbours."""
    secluded: Array
    """Whether the rest of the 7x7 window agrees too, as it does not round a dot of text."""
    spread: float
    """How far apart the neighbours were allowed to be."""
    grain: float


def find_flat_samples(probe: Probe, ignored: list[int]) -> FlatSamples:
    """Samples at the `ignored` levels are left out, as neighbours too."""
    lows = highs = probe.strips
    usable = np.ones(probe.centre.shape, np.bool_)
    if ignored:
        skip = (probe.strips == ignored[0]) | (probe.strips == ignored[-1])
        lows = np.where(skip, np.int16(LIMIT), probe.strips)
        highs = np.where(skip, np.int16(-LIMIT), probe.strips)
        skipped = _around(np.add, skip.view(np.uint8), 1)
        usable = ~skip[REACH, :, REACH:-REACH] & (skipped <= 8 - _LEAST_ORDINARY_NEIGHBOURS)
    low, high = _around(np.minimum, lows, 1), _around(np.maximum, highs, 1)
    spreads = (high - low).view(np.uint16)
    some = spreads[:, ::5][usable[:, ::5]]
    spread = max(_CALM, _quantile(some, _LEAST_SHARE))
    deviations = probe.centre.astype(np.float32) - ((low >> 1) + (high >> 1))
    grain = (
        _quantile(np.abs(deviations[:, ::5][usable[:, ::5]][some <= spread]), 0.25)
        / _QUARTILE_SIGMAS
    )
    spread = max(spread, _CALM_SIGMAS * grain)
    places = np.flatnonzero(usable & (spreads <= spread))

    wide = _around(np.maximum, highs, REACH) - _around(np.minimum, lows, REACH)
    secluded = wide.view(np.uint16).ravel()[places] <= 2 * max(_CALM, _CALM_SIGMAS * grain)
    values, deviations = probe.centre.ravel()[places], deviations.ravel()[places]
    return FlatSamples(places, values, deviations, secluded, spread, grain)


def _quantile(values: Array, share: float) -> float:
    return float(np.sort(values)[int(share * values.size)]) if values.size else 0.0


def _around(combine: np.ufunc, strips: Array, reach: int) -> Array:
    """Combine the square of samples within `reach` of each centre, without the centre."""
    width = strips.shape[2] - 2 * REACH
    window = strips[REACH - reach : REACH + reach + 1]
    off_row = combine(
        combine.reduce(window[:reach], dtype=strips.dtype),
        combine.reduce(window[reach + 1 :], dtype=strips.dtype),
    )
    columns = combine(off_row, window[reach])
    result: Array = off_row[:, REACH : REACH + width]
    for dx in range(REACH - reach, REACH + reach + 1):
        if dx != REACH:
            result = combine(result, columns[:, dx : dx + width])
    return result
