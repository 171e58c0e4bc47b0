"""A cheap look at every block, which says where the network is worth running."""

import numpy as np

from ...jit import kernel
from ...picture import Array
from ...simd import LANES, WHOLE, read, scaled, spread, total, widened
from ...threads import over_bands
from ..canvas import LEVEL, MARGIN, Canvas, beyond

BLOCK = LANES
# Smaller peaks do not count, and no block counts as smoother than this.
LEAST_PEAK, LEAST_ROUGHNESS = 5 * LEVEL, 4 * LEVEL
RIDGE_SHARE = 0.4
_RIDGE = round(RIDGE_SHARE * WHOLE)


def screen(now: Canvas, before: Canvas, other: Canvas) -> Array:
    """For each block: how far spots, lines and flashes stand out from the texture."""
    scores = np.zeros((-(-now.height // BLOCK), -(-now.width // BLOCK)), np.float32)
    over_bands(_screen, len(scores), now.data, before.data, other.data, scores, least_rows=12)
    return scores


@kernel
def _screen(now: Array, before: Array, other: Array, scores: Array, top: int, bottom: int) -> None:
    stride = now.shape[1]
    for row in range(top, bottom):
        for column in range(scores.shape[1]):
            peaks = roughness = spread(0)
            first = (MARGIN + row * BLOCK) * stride + MARGIN + column * BLOCK
            for at in range(first, first + BLOCK * stride, stride):
                value, one, two = read(now, at), read(before, at), read(other, at)
                left, right = read(now, at - 2), read(now, at + 2)
                above, below = read(now, at - 2 * stride), read(now, at + 2 * stride)
                across, down = abs(beyond(value, left, right)), abs(beyond(value, above, below))
                flash = abs(beyond(value, one, two)) - abs(one - two)
                ridge = scaled(max(across, down), _RIDGE)
                peak = widened(max(max(max(min(across, down), ridge), flash) - LEAST_PEAK, 0))
                peaks += peak * peak
                roughness += widened(abs(left - right) + abs(above - below))
            usual = total(roughness) / (2 * BLOCK**2) + LEAST_ROUGHNESS
            scores[row, column] = np.sqrt(total(peaks)) / usual
