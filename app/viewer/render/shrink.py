"""Shrinks RGB planes to BGRA without aliasing, several times as fast as OpenCV's INTER_AREA.

Three panes of every frame go through this, on cores that the filter needs.
"""

from functools import lru_cache
from math import ceil
from threading import Event

import cv2
import numpy as np
from desalt.filters.jit import kernel
from desalt.filters.picture import Array

_ONE = 256  # the sum of a sample's weights: 255 times this still fits 16 bits
_HALF_IN_EACH_LANE = 0xFF80_0080_0080_0080  # and the alpha, which no sample adds to

Planes = tuple[Array, ...]
"""Red, green and blue, of 8 bits."""

_compiled = Event()


def to_bgra(planes: Planes) -> Array:
    return cv2.merge([*planes[::-1], np.full_like(planes[0], 255)])


def shrink(planes: Planes, width: int, height: int) -> Array:
    """Never waits for the compiler: until `warm_up` has run, OpenCV does the work."""
    while _can_halve(planes[0], width, height):  # OpenCV is quick at this one ratio
        half = planes[0].shape[1] // 2, len(planes[0]) // 2
        planes = tuple(cv2.resize(each, half, interpolation=cv2.INTER_AREA) for each in planes)
    if not _compiled.is_set():
        return cv2.resize(to_bgra(planes), (width, height), interpolation=cv2.INTER_AREA)
    return _tent(planes, width, height)


def warm_up() -> None:
    _tent((np.zeros((2, 2), np.uint8),) * 3, 1, 1)
    _compiled.set()


def _can_halve(plane: Array, width: int, height: int) -> bool:
    """Well over the wanted size must be left, for the tent to smooth what halving lets through."""
    sides = zip(plane.shape, (height, width), strict=True)
    return all(side % 2 == 0 and side >= 2.4 * wanted for side, wanted in sides)


def _tent(planes: Planes, width: int, height: int) -> Array:
    bgr = tuple(np.ascontiguousarray(plane) for plane in planes[::-1])
    small = np.empty((height, 4 * width), np.uint8)
    _resample(bgr, _taps(len(bgr[0]), height), _taps(bgr[0].shape[1], width), small)
    return small.reshape(height, width, 4)


@lru_cache(8)
def _taps(inputs: int, outputs: int) -> tuple[Array, Array]:
    """Each output's first input, and its weights: a tent that reaches the next output."""
    reach = max(inputs / outputs, 1)
    count = min(ceil(2 * reach), inputs)
    middles = (np.arange(outputs) + 0.5) * inputs / outputs - 0.5
    firsts = np.clip(np.floor(middles - reach) + 1, 0, inputs - count)
    distances = np.abs(firsts[:, None] + np.arange(count) - middles[:, None])
    # Rounding the running sum keeps each output's total exact, so that flat areas stay flat.
    running = np.cumsum(np.maximum(reach - distances, 0), axis=1)
    weights = np.diff(np.round(_ONE * running / running[:, -1:]), axis=1, prepend=0)
    return firsts.astype(np.uint64), weights.astype(np.uint64)


@kernel
def _resample(bgr: Planes, down: Planes, across: Planes, small: Array) -> None:
    """Down each column first, which vectorises; then across, a pixel's channels in one word."""
    (tops, downs), (lefts, acrosses), width = down, across, bgr[0].shape[1]
    lines, sums = np.empty((3, width), np.uint16), np.empty(small.shape[1], np.uint16)
    pixels, pixel_sums = np.empty(width, np.uint64), sums.view(np.uint64)
    blue, green, red = lines[0], lines[1], lines[2]
    for y in range(len(small)):
        for channel in range(3):
            line = lines[channel]
            for x in range(width):
                line[x] = _ONE // 2
            for tap in range(downs.shape[1]):
                row, weight = bgr[channel][tops[y] + np.uint64(tap)], np.uint16(downs[y, tap])
                for x in range(width):
                    line[x] += np.uint16(weight * row[x])
        for x in range(width):
            pixels[x] = (
                np.int64(blue[x] >> 8) | np.int64(green[x] >> 8) << 16 | np.int64(red[x] >> 8) << 32
            )
        for x in range(len(lefts)):
            total, left = np.uint64(_HALF_IN_EACH_LANE), lefts[x]
            for tap in range(acrosses.shape[1]):
                total += acrosses[x, tap] * pixels[left + np.uint64(tap)]
            pixel_sums[x] = total
        out = small[y]
        for x in range(len(out)):
            out[x] = sums[x] >> 8
