"""Medians and means of a tile, which the networks take as candidates.

Each fills a `sheet`, from the part of a plane that begins at `top` and `left`.
"""

import numpy as np

from ...jit import kernel, lean
from ...picture import Array
from ...simd import LANES, Lanes, load, prefetch, read, rounded, store, write
from .tiles import AHEAD_ROWS

# Room for a window's reach, and below the last row for what `deal` reads past it.
_REACH, _SPARE_ROWS = LANES, 4


@kernel
def sheet(rows: int, columns: int) -> Array:
    return np.empty((rows + _SPARE_ROWS, -(-columns // LANES) * LANES), np.int16)[:rows]


@lean
def _middle(a: Lanes, b: Lanes, c: Lanes) -> Lanes:
    return max(min(a, b), min(max(a, b), c))


@lean
def _middle_of_five(data: Array, at: int, step: int) -> Lanes:
    a, b = read(data, at - 2 * step), read(data, at - step)
    c, d = read(data, at + step), read(data, at + 2 * step)
    return _middle(max(min(a, b), min(c, d)), min(max(a, b), max(c, d)), read(data, at))


@lean
def _ranked(data: Array, at: int, stride: int) -> tuple[Lanes, Lanes, Lanes]:
    a, b, c = read(data, at - stride), read(data, at), read(data, at + stride)
    return min(min(a, b), c), _middle(a, b, c), max(max(a, b), c)


@kernel
def median_3(plane: Array, top: int, left: int, result: Array) -> None:
    stride, width = plane.shape[1], result.shape[1]
    for y in range(len(result)):
        for x in range(0, width, LANES):
            at = (top + y) * stride + left + x
            a, b = _ranked(plane, at - 1, stride), _ranked(plane, at, stride)
            c = _ranked(plane, at + 1, stride)
            low, high = max(max(a[0], b[0]), c[0]), min(min(a[2], b[2]), c[2])
            write(result, y * width + x, _middle(low, _middle(a[1], b[1], c[1]), high))


@kernel
def median_5(plane: Array, top: int, left: int, step: int, result: Array) -> None:
    """Of five columns' medians, which is ten times as quick as that of 25 samples.

    The rows and columns are `step` apart.
    """
    stride, width = plane.shape[1], result.shape[1]
    columns = np.empty(width + _REACH, np.int16)
    for y in range(len(result)):
        first = (top + y) * stride + left - 2 * step
        for x in range(0, len(columns), LANES):
            prefetch(plane, first + x + (2 * step + AHEAD_ROWS) * stride)
            write(columns, x, _middle_of_five(plane, first + x, step * stride))
        for x in range(0, width, LANES):
            write(result, y * width + x, _middle_of_five(columns, x + 2 * step, step))


@kernel
def box_mean(plane: Array, top: int, left: int, side: int, result: Array) -> None:
    stride, width, reach = plane.shape[1], result.shape[1], side // 2
    columns = np.empty(width + _REACH, np.float32)
    for x in range(len(columns)):
        columns[x] = 0
    for y in range(1 - side, len(result)):
        entering = (top + y + reach) * stride + left - reach
        for x in range(0, len(columns), LANES):
            sums = load(columns, x) + load(plane, entering + x)
            store(columns, x, sums - load(plane, entering - side * stride + x) if y > 0 else sums)
        for x in range(0, width * (y >= 0), LANES):
            sums = load(columns, x)
            for step in range(1, side):
                sums += load(columns, x + step)
            store(result, y * width + x, rounded(sums * (1 / side**2)))
