"""Luo's alpha-trimmed mean based method.

Recursive. A sample x is a suspect if it is among the `ranks` least or greatest of its 3x3 window,
and fewer than four neighbours are less than `similar` from it. Let r be its distance from the mean
of the window's middle three values, and m their median. With F = (r - `threshold`) / `ramp`, held
between 0 and 1, a suspect becomes (1 - F) x + F m.

The defaults are the paper's for salt and pepper. For random values it takes `ranks=2`,
`similar=12`, `threshold=5` and `ramp=25`.
"""

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.detectors import reaching
from ..parts.fuzzy import Ramp, blend, ramp_of
from ..parts.padded import PaddedPlane
from ..parts.walk import apply
from ..parts.windows import NEIGHBOURS, SQUARE_3
from ..picture import Array, Plane
from ..simd import any_lane, at, distance, stack_sum, take, where, widen
from ..simd import ranks as values_at

_ENOUGH_SIMILAR = 4


def atmbm(
    plane: Plane,
    peak: int,
    ranks: int,
    similar: float,
    threshold: float,
    ramp: float,
    iterations: int,
) -> Plane:
    padded = PaddedPlane.of(plane, 1, recursive=True)
    tripled = ramp_of(3 * threshold, 3 * ramp, peak)  # 3r is a whole number, where r is not
    for _ in range(iterations):
        padded = apply(_blend_suspects, padded, ranks, reaching(similar, peak), tripled)
    return padded.plane()


@kernel
def _blend_suspects(
    blocks: Array, source: Array, out: Array, ranks: int, unlike: int, tripled: Ramp
) -> None:
    for block in blocks:
        position = at(source, block)
        x, around = position[0, 0], take(position, NEIGHBOURS)
        at_an_end = (stack_sum(around < x) < ranks) | (stack_sum(around > x) < ranks)
        suspect = at_an_end & (stack_sum(distance(around, x) < unlike) < _ENOUGH_SIMILAR)
        if any_lane(suspect):
            below, middle, above = values_at(take(position, SQUARE_3), (3, 4, 5))
            offset = distance(widen(x) * 3, widen(below) + middle + above)
            x = blend(x, where(suspect, middle, x), offset, tripled)
        at(out, block)[0, 0] = x


FILTER = Filter(
    "atmbm",
    "Moves lone peaks and valleys toward the median, as far as they lie from a trimmed mean.",
    Suits.ANY,
    per_plane(atmbm),
    (
        Param("ranks", 1, "How many ranks at each end of the window are suspect.", 1, 4),
        Param("similar", 30.0, "The difference under which a neighbour is alike.", 1, 255),
        Param("threshold", 20.0, "The distance up to which a suspect is kept.", 0, 255),
        Param("ramp", 20.0, "The further distance at which it is wholly replaced.", 1, 85),
        Param("iterations", 3, "How many times to filter.", 1, 20),
    ),
    f"Luo, as compared in {papers.MEHTA}",
)
