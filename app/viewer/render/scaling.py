"""Scales the visible part of a picture to a pane."""

from math import ceil

import cv2
import numpy as np
from desalt.filters.picture import Array

from .framing import Framing
from .shrink import Planes, shrink, to_bgra


def scale_to_cell(planes: Planes, framing: Framing) -> Array:
    """From RGB to BGRA: nearest-neighbour when magnified, and without aliasing when shrunk."""
    cell, (across, down), (left, top) = framing.cells[0], framing.scale, framing.corner
    columns, x, width = _span(left, cell.width, across, planes[0].shape[1])
    rows, y, height = _span(top, cell.height, down, planes[0].shape[0])
    visible = tuple(plane[rows, columns] for plane in planes)
    if min(across, down) < 1:
        part = shrink(visible, width, height)
    elif (part := to_bgra(visible)).shape[:2] != (height, width):
        part = cv2.resize(part, (width, height), interpolation=cv2.INTER_NEAREST_EXACT)
    return np.ascontiguousarray(part[y : y + cell.height, x : x + cell.width])


def _span(start: int, length: int, scale: float, pixels: int) -> tuple[slice, int, int]:
    """The whole pixels that cover a scaled span, where it starts in them, and their length."""
    first, last = int(start / scale), min(ceil((start + length) / scale), pixels)
    begin = round(first * scale)
    return slice(first, last), start - begin, round(last * scale) - begin
