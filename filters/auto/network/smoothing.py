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


def median_5(piece: Piece, shape: tuple[int, int]) -> Piece:
    """Of five columns' medians, which is ten times as quick as that of 25 samples."""
    result = np.empty(shape, np.int16)
    _median_5(*piece, result)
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
def _median_5(plane: Array, top: int, left: int, result: Array) -> None:
    columns, start = np.empty(result.shape[1] + 4, np.int16), left - 2
    for y in range(len(result)):
        at, target = top + y, result[y]
        a, b, c = plane[at - 2, start:], plane[at - 1, start:], plane[at, start:]
        d, e = plane[at + 1, start:], plane[at + 2, start:]
        for x in range(len(columns)):
            columns[x] = _middle(a[x], b[x], c[x], d[x], e[x])
        for x in range(len(target)):
            target[x] = _middle(
                columns[x], columns[x + 1], columns[x + 2], columns[x + 3], columns[x + 4]
            )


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
