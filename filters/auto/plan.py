"""How much work each dense stage does, given the noise and the time that there is."""

from dataclasses import dataclass

from .canvas import LEVEL, LIMIT
from .survey import Regime, Survey
from .tile import CELL

# With more samples than this in a frame, the full work no longer fits a frame's time on two cores.
_MOST_UNHURRIED_SAMPLES = 1_000_000
# Below this density impulses seldom touch, so one sweep settles them.
_SPARSE = 0.15
_NEAR, _SLIGHT, _GLARING = 8 * LEVEL, 8 * LEVEL, 12 * LEVEL
_NEVER = 2 * LIMIT
# A sample that would be corrected by less is sound. Among outliers, so small an error is likelier
# to be grain than an impulse, unless a codec has spread ripples round each.
LEAST_CHANGE, _LEAST_OUTLIER = 5 * LEVEL // 4, 3 * LEVEL


def must_hurry(samples: int, effort: str) -> bool:
    return effort == "realtime" and samples > _MOST_UNHURRIED_SAMPLES


@dataclass(frozen=True)
class Plan:
    reach: int
    """Of the fill. With none, the rough picture serves as it is."""
    sweeps: int
    cell_rows: int
    leeway: tuple[int, int]
    """What the judge decides without its network: `near` and 0, or `slight` and `glaring`."""
    least_change: int = LEAST_CHANGE


def plan(found: Survey, has_past: bool, hurried: bool) -> Plan:
    hurried = hurried and has_past  # a still is worth the wait, and a cut is only one frame
    cell_rows = 2 * CELL if hurried else CELL
    if found.regime is Regime.CLEAN:
        return Plan(3, 2, cell_rows, (0, 0))
    if found.regime is Regime.OUTLIERS:
        if hurried and found.density < _SPARSE and not found.smeared:
            return Plan(0, 1, cell_rows, (_SLIGHT, _GLARING), _LEAST_OUTLIER)
        return Plan(
            1, 2, cell_rows, (-1, _NEVER), LEAST_CHANGE if found.smeared else _LEAST_OUTLIER
        )
    if hurried:
        return Plan(2 if found.heavy or found.blobs else 1, 1, cell_rows, (_NEAR, 0))
    sweeps = 4 if found.heavy or not has_past else 2 if found.density < _SPARSE else 3
    return Plan(3 if found.heavy else 2, sweeps, cell_rows, (_NEVER, 0))
