"""The switching median with the pixel-wise MAD detector.

Let d be each sample's distance from its 3x3 median. Each round replaces d with its own distance
from the 3x3 median of d. Where d then exceeds `threshold`, the sample takes its median.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..parts import papers
from ..parts.detectors import pixelwise_mad
from ..parts.padded import PaddedPlane
from ..parts.repairs import switch_to_median
from ..picture import Plane


def pwmad(plane: Plane, peak: int, threshold: float, iterations: int) -> Plane:
    padded = PaddedPlane.of(plane, 1)
    flags = pixelwise_mad(padded, peak, threshold, iterations)
    return switch_to_median(padded, flags, peak, 1).plane()


FILTER = Filter(
    "pwmad",
    "Tells impulses from detail by whether the neighbours stray from their medians too.",
    Suits.RANDOM,
    per_plane(pwmad),
    (
        Param("threshold", 5.0, "The greatest deviation left in an undamaged sample.", 0, 255),
        Param("iterations", 3, "Rounds that wear detail away from the deviations.", 1, 10),
    ),
    f"Crnojevic and others, in {papers.KULKARNI}",
)
