"""The pixel-wise MAD detector with an adaptive window.

The thesis flags by a modified MAD against a threshold, and takes the median of the undamaged
samples in an adaptive window. We use the detector of `pwmad` and the repair of `ands`, in several
passes. The last pass uses `threshold`, the one before it twice that, the one before that three
times, and so on, so that gross impulses are gone before faint ones are judged.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..parts import papers
from ..parts.detectors import pixelwise_mad
from ..parts.padded import PaddedPlane
from ..parts.repairs import HALF_UNDAMAGED, grow
from ..picture import Plane


def aw_pwmad(plane: Plane, peak: int, threshold: float, iterations: int, passes: int) -> Plane:
    padded = PaddedPlane.of(plane, len(HALF_UNDAMAGED))
    for factor in range(passes, 0, -1):
        flags = pixelwise_mad(padded, peak, min(factor * threshold, 255), iterations)
        padded = grow(padded, flags, peak, HALF_UNDAMAGED)
    return padded.plane()


FILTER = Filter(
    "aw-pwmad",
    "Finds impulses as pwmad does, and repairs them from undamaged samples only.",
    Suits.RANDOM,
    per_plane(aw_pwmad),
    (
        Param("threshold", 15.0, "The greatest deviation left in an undamaged sample.", 0, 255),
        Param("iterations", 3, "Rounds that wear detail away from the deviations.", 1, 10),
        Param("passes", 2, "How many times to detect and repair.", 1, 5),
    ),
    papers.KULKARNI,
    reconstruction=True,
)
