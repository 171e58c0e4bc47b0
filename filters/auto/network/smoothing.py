"""Medians and means of a tile, which the networks take as candidates."""

import cv2
import numpy as np

from ...jit import inline, kernel
from ...picture import Array
from .cells import Piece


def median_3(piece: Piece, shape: tuple[int, int]) -> Piece:
    plane, top, left = piece
    around = plane[top - 1 : top + shape[0] + 1, left - 1 : left + shape[1] + 1]
    return cv2.medianBlur(around, 3), 1, 1


def median_5(piece: Piece, shape: tuple[int, int], step: int = 1) -> Piece:
    """Of five columns' medians, which is ten times as quick as that of 25 samples.

    The rows and columns are `step` apart.
    """
    result = np.empty(shape, np.int16)
    _median_5(*piece, step, result)
    return result, 0, 0


def box_mean(piece: Piece, shape: tuple[int, int], side: int) -> Piece:
    result = np.empty(shape, np.int16)
    _box_mean(*piece, side, result)
    return result, 0, 0


@inline
def _middle(a: int, b: int, c: int, d: int, e: int) -> int:
    low, high = max(min(a, b), min(c, d)), min(max(a, b), max(c, d))
    return max(min(low, high), min(max(low, high), e))


@kernel
def _median_5(plane: Array, top: int, left: int, step: int, result: Array) -> None:
    columns, start = np.empty(result.shape[1] + 4 * step, np.int16), left - 2 * step
    for y in range(len(result)):
        at, target = top + y, result[y]
        a, b, c = plane[at - 2 * step, start:], plane[at - step, start:], plane[at, start:]
        d, e = plane[at + step, start:], plane[at + 2 * step, start:]
        for x in range(len(columns)):
            columns[x] = _middle(a[x], b[x], c[x], d[x], e[x])
        p, q, r, s = columns[step:], columns[2 * step :], columns[3 * step :], columns[4 * step :]
        for x in range(len(target)):
            target[x] = _middle(columns[x], p[x], q[x], r[x], s[x])


@kernel
def _box_mean(plane: Array, top: int, left: int, side: int, result: Array) -> None:
    width, reach, share = result.shape[1], side // 2, np.float32(1 / side**2)
    columns, sums = np.empty(width + 2 * reach, np.float32), np.empty(width, np.float32)
    for x in range(len(columns)):
        columns[x] = 0
    for y in range(-2 * reach, len(result)):
        entering = plane[top + y + reach, left - reach :]
        for x in range(len(columns)):
            columns[x] += np.float32(entering[x])
        if y < 0:
            continue
        for x in range(width):
            sums[x] = columns[x]
        for step in range(1, side):
            further = columns[step:]
            for x in range(width):
                sums[x] += further[x]
        target, leaving = result[y], plane[top + y - reach, left - reach :]
        for x in range(width):
            target[x] = np.int32(np.rint(sums[x] * share))
        for x in range(len(columns)):
            columns[x] -= np.float32(leaving[x])
