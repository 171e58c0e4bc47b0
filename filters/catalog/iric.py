"""Impulse-noise removal by impulse classification.

The thesis gives one pass without a map of flags, which takes the median of processed samples or
else the left one. We made it recursive: an extreme sample takes the median of the neighbours that
are not extreme or, with none, the output to its left. In RGB this is the thesis's MC-IRIC.
"""

from ..declaration import Filter, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.detectors import is_extreme
from ..parts.padded import PaddedPlane
from ..parts.walk import apply
from ..parts.windows import NEIGHBOURS
from ..picture import Array, Plane
from ..simd import at, midpoint, ranks, stack_sum, take, where


def iric(plane: Plane, peak: int) -> Plane:
    return apply(_classify_and_repair, PaddedPlane.of(plane, 1, recursive=True), peak).plane()


@kernel
def _classify_and_repair(blocks: Array, source: Array, out: Array, peak: int) -> None:
    for block in blocks:
        position = at(source, block)
        x, around = position[0, 0], take(position, NEIGHBOURS)
        # In order, the undamaged neighbours lie after the pepper and before the salt.
        pepper, salt = stack_sum(around == 0), stack_sum(around >= peak)
        ends = pepper + len(NEIGHBOURS) - salt
        low, high = ranks(around, ((ends - 1) >> 1, ends >> 1))
        estimate = where(pepper + salt < len(NEIGHBOURS), midpoint(low, high), position[0, -1])
        at(out, block)[0, 0] = where(is_extreme(x, peak), estimate, x)


FILTER = Filter(
    "iric",
    "Repairs salt and pepper in one 3x3 pass, from undamaged and already repaired neighbours.",
    Suits.SALT_PEPPER,
    per_plane(iric),
    paper=papers.KULKARNI,
    reconstruction=True,
)
