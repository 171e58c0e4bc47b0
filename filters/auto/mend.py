"""Runs the dense stages over a plane, a tile at a time: judge, fill, steer, relax."""

from dataclasses import dataclass

import numpy as np

from ..jit import inline, kernel
from ..picture import Array
from . import fitted
from .canvas import MISSING, Canvas
from .fill import fill
from .judge import judge_extremes, judge_outliers
from .lanes import LANES, any_lane, load
from .relax import SWEEP_NUMBERS, relax
from .steer import steer
from .survey import NOTHING_FOUND, Regime, Survey
from .tile import (
    FULL_CONFIDENCE,
    MEMORY,
    PAST,
    ROUGH,
    ROW,
    SEEN,
    Shape,
    corner,
    deliver,
    fetch,
    over_tiles,
    paint,
)

LEAST_ROUGH_WEIGHT = 1e-6
# Above this density, a 5x5 window too often holds no sound sample.
_WIDE_FILL_DENSITY = 0.6
# Below this, holes seldom touch.
_SPARSE_DENSITY = 0.15


@dataclass(frozen=True)
class Evidence:
    """All that is known of a plane."""

    survey: Survey
    seen: Canvas
    rough: Canvas
    """A robust, blurred picture."""
    past: Canvas
    """The last output, moved onto this frame; `rough` if there is none."""
    memory: Canvas
    """Moved likewise: for outliers the last input, and for extremes the confidence in `past`."""
    has_past: bool

    @property
    def model(self) -> str:
        return "outliers" if self.survey.regime is Regime.OUTLIERS else "extremes"

    @property
    def reach(self) -> int:
        """Of the fill. Outliers need little, since their `rough` is sharp."""
        if self.survey.regime is Regime.OUTLIERS:
            return 1
        return 2 if 0 < self.survey.density < _WIDE_FILL_DENSITY else 3

    @property
    def sweeps(self) -> int:
        """Wide holes take longer to settle. Without a past, there is time to spare."""
        if self.survey.regime is Regime.OUTLIERS:
            return 2
        if not self.has_past:
            return 4
        if self.survey.density > _WIDE_FILL_DENSITY:
            return 3
        return 1 if 0 < self.survey.density < _SPARSE_DENSITY and not self.survey.blobs else 2

    @property
    def traits(self) -> Array:
        found = self.survey
        if found.regime is Regime.OUTLIERS:
            return np.append(found.traits, np.float32(not self.has_past))
        rates = np.log10(np.add([*found.shares, max(1 - found.density, 0)], 0.01)) + 1
        return np.array([*rates, 2 * found.density, found.blobs, not self.has_past], np.float32)


def marked_evidence(now: Canvas, places: Array, past: Canvas | None, scratch: Canvas) -> Evidence:
    """For a plane that is sound, but for the samples at these flat offsets."""
    scratch.copy_from(now)
    scratch.data.ravel()[places] = MISSING
    scratch.mirror()
    return Evidence(NOTHING_FOUND, scratch, past or now, past or now, scratch, past is not None)


def mend_marks(
    now: Canvas, places: Array, past: Canvas | None, scratch: Canvas, result: Canvas
) -> None:
    mend(marked_evidence(now, places, past, scratch), 0, result, scratch)


def mend(evidence: Evidence, suspicion: float, result: Canvas, confidence: Canvas) -> None:
    """`confidence` is written only where there is dense noise."""
    seen, regime = evidence.seen, evidence.survey.regime
    parts = fitted.adapted(fitted.weights()[evidence.model], evidence.traits)
    taps = parts["taps"] ** 2 + np.float32(LEAST_ROUGH_WEIGHT)
    over_tiles(
        _mend_strip,
        seen.height,
        seen.width,
        (seen.data, evidence.rough.data, evidence.past.data, evidence.memory.data),
        (
            parts["judge"],
            taps,
            parts["steer"],
            parts["sweeps"].reshape(-1, SWEEP_NUMBERS)[-evidence.sweeps :],
        ),
        (*evidence.survey.levels, evidence.reach),
        (regime is Regime.OUTLIERS, regime is Regime.CLEAN, evidence.has_past),
        np.float32(suspicion),
        result.data,
        confidence.data,
    )
    result.mirror()


@inline
def _has_marks(tile: Array, shape: Shape) -> bool:
    for y in range(shape[0]):
        for at in range(y * ROW, y * ROW + shape[1], LANES):
            if any_lane(load(tile, SEEN + at) == MISSING):
                return True
    return False


@kernel
def _mend_strip(
    tile: Array,
    shape: Shape,
    edges: Array,
    top: int,
    bottom: int,
    canvases: tuple[Array, Array, Array, Array],
    weights: tuple[Array, Array, Array, Array],
    numbers: tuple[int, int, int],
    regime: tuple[bool, bool, bool],
    suspicion: float,
    result: Array,
    confidence: Array,
) -> None:
    seen, rough, past, memory = canvases
    judge_weights, taps, steer_weights, sweeps = weights
    dark, bright, reach = numbers
    outliers, marks_only, has_past = regime
    for n in range(len(edges) - 1):
        start = corner(seen, top, edges[n])
        fetch(tile, shape, SEEN, seen, start)
        outcome = SEEN
        if not marks_only or _has_marks(tile, shape):
            fetch(tile, shape, ROUGH, rough, start)
            fetch(tile, shape, PAST, past, start)
            if marks_only:
                paint(tile, shape, MEMORY, FULL_CONFIDENCE * has_past)
            else:
                fetch(tile, shape, MEMORY, memory, start)
            if outliers:
                judge_outliers(tile, shape, judge_weights, dark, bright)
            else:
                judge_extremes(tile, shape, judge_weights, dark, bright, has_past)
            fill(tile, shape, taps, reach)
            steer(tile, shape, steer_weights)
            outcome = relax(tile, shape, sweeps, outliers, suspicion)
        if not marks_only:
            deliver(tile, MEMORY, confidence, top, bottom, edges[n], edges[n + 1])
        deliver(tile, outcome, result, top, bottom, edges[n], edges[n + 1])
