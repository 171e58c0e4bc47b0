"""Finds dense noise that lies in only a part of the picture, such as a band or a corner."""

import cv2
import numpy as np

from ...jit import kernel
from ...picture import Array
from ...simd import LANES, narrowed, read, total, where, widened
from ..canvas import MARGIN, Box, Canvas, beyond
from .probe import PEAK

_ROWS, _COLUMNS, _ROW_STEP = 8, 4 * LANES, 4
# A block is noisy with this many peaks in its sampled rows, and a part needs this many such blocks.
_LEAST_PEAKS, _LEAST_BLOCKS = 3, 3
# The rest of the picture must have this many times fewer peaks.
_CONTRAST = 12
_MOST_SHARE = 0.75


def noisy_boxes(canvas: Canvas) -> tuple[tuple[Box, ...], tuple[Box, ...]]:
    """The noisy parts: first as found, then with room for their ragged rims. Often none."""
    peaks = np.empty((-(-canvas.height // _ROWS), -(-canvas.width // _COLUMNS)), np.float32)
    _count_peaks(canvas.data, canvas.width, peaks)
    noisy = (peaks >= _LEAST_PEAKS).view(np.uint8)
    if not _LEAST_BLOCKS <= np.count_nonzero(noisy) <= _MOST_SHARE * noisy.size:
        return (), ()
    _, labels, parts, _ = cv2.connectedComponentsWithStats(cv2.dilate(noisy, np.ones((3, 3))))
    cores, boxes, outside = [], [], np.ones(peaks.shape, np.bool_)
    for label in np.flatnonzero(np.bincount(labels[noisy > 0]) >= _LEAST_BLOCKS):
        left, top, width, height = parts[label, :4]
        part = np.s_[top : top + height, left : left + width]
        outside[part] = False
        x, y, columns, rows = cv2.boundingRect(noisy[part])
        cores.append(_box(canvas, top + y, rows, left + x, columns))
        boxes.append(_box(canvas, top, height, left, width))
    if not outside.any() or outside.all():
        return (), ()
    if peaks[~outside].mean() < _CONTRAST * peaks[outside].mean():
        return (), ()
    return tuple(cores), tuple(boxes)


def _box(canvas: Canvas, row: int, rows: int, column: int, columns: int) -> Box:
    bottom, right = (row + rows) * _ROWS, (column + columns) * _COLUMNS
    return (
        int(row * _ROWS),
        int(min(bottom, canvas.height)),
        int(column * _COLUMNS),
        int(min(right, canvas.width)),
    )


@kernel
def _count_peaks(data: Array, width: int, peaks: Array) -> None:
    stride = data.shape[1]
    for row in range(peaks.shape[0]):
        for column in range(peaks.shape[1]):
            count = narrowed(0)
            for y in range(row * _ROWS + 1, (row + 1) * _ROWS, _ROW_STEP):
                for x in range(column * _COLUMNS, min((column + 1) * _COLUMNS, width), LANES):
                    at = (MARGIN + y) * stride + MARGIN + x
                    a, b = read(data, at - 1), read(data, at + 1)
                    c, d = read(data, at - stride), read(data, at + stride)
                    low, high = min(min(a, b), min(c, d)), max(max(a, b), max(c, d))
                    count += where(abs(beyond(read(data, at), low, high)) > PEAK, 1, 0)
            peaks[row, column] = total(widened(count))
