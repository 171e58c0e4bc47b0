"""Decides spot by spot which of the network's changes to make."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...picture import Array
from ..canvas import LEVEL, MARGIN
from ..network.cells import STEPS, ZERO
from ..network.tiles import Tile
from .views import CELLS, TOUCH, Views

# A sample changes only if its own log-odds reach this, and only by a step that shows.
_LEAST_TOUCH, _LEAST_CHANGE = ZERO - 1 * STEPS, 3 * LEVEL // 4
# In cells: a repair reaches this far from where the odds of damage are at least even.
_REACH = np.ones((7, 7), np.uint8)
_EVEN = -1.0
_PLAIN = 8 * LEVEL

# In cells. Smaller things are the network's to follow, as they lie within its reach.
_LEAST_TRAVELLER, _DISTINCTIVE = 12, 60
# A spot is shrunk to about this many samples across, and sought within so many times its size.
_ACROSS, _SEARCHED = 8, 5
# How alike, from 0 to 1, it must be to something in the last output, which has no dirt; and to
# something in a frame that has.
_LIKE_IN_THE_PAST, _LIKE_AMONG_DIRT = 0.75, 0.9


@dataclass(frozen=True)
class Decision:
    cells: Array
    damaged: int
    """How many luma samples plainly changed."""


def decide(
    views: Views,
    tile: Tile,
    now: Array,
    proposed: Array,
    answer: Array,
    odds: Array,
    threshold: float,
) -> Decision:
    """`odds` are the log-odds of damage in each four cells. A spot needs `threshold` somewhere."""
    count, spots, boxes, _ = cv2.connectedComponentsWithStats(
        (odds > min(_EVEN, threshold)).view(np.uint8)
    )
    proven = np.bincount(spots[odds > threshold], minlength=count) > 0
    proven[0] = False
    rows = now.reshape(-1, now.shape[2]), proposed.reshape(-1, now.shape[2])
    sizes = cv2.absdiff(*rows).reshape(now.shape)
    if views.proves_dust:
        for number in np.flatnonzero(proven & (4 * boxes[:, 4] >= _LEAST_TRAVELLER)):
            proven[number] = not _travels(views, tile, now, proposed, boxes[number])
    near = cv2.resize(proven.view(np.uint8).take(spots), None, None, 2, 2, cv2.INTER_NEAREST)
    near = cv2.dilate(near, _REACH).view(np.bool_)
    wanted = (answer[TOUCH][list(CELLS.groups)] > _LEAST_TOUCH) & (sizes >= _LEAST_CHANGE) & near
    inner = (slice(4), *tile.own(2))
    damaged = np.count_nonzero(wanted[inner] & (sizes[inner] > _PLAIN))
    return Decision(np.where(wanted, proposed, now), int(damaged))


def _travels(views: Views, tile: Tile, now: Array, proposed: Array, box: Array) -> bool:
    """Whether another frame shows the spot too, further on. Dirt is in one frame only."""
    left, top, width, height, area = (2 * each for each in box.tolist())
    part = np.s_[:4, max(top - 1, 0) : top + height + 1, max(left - 1, 0) : left + width + 1]
    excess = (now[part].astype(np.float32) - proposed[part]).mean(axis=0)
    size = (2 * area) ** 0.5 * 2
    shrink, reach = max(size / _ACROSS, 2), int(_SEARCHED * size)
    shape = [max(round(2 * each / shrink), 1) for each in excess.shape[::-1]]
    template = cv2.resize(excess, shape, interpolation=cv2.INTER_AREA)
    luma = views.moment.now[0]
    y, x = tile.top + 2 * top, tile.left + 2 * left
    around = np.s_[
        MARGIN + max(y - reach, -2) : MARGIN + min(y + 2 * height + reach, luma.height + 2),
        MARGIN + max(x - reach, -2) : MARGIN + min(x + 2 * width + reach, luma.width + 2),
    ]
    for neighbour, planes in zip(views.neighbours, (views.past, views.other), strict=True):
        if neighbour.is_earlier or 2 * area >= _DISTINCTIVE:
            strange = cv2.subtract(planes[0].data[around], luma.data[around], dtype=cv2.CV_32F)
            strange = cv2.resize(
                strange,
                [
                    max(round(n / shrink), m)
                    for n, m in zip(strange.shape[::-1], shape, strict=True)
                ],
                interpolation=cv2.INTER_AREA,
            )
            least = _LIKE_IN_THE_PAST if neighbour.is_earlier else _LIKE_AMONG_DIRT
            if _likeness(template, strange) > least:
                return True
    return False


def _likeness(template: Array, picture: Array) -> float:
    """At the best place: 1 for the same, and 0.8 for the same at half or twice the contrast."""
    products = cv2.matchTemplate(picture, template, cv2.TM_CCORR)
    powers = cv2.sqrBoxFilter(picture, -1, template.shape[::-1], anchor=(0, 0), normalize=False)
    powers = powers[: len(products), : products.shape[1]] + np.square(template).sum() + 1
    return float((2 * products / powers).max())
