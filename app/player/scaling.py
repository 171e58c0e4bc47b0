"""Scales the visible part of a picture to a pane."""

from math import ceil, sqrt

import cv2
from desalt.filters.picture import Array

from .framing import Framing


def scale_to_cell(image: Array, framing: Framing) -> Array:
    """Nearest-neighbour when magnified, and without aliasing when shrunk."""
    cell, (across, down), (left, top) = framing.cells[0], framing.scale, framing.corner
    columns, x, width = _span(left, cell.width, across, image.shape[1])
    rows, y, height = _span(top, cell.height, down, image.shape[0])
    part = image[rows, columns]
    if min(across, down) < 1:
        part = _shrink(part, width, height)
    elif part.shape[:2] != (height, width):
        part = cv2.resize(part, (width, height), interpolation=cv2.INTER_NEAREST_EXACT)
    return part[y : y + cell.height, x : x + cell.width]


def _span(start: int, length: int, scale: float, pixels: int) -> tuple[slice, int, int]:
    """The whole pixels that cover a scaled span, where it starts in them, and their length."""
    first, last = int(start / scale), min(ceil((start + length) / scale), pixels)
    begin = round(first * scale)
    return slice(first, last), start - begin, round(last * scale) - begin


def _shrink(image: Array, width: int, height: int) -> Array:
    """Halve, blur away what is too fine, and interpolate: a third of the time of INTER_AREA."""
    while image.shape[1] >= 2 * width and image.shape[0] >= 2 * height:
        image = cv2.pyrDown(image)
    across, down = _sigma(image.shape[1] / width), _sigma(image.shape[0] / height)
    taps = 3 if max(across, down) < 1 else 0
    image = cv2.GaussianBlur(image, (taps, taps), across, sigmaY=down)
    return cv2.resize(image, (width, height), interpolation=cv2.INTER_LINEAR)


def _sigma(ratio: float) -> float:
    """The blur that widens a pixel's own, taken as half a pixel, by `ratio`."""
    return 0.55 * sqrt(max(ratio**2 - 1, 0.01))
