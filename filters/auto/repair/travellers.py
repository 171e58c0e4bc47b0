"""Tells a ball or a wing from dirt: another frame shows it too, nearby or further on."""

import cv2
import numpy as np

from ...picture import Array
from ..canvas import LEVEL, MARGIN
from ..network.tiles import Tile
from .views import Views

# In samples. Smaller things are the network's to follow, as they stay within its reach. Only
# larger ones than the second have a shape that other dirt will not have by chance.
_LEAST_SIZE, _DISTINCTIVE_SIZE, _MOST_SIZE = 7, 14, 120
# A spot is shrunk to about this many samples across, and sought within so many times its size.
_ACROSS, _SEARCHED = 7, 5
# How alike, from 0 to 1, it must be to something in an earlier output, which has no dirt; and to
# something in a frame that has.
_LIKE_IN_THE_PAST, _LIKE_AMONG_DIRT = 0.75, 0.88
_FAINT = 6 * LEVEL


def travels(views: Views, tile: Tile, now: Array, mended: Array, box: Array) -> bool:
    """`box` is the spot's left, top, width and height, in the tile's cells."""
    left, top, width, height = box.tolist()
    if not _LEAST_SIZE <= 2 * max(width, height) <= _MOST_SIZE:
        return False
    part = np.s_[:4, max(top - 2, 0) : top + height + 2, max(left - 2, 0) : left + width + 2]
    spot, behind = (each[part].mean(axis=0, dtype=np.float32) for each in (now, mended))
    # The spot is taken for a shape of one brightness, since its background changes as it moves.
    weights = np.square(spot - behind) + 1
    brightness = (weights * spot).sum() / weights.sum()
    contrast = brightness - behind
    cover = ((spot - behind) * contrast / (np.square(contrast) + _FAINT**2)).clip(0, 1)
    size = 2 * float(cover.sum()) ** 0.5
    if size < _LEAST_SIZE:
        return False
    shrink, reach, luma = max(size / _ACROSS, 2), int(_SEARCHED * size), views.moment.now[0]
    y, x = MARGIN + tile.top + 2 * top, MARGIN + tile.left + 2 * left
    around = np.s_[
        max(y - reach, MARGIN // 2) : min(y + 2 * height + reach, luma.height + 3 * MARGIN // 2),
        max(x - reach, MARGIN // 2) : min(x + 2 * width + reach, luma.width + 3 * MARGIN // 2),
    ]
    cover, here = _shrunk(cover, shrink / 2), _shrunk(luma.data[around], shrink)
    if np.less(here.shape, cover.shape).any():
        return False
    for neighbour, planes in zip(views.neighbours, (views.past, views.other), strict=True):
        if neighbour.is_earlier or size >= _DISTINCTIVE_SIZE:
            there = _shrunk(planes[0].data[around], shrink)
            least = _LIKE_IN_THE_PAST if neighbour.is_earlier else _LIKE_AMONG_DIRT
            if _likeness(cover, brightness - here, there - here, weights.mean()) > least:
                return True
    return False


def _shrunk(picture: Array, times: float) -> Array:
    size = [max(round(each / times), 1) for each in picture.shape[::-1]]
    return cv2.resize(picture.astype(np.float32), size, interpolation=cv2.INTER_AREA)


def _likeness(cover: Array, contrast: Array, change: Array, power: float) -> float:
    """How well the shape, laid at the best place, explains what has changed there: at most 1.

    Where it would show far less than its own `power`, it proves nothing.
    """
    agreed = cv2.matchTemplate(contrast * change, cover, cv2.TM_CCORR)
    expected = cv2.matchTemplate(np.square(contrast), np.square(cover), cv2.TM_CCORR)
    changed = cv2.sqrBoxFilter(change, -1, cover.shape[::-1], anchor=(0, 0), normalize=False)
    changed = changed[: len(agreed), : agreed.shape[1]]
    return float((2 * agreed / (expected + changed + 0.01 * power * cover.size)).max())
