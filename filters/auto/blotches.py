"""Finds specks and blotches that are in one frame, and in neither the one before nor after."""

import numpy as np

from ..jit import kernel
from ..picture import Array
from ..simd import LANES, load, store, where
from ..threads import over_bands
from .canvas import LEVEL, MARGIN, NOWHERE, Canvas, beyond, bounded
from .suspects import Hearing, Tribunal, star

_HEIGHT, _RIM = 12 * LEVEL, 3 * LEVEL
# Whoever chooses this filter expects dust, so it need not be shown first.
_MOST_DEMAND = 2.5
_NOW, _BEFORE, _AFTER = range(3)
_GROUPS = [
    *([((_NOW, 0, 0), (_NOW, *offset)) for offset in star([reach])] for reach in (1, 2, 4, 7)),
    *(
        [((_NOW, *offset), (side, *offset)) for offset in ring]
        for side in (_BEFORE, _AFTER)
        for ring in ([(0, 0)], star([2]), star([4]), star([8]))
    ),
    # A detail that the motion has missed by a little is still nearby in the other frames.
    *([((_NOW, 0, 0), (side, *offset)) for offset in star([3])] for side in (_BEFORE, _AFTER)),
    [((_BEFORE, *offset), (_AFTER, *offset)) for offset in [(0, 0), *star([1])]],
]


class Blotches:
    def __init__(self) -> None:
        self.tribunal = Tribunal(
            "blotches", _GROUPS, typical_size=20, most_share=0.006, spares_ink=False
        )

    @staticmethod
    def examine(now: Canvas, sides: list[Canvas], heights: Canvas) -> Hearing:
        """`sides` are the neighbouring frames, moved onto this one; one only, at a cut or end."""
        before, after = sides[0], sides[-1]
        over_bands(_screen, now.height, now.data, before.data, after.data, heights.data)
        return Hearing(heights, (now, before, after), np.array([len(sides) == 1], np.float32))

    def find(self, hearing: Hearing | None, suspicion: float) -> Array:
        """The flat offsets of the blotches, with the faint rims that they have."""
        if hearing is None:
            return NOWHERE
        places = self.tribunal.convict(hearing, suspicion, _MOST_DEMAND)
        stride = hearing.heights.data.shape[1]
        beside = (places[:, np.newaxis] + [-stride, -1, 1, stride]).ravel()
        inside = hearing.heights.insets(beside) >= 0
        # A rim is off in the same direction as its blotch, in both other frames.
        ways = np.sign(hearing.heights.data.ravel()[places]).repeat(4).astype(np.int32)
        value, before, after = (each.data.ravel()[beside] * ways for each in hearing.canvases)
        return np.append(places, beside[inside & (value - np.maximum(before, after) > _RIM)])


@kernel
def _screen(now: Array, before: Array, after: Array, heights: Array, top: int, bottom: int) -> None:
    for at in range((MARGIN + top) * now.shape[1], (MARGIN + bottom) * now.shape[1], LANES):
        height = beyond(load(now, at), load(before, at), load(after, at))
        store(heights, at, where(abs(height) > _HEIGHT, bounded(height), 0))
