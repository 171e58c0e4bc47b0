"""Wang and Zhang's progressive switching median.

The window is 3x3, or 5x5 if over a quarter of the samples are 40 or more from their 3x3 median.
Each round flags what is `threshold` or more from its window's median, and gives it that median in a
working copy. Then, starting again from the input, each flagged sample with undamaged neighbours
takes their median and is undamaged from the next round on, until nothing changes.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..parts import papers
from ..parts.detectors import detect, deviation, exceeding, progressive, reaching
from ..parts.padded import PaddedPlane
from ..parts.repairs import grow_once
from ..parts.walk import apply
from ..picture import Plane

# The noise is estimated as the share of samples this far from their 3x3 median.
_FAR = 40
_MOST_NOISE_FOR_3X3 = 0.25


def psm(plane: Plane, peak: int, threshold: float, iterations: int) -> Plane:
    padded = PaddedPlane.of(plane, 2)
    _, noise = detect(exceeding, apply(deviation, padded), reaching(_FAR, peak) - 1)
    radius = 1 if noise <= _MOST_NOISE_FOR_3X3 else 2
    flags = progressive(padded, peak, threshold, iterations, radius)
    before = plane.size
    while True:
        padded, flags, left = grow_once(padded, flags, peak, (1,))
        if left in (0, before):
            return padded.plane()
        before = left


FILTER = Filter(
    "psm",
    "Finds impulses in rounds, then fills each cluster from its rim inward.",
    Suits.ANY,
    per_plane(psm),
    (
        Param("threshold", 40.0, "How far from its median an impulse is.", 1, 255),
        Param("iterations", 3, "Rounds of detection.", 1, 10),
    ),
    f"Wang and Zhang, in {papers.KULKARNI}",
)
