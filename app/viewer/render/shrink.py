"""Shrinks a four-channel picture without aliasing, several times as fast as OpenCV's INTER_AREA.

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
_HALF_IN_EACH_LANE = 0x0080_0080_0080_0080

_compiled = Event()


def shrink(image: Array, width: int, height: int) -> Array:
    """Never waits for the compiler: until `warm_up` has run, OpenCV does the work."""
    if not _compiled.is_set():
        return cv2.resize(image, (width, height), interpolation=cv2.INTER_AREA)
    return _tent(image, width, height)


def warm_up() -> None:
    _tent(np.zeros((2, 2, 4), np.uint8), 1, 1)
    _compiled.set()


def _tent(image: Array, width: int, height: int) -> Array:
    rows = np.ascontiguousarray(image).reshape(len(image), -1)
    small = np.empty((height, 4 * width), np.uint8)
    _resample(rows, *_taps(len(image), height), *_taps(image.shape[1], width), small)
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
def _resample(
    rows: Array, tops: Array, downs: Array, lefts: Array, acrosses: Array, small: Array
) -> None:
    """Down each column first, which vectorises; then across, a pixel's channels in one word."""
    line, sums = np.empty(rows.shape[1], np.uint16), np.empty(small.shape[1], np.uint16)
    pixels, pixel_sums = line.view(np.uint64), sums.view(np.uint64)
    for y in range(len(small)):
        for x in range(len(line)):
            line[x] = _ONE // 2
        for tap in range(downs.shape[1]):
            row, weight = rows[tops[y] + np.uint64(tap)], np.uint16(downs[y, tap])
            for x in range(len(line)):
                line[x] += np.uint16(weight * row[x])
        for x in range(len(line)):
            line[x] >>= 8
        for x in range(len(lefts)):
            total, left = np.uint64(_HALF_IN_EACH_LANE), lefts[x]
            for tap in range(acrosses.shape[1]):
                total += acrosses[x, tap] * pixels[left + np.uint64(tap)]
            pixel_sums[x] = total
        out = small[y]
        for x in range(len(out)):
            out[x] = sums[x] >> 8
