"""Runs the dense stages over a plane, a tile at a time: judge, fill, steer, relax."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...jit import kernel, lean
from ...picture import Array
from ...simd import LANES, any_lane, load, spread
from ..canvas import MARGIN, MISSING, Canvas
from ..estimate.survey import NOTHING_FOUND, Regime, Survey
from . import fitted
from .fill import fill
from .judge import judge_extremes, judge_outliers
from .plan import Plan, plan
from .relax import SWEEP_NUMBERS, relax
from .stencil import steer
from .tile import (
    FULL_CONFIDENCE,
    LARGE_TILE,
    MEMORY,
    PAST,
    ROUGH,
    SEEN,
    SMALL_TILE,
    Shape,
    corner,
    deliver,
    fetch,
    over_tiles,
    paint,
    tiling,
)

LEAST_ROUGH_WEIGHT = 1e-6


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
    hurried: bool

    @property
    def model(self) -> str:
        return "outliers" if self.survey.regime is Regime.OUTLIERS else "extremes"

    @property
    def plan(self) -> Plan:
        return plan(self.survey, self.has_past, self.hurried)

    @property
    def traits(self) -> Array:
        found, common = self.survey, (not self.has_past, self.plan.sweeps == 1)
        if found.regime is Regime.OUTLIERS:
            return np.array([*found.traits, *common, self.plan.reach], np.float32)
        rates = np.log10(np.add([*found.shares, max(1 - found.density, 0)], 0.01)) + 1
        return np.array(
            [*rates, 2 * found.density, found.blobs, *common],
            np.float32,
        )


def marked_evidence(now: Canvas, places: Array, past: Canvas | None, scratch: Canvas) -> Evidence:
    """For a plane that is sound, but for the samples at these flat offsets."""
    scratch.copy_from(now)
    scratch.data.ravel()[places] = MISSING
    scratch.mirror()
    rough = past
    if rough is None:  # it must not hold the damage, or the repair would borrow that back
        rough = now.blank()
        cv2.medianBlur(now.data, 5, rough.data)
    return Evidence(NOTHING_FOUND, scratch, rough, rough, scratch, past is not None, False)


def mend_marks(
    canvas: Canvas, places: Array, past: Canvas | None, scratch: tuple[Canvas, Canvas]
) -> None:
    """Repair the samples at these flat offsets, in place."""
    marked, repaired = scratch
    mend(marked_evidence(canvas, places, past, marked), 0, repaired, marked)
    canvas.data.ravel()[places] = repaired.data.ravel()[places]
    canvas.mirror()


def mend(evidence: Evidence, suspicion: float, result: Canvas, confidence: Canvas) -> None:
    """`confidence` is written only for salt and pepper; with marks alone, only they are."""
    seen, regime, steps = evidence.seen, evidence.survey.regime, evidence.plan
    parts = fitted.adapted(fitted.weights()[evidence.model], evidence.traits)
    taps = parts["taps"] ** 2 + np.float32(LEAST_ROUGH_WEIGHT)
    sweeps = parts["sweeps"].reshape(-1, SWEEP_NUMBERS)[-steps.sweeps :]
    sweeps[:, -1] += suspicion
    over_tiles(
        _mend_strip,
        tiling(
            seen.height,
            seen.width,
            SMALL_TILE if regime is Regime.CLEAN else LARGE_TILE,
            steps.cell_rows,
        ),
        (seen.data, evidence.rough.data, evidence.past.data, evidence.memory.data),
        (parts["judge"], taps, parts["steer"], sweeps),
        (*evidence.survey.levels, steps.reach, steps.cell_rows, steps.least_change),
        steps.leeway,
        (regime is Regime.OUTLIERS, regime is Regime.CLEAN, evidence.has_past),
        result.data,
        confidence.data,
    )
    result.mirror()


@lean
def _has_marks(seen: Array, top: int, bottom: int, left: int, right: int) -> bool:
    least = spread(0)
    for y in range(MARGIN + top, MARGIN + bottom):
        for x in range(MARGIN + left, MARGIN + right, LANES):
            least = min(least, load(seen, y * seen.shape[1] + x))
    return any_lane(least == MISSING)  # type: ignore[no-any-return]


@kernel
def _mend_strip(
    tile: Array,
    shape: Shape,
    edges: Array,
    top: int,
    bottom: int,
    canvases: tuple[Array, Array, Array, Array],
    weights: tuple[Array, Array, Array, Array],
    numbers: tuple[int, ...],
    leeway: tuple[int, int, int],
    regime: tuple[bool, bool, bool],
    result: Array,
    confidence: Array,
) -> None:
    seen, rough, past, memory = canvases
    judge_weights, taps, steer_weights, sweeps = weights
    dark, bright, reach, cell_rows, least_change = numbers
    outliers, marks_only, has_past = regime
    for n in range(len(edges) - 1):
        if marks_only and not _has_marks(seen, top, bottom, edges[n], edges[n + 1]):
            continue
        start = corner(seen, top, edges[n])
        fetch(tile, shape, SEEN, seen, start)
        fetch(tile, shape, ROUGH, rough, start)
        fetch(tile, shape, PAST, past, start)
        if marks_only:
            paint(tile, shape, MEMORY, FULL_CONFIDENCE * has_past)
        else:
            fetch(tile, shape, MEMORY, memory, start)
        if outliers:
            judge_outliers(tile, shape, judge_weights, dark, bright, leeway)
        else:
            judge_extremes(tile, shape, judge_weights, dark, bright, leeway)
        fill(tile, shape, taps, reach)
        steer(tile, shape, steer_weights, cell_rows)
        outcome = relax(tile, shape, sweeps, cell_rows, outliers, least_change)
        deliver(tile, outcome, result, top, bottom, edges[n], edges[n + 1])
        if not (marks_only or outliers):
            deliver(tile, MEMORY, confidence, top, bottom, edges[n], edges[n + 1])
