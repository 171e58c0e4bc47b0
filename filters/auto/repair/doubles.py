"""Tells a ball or a wing from dirt: another frame shows it too, nearby or further on.

Things change their shape as they move, so only their brightness is sought. A spot's `shown` has
for each neighbour how much of it there is where this frame has none: 1 is as much as the spot.
Its `flights` lead to the middle of that, down and across.
"""

import numpy as np

from ...jit import kernel, lean
from ...picture import Array
from ...simd import LANES, Lanes, bitmask, load, spread, total
from ..canvas import LEVEL, MARGIN
from ..network.tiles import Tile
from .views import Views

# A spot is sought within so many times its size, and so many samples more, for each frame that
# the neighbour is away. The search takes about so many rows.
_SEARCHED, _NEARBY, _ROWS = 3, 10, 32
# A sample counts more and more: between these shares of the way to the spot's brightness, and as
# it differs from this frame by between these sizes.
_SHARES, _STEPS = (0.6, 0.9), (14 * LEVEL, 28 * LEVEL)
_RIGHTWARDS = np.arange(LANES, dtype=np.float32)


def seek_doubles(views: Views, tile: Tile, spots: Array) -> None:
    now = views.moment.now[0]
    for number, each in enumerate(views.neighbours):
        # Not along the blocks' own motion, which steers round a ball; and not in the output, or one
        # mistake would lead to the next.
        down, across = map(round, each.move(tile))
        planes = now.data, views.past[0].data, each.moment.now[0].data
        _seek(*planes, (now.height, now.width), (down, across), (number, each.away), spots)


@lean
def _highest(plane: Array, at: int, sign: float) -> Lanes:
    """Of a sample and the four beside it, as motion is never exact."""
    stride, own = plane.shape[1], sign * load(plane, at)
    across = max(sign * load(plane, at - 1), sign * load(plane, at + 1))
    down = max(sign * load(plane, at - stride), sign * load(plane, at + stride))
    return max(own, max(across, down))


@lean
def _ramp(value: Lanes, low: float, high: float) -> Lanes:
    return min(max((value - low) * (1 / (high - low)), 0), 1)


@kernel
def _seek(
    now: Array,
    past: Array,
    other: Array,
    shape: tuple[int, int],
    move: tuple[int, int],
    neighbour: tuple[int, int],
    spots: Array,
) -> None:
    """What lies behind a spot is in the `past`, and what lies behind its double is in `now`."""
    (rows, stride), (number, away) = now.shape, neighbour
    for spot in spots:
        reach = away * int(_NEARBY + _SEARCHED * np.sqrt(spot.area))
        top, bottom = max(spot.top - reach, 0), min(spot.bottom + reach, shape[0])
        left, right = max(spot.left - reach, 0), min(spot.right + reach, shape[1])
        sign, size = (1.0 if spot.contrast > 0 else -1.0), abs(spot.contrast)
        low, high = (
            sign * spot.behind + _SHARES[0] * size,
            sign * spot.behind + _SHARES[1] * size + 1,
        )
        step, area = 1 + (bottom - top) // _ROWS, spread(0)
        down = across = area
        middle = MARGIN + (spot.top + spot.bottom) / 2, MARGIN + (spot.left + spot.right) / 2
        for y in range(MARGIN + top, MARGIN + bottom, step):
            row = min(max(y + move[0], 0), rows - 1) * stride
            for x in range(MARGIN + left, MARGIN + right, LANES):
                theirs = sign * load(other, row + min(max(x + move[1], 0), stride - LANES))
                if not bitmask(theirs > low):  # as nearly everywhere
                    continue
                at = y * stride + x
                ours = min(_highest(now, at, sign), _highest(past, at, sign))
                share = _ramp(theirs, low, high) * _ramp(theirs - ours, _STEPS[0], _STEPS[1])
                area, down = area + share, down + share * (y - middle[0])
                across += share * (load(_RIGHTWARDS, 0) + (x - middle[1]))
        spot.flights[number, 0] = total(down) / (total(area) + 0.01)
        spot.flights[number, 1] = total(across) / (total(area) + 0.01)
        spot.shown[number] = step * total(area) / (spot.area + 1)
