"""Tells a ball or a wing from dirt: another frame shows it too, nearby or further on."""

import cv2
import numpy as np

from ...picture import Array
from ..canvas import LEVEL, Canvas
from ..motion.warp import BLOCK_ROWS
from .proof import Proposal
from .views import Neighbour, Views

# In samples; half as many in a shrunken frame. Smaller things are the network's to follow, as
# they stay within its reach. Only those of the second size have a shape that other dirt will not
# have by chance.
_LEAST_SIZE, _DISTINCTIVE_SIZE, _MOST_SIZE = 4.5, 12, 160
# A spot is shrunk to about this many samples across, and sought within so many times its size.
_ACROSS, _SEARCHED = 7, 5
# From 0 to 1: in both other frames, or in one. The first is by size, as a large thing changes its
# shape, and has few doubles.
_LOOSELY_ALIKE, _CLOSELY_ALIKE = ((8, 24), (0.8, 0.5)), 0.92
_FAINT, _RIM = 6 * LEVEL, 8


def travels(views: Views, proposal: Proposal, box: Array) -> bool:
    """`box` is the spot's left, top, width and height, in the tile's cells."""
    tile, now, mended = proposal.tile, proposal.given[0], proposal.cells
    (left, top, width, height), scale = box.tolist(), 1 + views.mode.coarse
    if not _LEAST_SIZE <= 2 * max(width, height) * scale <= _MOST_SIZE:
        return False
    part = np.s_[:4, max(top - 1, 0) : top + height + 1, max(left - 1, 0) : left + width + 1]
    spot, behind = (_luma(each[part]) for each in (now, mended))
    # The spot is taken for a shape of one brightness, since its background changes as it moves.
    weights = np.square(spot - behind) + 1
    brightness = (weights * spot).sum() / weights.sum()
    contrast = brightness - behind
    cover = ((spot - behind) * contrast / (np.square(contrast) + _FAINT**2)).clip(0, 1)
    size = float(cover.sum()) ** 0.5
    if size * scale < _LEAST_SIZE:
        return False
    shrink, reach, luma = max(size / _ACROSS, 1), int(_SEARCHED * size), views.moment.now[0]
    corner = np.array([tile.top + 2 * top, tile.left + 2 * left])
    first = np.maximum(corner - reach, -_RIM)
    last = np.minimum(corner + spot.shape + reach, np.add(luma.picture.shape, _RIM))

    def around(plane: Canvas, move: Array) -> Array:
        """Not along the blocks' own motion, which steers round a ball."""
        shift = np.array([[1, 0, first[1] + move[1]], [0, 1, first[0] + move[0]]], np.float32)
        flags, extent = cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP, (last - first).tolist()[::-1]
        moved = cv2.warpAffine(plane.picture, shift, extent, None, flags, cv2.BORDER_REPLICATE)
        return _shrunk(moved, shrink)

    cover, here = _shrunk(cover, shrink), around(luma, np.zeros(2))
    if np.less(here.shape, cover.shape).any():
        return False
    blocks = tuple(map(slice, first.clip(0) // BLOCK_ROWS, last // BLOCK_ROWS + 1))

    def likeness(each: Neighbour) -> float:
        move = np.median(each.alignment.vectors[blocks], axis=(0, 1))
        change = around(each.moment.output[0], move) - here
        return _likeness(cover, brightness - here, change - change.mean(), weights.mean())

    # Among other dirt, a likeness comes by chance.
    loosely, least = np.interp(size * scale**2, *_LOOSELY_ALIKE), 1.0
    loosely += (1 - loosely) * proposal.dirtiness
    for each in map(likeness, views.neighbours):
        if each > _CLOSELY_ALIKE and size * scale >= _DISTINCTIVE_SIZE:
            return True
        if (least := min(least, each)) <= loosely and size * scale < _DISTINCTIVE_SIZE:
            return False
    return bool(least > loosely)


def _luma(cells: Array) -> Array:
    rows, columns = cells.shape[1:]
    samples = cells.reshape(2, 2, rows, columns).transpose(2, 0, 3, 1)
    return samples.reshape(2 * rows, 2 * columns).astype(np.float32)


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
