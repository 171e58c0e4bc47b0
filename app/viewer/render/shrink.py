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

Planes = tuple[Array, ...]
"""Red, green and blue, of 8 bits."""

_compiled = Event()


def to_bgra(planes: Planes) -> Array:
    return cv2.merge([*planes[::-1], np.full_like(planes[0], 255)])


def shrink(planes: Planes, width: int, height: int) -> Array:
    """Never waits for the compiler: until `warm_up` has run, OpenCV does the work."""
    if not _compiled.is_set():
        return cv2.resize(to_bgra(planes), (width, height), interpolation=cv2.INTER_AREA)
    return _tent(planes, width, height)


def warm_up() -> None:
    _tent((np.zeros((2, 2), np.uint8),) * 3, 1, 1)
    _compiled.set()


def _tent(planes: Planes, width: int, height: int) -> Array:
    """Only a sum of rows vectorises, so the picture is turned for the second pass."""
    turned = cv2.transpose(to_bgra(tuple(_lower(plane, height) for plane in planes)))
    narrow = _lower(turned.reshape(len(turned), -1), width)
    return cv2.transpose(narrow.reshape(width, height, 4))


def _lower(rows: Array, height: int) -> Array:
    result = np.empty((height, rows.shape[1]), np.uint8)
    _sum_rows(np.ascontiguousarray(rows), *_taps(len(rows), height), result)
    return result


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
    return firsts.astype(np.intp), weights.astype(np.uint16)


@kernel
def _sum_rows(rows: Array, firsts: Array, weights: Array, result: Array) -> None:
    sums = np.empty(rows.shape[1], np.uint16)
    for y in range(len(result)):
        for x in range(len(sums)):
            sums[x] = _ONE // 2
        for tap in range(weights.shape[1]):
            row, weight = rows[firsts[y] + tap], weights[y, tap]
            for x in range(len(sums)):
                sums[x] += np.uint16(weight * row[x])
        out = result[y]
        for x in range(len(sums)):
            out[x] = sums[x] >> 8
