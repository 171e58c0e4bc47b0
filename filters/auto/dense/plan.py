"""How much work each dense stage does, given the noise and the time that there is."""

from dataclasses import dataclass, field

from ..canvas import LEVEL
from ..estimate.survey import Regime, Survey
from .tile import CELL, FULL_TALLY

# With more samples than this in a frame, the full work no longer fits a frame's time on two cores.
_MOST_UNHURRIED_SAMPLES = 1_000_000
# Comparing RGB channels costs as much again as repairing them. This allows it up to 854x480.
_MOST_COLOUR_SAMPLES = 1_300_000
# Below this density impulses seldom touch, so one sweep settles them.
_SPARSE = 0.15
# Above this, the shortcuts lose too much.
_DROWNED = 0.92
_NO_CROWD = 5
# Up to each density: a tally, and a number of equal neighbours, that noise seldom reaches.
_UNLIKELY = ((_SPARSE, 0.45, 2), (0.4, 0.65, 3), (0.65, 0.9, 4), (2, 0.9, _NO_CROWD))
_GRAIN_SIGMAS = 1.5
# In a hurry, the judges' networks see only what lies within these distances.
_NEAR, _SLIGHT, _GLARING = 8 * LEVEL, 11 * LEVEL, 10 * LEVEL
# Only in stretched deep data can an impulse lie so far from the picture.
_OUT_OF_RANGE = 256 * LEVEL
# A sample that would be corrected by less is sound. Among outliers, so small an error is likelier
# to be grain than an impulse, unless a codec has spread ripples round each.
LEAST_CHANGE, _LEAST_OUTLIER = 5 * LEVEL // 4, 3 * LEVEL


def must_hurry(samples: int, effort: str) -> bool:
    return effort == "realtime" and samples > _MOST_UNHURRIED_SAMPLES


def affords_colour(samples: int, effort: str) -> bool:
    return effort != "realtime" or samples <= _MOST_COLOUR_SAMPLES


@dataclass(frozen=True)
class Plan:
    reach: int
    """Of the fill. With none, the rough picture serves as it is."""
    sweeps: int
    cell_rows: int
    leeway: tuple[int, int, int]
    """What the judge decides without its network, as each judge explains."""
    least_change: int = field(default=LEAST_CHANGE, compare=False)


def plan(found: Survey, has_past: bool, hurried: bool) -> Plan:
    hurried = hurried and has_past  # a still is worth the wait, and a cut is only one frame
    cell_rows = 2 * CELL if hurried else CELL
    if found.regime is Regime.CLEAN:
        return Plan(3, 2, cell_rows, (0, 0, 0))
    if found.regime is Regime.OUTLIERS:
        least = int(min(max(_GRAIN_SIGMAS * found.grain, _LEAST_OUTLIER), _GLARING))
        if hurried and found.density < _SPARSE and not found.smeared:
            return Plan(0, 1, cell_rows, (_SLIGHT, _GLARING, 0), least)
        return Plan(
            1, 2, cell_rows, (-1, _OUT_OF_RANGE, 0), LEAST_CHANGE if found.smeared else least
        )
    tally, crowd = next(rest for most, *rest in _UNLIKELY if found.density < most)
    chances = _NEAR, int(tally * FULL_TALLY), int(crowd)
    if hurried and found.density > _DROWNED:
        return Plan(3, 2, cell_rows, chances)
    if hurried:
        return Plan(2 if found.heavy or found.blobs else 1, 1, cell_rows, chances)
    sweeps = 4 if found.heavy or not has_past else 2 if found.density < _SPARSE else 3
    return Plan(
        3 if found.heavy else 2, sweeps, cell_rows, (_OUT_OF_RANGE // 2, FULL_TALLY, _NO_CROWD)
    )
