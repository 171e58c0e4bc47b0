"""A very blurred picture under salt and pepper, in which true black and white still show."""

import cv2
import numpy as np

from ...jit import kernel
from ...picture import Array
from ...simd import LANES, load, narrowed, prefetch, read, spread, store, total, where, widened
from ...threads import over_bands
from ..canvas import MISSING, Canvas

_BLUR = np.array([1, 3, 1], np.float32) / 5
# A level counts as true only by how far it exceeds the noise's share plus this many sigmas.
_SIGMAS = 1.0


def draw_backdrop(
    seen: Canvas, levels: tuple[int, int], shares: tuple[float, float], target: Canvas
) -> None:
    rows, columns = seen.data.shape
    blocks = np.empty((rows // LANES, columns // LANES, 4), np.float32)
    over_bands(_tally, len(blocks), seen.data, *levels, blocks, least_rows=4)
    values, weights, *at_level = cv2.split(cv2.sepFilter2D(blocks, -1, _BLUR, _BLUR))
    samples = LANES**2 / float(_BLUR @ _BLUR) ** 2
    for level, share, found in zip(levels, shares, at_level, strict=True):
        true = np.maximum(found - (share + _SIGMAS * (share * (1 - share) / samples) ** 0.5), 0)
        values, weights = values + true * level, weights + true
    picture = (values / np.maximum(weights, 1e-6)).astype(np.float32)
    over_bands(_stretch, rows, cv2.resize(picture, (columns, len(picture))), target.data)


@kernel
def _tally(data: Array, dark: int, bright: int, blocks: Array, top: int, bottom: int) -> None:
    """Per square block, as means: ordinary values, and the ordinary, dark and bright shares."""
    for row in range(top, bottom):
        for column in range(blocks.shape[1]):
            values = spread(0)
            ignored = darks = brights = narrowed(0)
            for y in range(row * LANES, (row + 1) * LANES):
                value = read(data, y * data.shape[1] + column * LANES)
                is_dark, is_bright = value == dark, value == bright
                ignore = is_dark | is_bright | (value == MISSING)
                values += widened(where(ignore, 0, value))
                ignored += where(ignore, 1, 0)
                darks += where(is_dark, 1, 0)
                brights += where(is_bright, 1, 0)
                prefetch(data, y * data.shape[1] + (column + 4) * LANES)
            blocks[row, column, 0] = total(values) / LANES**2
            blocks[row, column, 1] = total(widened(LANES - ignored)) / LANES**2
            blocks[row, column, 2] = total(widened(darks)) / LANES**2
            blocks[row, column, 3] = total(widened(brights)) / LANES**2


@kernel
def _stretch(wide: Array, target: Array, top: int, bottom: int) -> None:
    """Interpolate between rows that are already of full width."""
    columns = target.shape[1]
    for y in range(top, bottom):
        place = min(max((y + 0.5) / LANES - 0.5, 0), len(wide) - 1.001)
        for x in range(0, columns, LANES):
            upper, lower = (
                load(wide, int(place) * columns + x),
                load(wide, int(place + 1) * columns + x),
            )
            store(target, y * columns + x, upper + (place - int(place)) * (lower - upper))
