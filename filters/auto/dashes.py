"""Finds one-line dashes that last a frame: tape dropouts, and the sparklies of weak reception."""

import numpy as np

from ..jit import kernel, lean
from ..picture import Array
from ..simd import LANES, Lanes, any_lane, load, store, where
from ..threads import over_bands
from .canvas import LEVEL, MARGIN, Canvas, beyond, bounded
from .suspects import Hearing, Tribunal

_HEIGHT = 14 * LEVEL
_NOW, _PAST = 0, 1
_ALONG = (-14, -9, -6, -4, -3, -2, -1, 1, 2, 3, 4, 6, 9, 14)
_BESIDE = (-7, -4, -2, -1, 0, 1, 2, 4, 7)
_GROUPS = [
    [((_NOW, 0, 0), (_NOW, 0, dx)) for dx in _ALONG],
    *([((_NOW, 0, dx), (_NOW, dy, dx)) for dx in _BESIDE] for dy in (-1, 1)),
    *([((_NOW, dy, dx), (_NOW, 2 * dy, dx)) for dx in (-3, 0, 3)] for dy in (-1, 1)),
    *([((_NOW, dy, dx), (_NOW, dy, dx + 1)) for dx in (-3, -1, 0, 2)] for dy in (-1, 1)),
    [((_NOW, 0, dx), (_PAST, 0, dx)) for dx in _BESIDE],
    *([((_NOW, dy, dx), (_PAST, dy, dx)) for dx in (-4, -1, 0, 1, 4)] for dy in (-1, 1)),
    [((_NOW, dy, dx), (_PAST, dy, dx)) for dy in (-4, -2, 2, 4) for dx in (-3, 3)],
]


class Dashes:
    def __init__(self) -> None:
        self.tribunal = Tribunal("dashes", _GROUPS, typical_size=12, most_share=0.003)

    @staticmethod
    def screen(now: Canvas, before: Canvas | None, heights: Canvas) -> None:
        """Mark the suspects. `before` is the last input."""
        still = (before or now).data
        over_bands(_screen, now.height, now.data, still, before is not None, heights.data)

    @staticmethod
    def examine(now: Canvas, past: Canvas | None, heights: Canvas) -> Hearing:
        return Hearing(heights, (now, past or now, now), np.array([past is None], np.float32))


@lean
def _ridge(now: Array, at: int) -> Lanes:
    """How far a sample stands out from above and below. Two dashes may lie one on the other."""
    row, value = now.shape[1], load(now, at)
    single = beyond(value, load(now, at - row), load(now, at + row))
    double = beyond(value, load(now, at - 2 * row), load(now, at + 2 * row))
    return where(abs(double) > 2 * max(abs(single), _HEIGHT), double, single)


@kernel
def _screen(
    now: Array, before: Array, has_before: bool, heights: Array, top: int, bottom: int
) -> None:
    for y in range(MARGIN + top, MARGIN + bottom):
        for at in range(y * now.shape[1] + MARGIN, (y + 1) * now.shape[1] - MARGIN, LANES):
            height = _ridge(now, at)
            suspect = abs(height) > _HEIGHT
            if any_lane(suspect):
                value = load(now, at)
                step = min(abs(load(now, at - 1) - value), abs(load(now, at + 1) - value))
                suspect = suspect & (step < 0.4 * abs(height))
                if has_before:  # a line that has stood still is no dash
                    moved = max(abs(value - load(before, at)), abs(height - _ridge(before, at)))
                    suspect = suspect & (moved > 0.4 * abs(height))
            store(heights, at, where(suspect, bounded(height), 0))
