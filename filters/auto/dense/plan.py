"""How much work each dense stage does, given the noise and the time that there is."""

from dataclasses import dataclass, field

from ..canvas import LEVEL
from ..estimate.impulses import ImpulseEstimate, Regime
from .classify import ExtremeLimits, OutlierLimits
from .tile import CELL, FULL_TALLY

# Below this density impulses seldom touch, so one sweep settles them.
_SPARSE = 0.15
# Above this, the shortcuts lose too much.
_DROWNED = 0.92
_NO_CROWD = 5
# Up to each density: a tally, and a number of equal neighbours, that noise seldom reaches.
_UNLIKELY = ((_SPARSE, 0.45, 2), (0.4, 0.65, 3), (0.65, 0.9, 4), (2, 0.9, _NO_CROWD))
_GRAIN_SIGMAS = 1.5
# When fast, the classifiers' networks see only what lies within these distances.
_NEAR, _SLIGHT, _GLARING = 8 * LEVEL, 11 * LEVEL, 10 * LEVEL
# Only in stretched deep data can an impulse lie so far from the picture.
_OUT_OF_RANGE = 256 * LEVEL
# A sample that would be corrected by less is undamaged. Among outliers, so small an error is
# likelier to be grain than an impulse, unless a codec has spread ripples round each.
LEAST_CHANGE, _LEAST_OUTLIER = 5 * LEVEL // 4, 3 * LEVEL


@dataclass(frozen=True)
class Plan:
    reach: int
    """Of the fill. With none, the rough picture serves as it is."""
    sweeps: int
    """A single one is made by `quick`."""
    cell_rows: int
    limits: ExtremeLimits | OutlierLimits
    least_change: int = field(default=LEAST_CHANGE, compare=False)


def plan(found: ImpulseEstimate, has_past: bool, fast: bool) -> Plan:
    fast = fast and has_past  # a still is worth the wait, and a cut is only one frame
    cell_rows = 2 * CELL if fast else CELL
    if found.regime is Regime.OUTLIERS:
        least = int(min(max(_GRAIN_SIGMAS * found.grain, _LEAST_OUTLIER), _GLARING))
        if fast and found.density < _SPARSE and not found.smeared:
            return Plan(0, 1, cell_rows, OutlierLimits(_SLIGHT, _GLARING), least)
        return Plan(
            1,
            2,
            cell_rows,
            OutlierLimits(-1, _OUT_OF_RANGE),
            LEAST_CHANGE if found.smeared else least,
        )
    tally, crowd = next(rest for most, *rest in _UNLIKELY if found.density < most)
    limits = ExtremeLimits(_NEAR, int(tally * FULL_TALLY), int(crowd))
    if fast and found.density > _DROWNED:
        return Plan(3, 2, cell_rows, limits)
    if fast:
        return Plan(2 if found.heavy or found.blobs else 1, 1, cell_rows, limits)
    sweeps = 4 if found.heavy or not has_past else 2 if found.density < _SPARSE else 3
    return Plan(
        3 if found.heavy else 2,
        sweeps,
        cell_rows,
        ExtremeLimits(_OUT_OF_RANGE // 2, FULL_TALLY, _NO_CROWD),
    )
