"""Runs the dense kernels over a plane, with the weights that suit its noise."""

from dataclasses import dataclass

import numpy as np

from ...picture import Array
from ..canvas import Canvas
from ..estimate.impulses import ImpulseEstimate, Regime
from . import fitted
from .classify import OutlierLimits
from .plan import Plan, plan
from .quick.sweep import mend_quickly
from .relax import SWEEP_NUMBERS
from .sweep import Method, Sources, mend_extremes, mend_outliers
from .tile import over_tiles, tiling

LEAST_ROUGH_WEIGHT = 1e-6


@dataclass(frozen=True)
class Evidence:
    """All that is known of a plane."""

    estimate: ImpulseEstimate
    seen: Canvas
    rough: Canvas
    """A robust, blurred picture."""
    past: Canvas
    """The last output, moved onto this frame; `rough` if there is none."""
    has_past: bool
    fast: bool
    confidence: Canvas | None = None
    """For extremes: the confidence in `past`."""
    earlier: Canvas | None = None
    """For outliers: the last input, moved onto this frame."""

    @property
    def model(self) -> str:
        return "outliers" if self.estimate.regime is Regime.OUTLIERS else "extremes"

    @property
    def plan(self) -> Plan:
        return plan(self.estimate, self.has_past, self.fast)

    @property
    def traits(self) -> Array:
        found, common = self.estimate, (not self.has_past, self.plan.sweeps == 1)
        if found.regime is Regime.OUTLIERS:
            return np.array([*found.traits, *common, self.plan.reach], np.float32)
        rates = np.log10(np.add([*found.shares, max(1 - found.density, 0)], 0.01)) + 1
        return np.array([*rates, 2 * found.density, found.blobs, *common], np.float32)


def mend(evidence: Evidence, suspicion: float, result: Canvas, confidence: Canvas) -> None:
    """Write where the estimate found noise. `confidence` is written only for extremes."""
    seen, found, steps = evidence.seen, evidence.estimate, evidence.plan
    parts = fitted.adapted(fitted.weights()[evidence.model], evidence.traits)
    taps = parts["taps"] ** 2 + np.float32(LEAST_ROUGH_WEIGHT)
    sweeps = parts["sweeps"].reshape(-1, SWEEP_NUMBERS)[-steps.sweeps :]
    sweeps[:, -1] += suspicion
    weights = parts["classifier"], taps, parts["stencil"], sweeps
    outliers = isinstance(steps.limits, OutlierLimits)
    method = Method(
        *weights, found.levels, outliers, steps.reach, steps.cell_rows, steps.least_change
    )
    inputs = Sources(seen.data, evidence.rough.data, evidence.past.data), method, steps.limits
    for box in found.boxes or [(0, seen.height, 0, seen.width)]:
        tiles = tiling(box, steps.cell_rows)
        if steps.sweeps == 1 and (memory := evidence.earlier or evidence.confidence):
            mend_quickly(box, *inputs, memory.data, result.data, confidence.data)
        elif evidence.earlier is not None:
            over_tiles(mend_outliers, tiles, *inputs, evidence.earlier.data, result.data)
        elif evidence.confidence is not None:
            outputs = result.data, confidence.data
            over_tiles(mend_extremes, tiles, *inputs, evidence.confidence.data, *outputs)
    result.mirror()
