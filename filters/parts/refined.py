"""The detector that `idpsm` and `iasf` share, with its parameters."""

from ..declaration import Param
from .detectors import detect, exceeding, extremes, progressive
from .padded import PaddedPlane

PARAMS = (
    Param("refine", True, "Keep only salt and pepper flagged."),
    Param("threshold", 45.0, "Without refine: how far from its median an impulse is.", 1, 255),
    Param("iterations", 3, "Without refine: rounds of detection.", 1, 10),
)


def iterated_detection(
    padded: PaddedPlane, peak: int, refine: bool, threshold: float, iterations: int
) -> tuple[PaddedPlane, float]:
    """The flags, and their share."""
    if refine:
        # The first round flags every extreme, since no neighbour can lie beyond it, and refining
        # clears all other flags. So the rounds need not be run.
        return detect(extremes, padded, peak)
    return detect(exceeding, progressive(padded, peak, threshold, iterations, 1, peaks=True), 0)
