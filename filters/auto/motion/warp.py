"""Moves a canvas along a field of block vectors."""

import cv2
import numpy as np

from ...jit import kernel, lean
from ...picture import Array
from ...simd import LANES, WHOLE, Lanes, load, narrowed, prefetch, read, scaled, store, write
from ...threads import over_bands
from ..canvas import MARGIN, Canvas, bounded

BLOCK_ROWS = 16
"""A block has this many rows, of `LANES` samples."""

# Vectors closer than this, in pixels, share one interpolation.
_ALIKE, _ALIKE_WHEN_FAST = 0.3, 0.8
_PHASES = 64
_REACH = 3
_RIGHTWARDS = (np.arange(LANES, dtype=np.float32) + 0.5) / LANES


def _lanczos_taps(reach: int) -> Array:
    distances = np.arange(1 - _REACH, _REACH + 1) - np.linspace(0, 1, _PHASES + 1)[:, np.newaxis]
    taps = np.sinc(distances) * np.sinc(distances / reach) * (np.abs(distances) < reach)
    return np.array(np.round(taps / taps.sum(axis=1, keepdims=True), 7), np.float32)


# Six taps, since detail is warped again at every frame and fewer blur it; four when fast.
_TAPS = _lanczos_taps(_REACH)
_QUICK_TAPS = np.rint(WHOLE * _lanczos_taps(_REACH - 1)).astype(np.int16)


def warp(source: Canvas, vectors: Array, target: Canvas, fast: bool) -> None:
    """Interpolate, and fade each block into its neighbours so that no seam shows."""
    over_bands(_warp_rows, len(vectors) + 1, source.data, vectors, fast, target.data, least_rows=4)
    target.mirror()


def warp_planes(planes: tuple[Canvas, ...], vectors: Array, fast: bool) -> tuple[Canvas, ...]:
    """Warp luma, and any chroma of half its size, along luma's vectors."""
    targets = tuple(each.blank() for each in planes)
    fields = vectors, *[halved(vectors)] * (len(planes) - 1)
    for source, field, target in zip(planes, fields, targets, strict=True):
        warp(source, field, target, fast)
    return targets


def halved(vectors: Array) -> Array:
    """The same motion, for a plane of half the width and height."""
    rows, columns = vectors.shape[:2]
    even = cv2.copyMakeBorder(vectors, 0, rows % 2, 0, columns % 2, cv2.BORDER_REPLICATE)
    return cv2.resize(even, None, fx=0.5, fy=0.5) / 2


def shift(source: Canvas, vectors: Array, target: Canvas) -> None:
    """Move blocks by whole pixels, so that single samples keep their values."""
    over_bands(_shift_rows, len(vectors), source.data, vectors, target.data, least_rows=4)
    target.mirror()


@lean
def locate(data: Array, y: float, x: float) -> tuple[int, float, float]:
    """The flat offset of a block's corner, kept inside the canvas, and the fractions left over."""
    y = min(max(y, _REACH), data.shape[0] - BLOCK_ROWS - 3 * _REACH)
    x = min(max(x, _REACH), data.shape[1] - LANES - 2 * _REACH)
    return int(y) * data.shape[1] + int(x), y - int(y), x - int(x)


@lean
def _across(data: Array, at: int, taps: tuple[float, ...]) -> Lanes:
    a, b, c, d, e, f = taps
    inner = (b * load(data, at - 1) + c * load(data, at)) + (
        d * load(data, at + 1) + e * load(data, at + 2)
    )
    return inner + (a * load(data, at - 2) + f * load(data, at + 3))


@lean
def _taps(fraction: float) -> tuple[float, ...]:
    n = int(fraction * _PHASES + 0.5)
    return _TAPS[n, 0], _TAPS[n, 1], _TAPS[n, 2], _TAPS[n, 3], _TAPS[n, 4], _TAPS[n, 5]


@lean
def _sample_block(data: Array, place: tuple[float, float], block: Array) -> None:
    """Fill `block` from a place that need not be whole."""
    at, down, right = locate(data, place[0], place[1])
    stride = data.shape[1]
    if down == 0 and right == 0:
        for row in range(BLOCK_ROWS):
            store(block, row * LANES, load(data, at + row * stride))
        return
    across, (a, b, c, d, e, f) = _taps(right), _taps(down)
    p = q = r = s = t = load(data, at)
    for row in range(-5, BLOCK_ROWS):
        u = _across(data, at + (row + 3) * stride, across)
        prefetch(data, at + (row + 3) * stride + 4 * LANES)
        if row >= 0:
            store(block, row * LANES, a * p + b * q + c * r + (d * s + e * t + f * u))
        p, q, r, s, t = q, r, s, t, u


@lean
def _quick_taps(fraction: float) -> tuple[Lanes, Lanes, Lanes]:
    n = int(fraction * _PHASES + 0.5)
    return narrowed(_QUICK_TAPS[n, 1]), narrowed(_QUICK_TAPS[n, 3]), narrowed(_QUICK_TAPS[n, 4])


@lean
def _between(a: Lanes, b: Lanes, c: Lanes, d: Lanes, taps: tuple[Lanes, Lanes, Lanes]) -> Lanes:
    """As steps from `b`, so that what is flat stays so, in spite of rounding."""
    return b + (scaled(a - b, taps[0]) + scaled(c - b, taps[1]) + scaled(d - b, taps[2]))


@lean
def _sample_quickly(
    data: Array, place: tuple[float, float], target: Array, first: int, step: int
) -> None:
    """The same with four taps, in counts, into the rows of `target` that are `step` apart."""
    at, down, right = locate(data, place[0], place[1])
    across, along = _quick_taps(right), _quick_taps(down)
    p = q = r = read(data, at)
    for row in range(-3, BLOCK_ROWS):
        n = at + (row + 2) * data.shape[1]
        s = _between(read(data, n - 1), read(data, n), read(data, n + 1), read(data, n + 2), across)
        prefetch(data, n + 4 * LANES)
        if row >= 0:
            write(target, first + row * step, bounded(_between(p, q, r, s, along)))
            prefetch(target, first + row * step + 4 * LANES)
        p, q, r = q, r, s


@kernel
def _warp_rows(
    source: Array, vectors: Array, fast: bool, target: Array, top: int, bottom: int
) -> None:
    """Work on the patches between block centres, each a blend of its four corners' motions."""
    moved = np.empty(BLOCK_ROWS * LANES, np.float32)
    blend = np.empty(BLOCK_ROWS * LANES, np.float32)
    counts = np.empty(BLOCK_ROWS * LANES, np.int16)
    corners, shares = np.empty((4, 2), np.float32), np.empty((4, 4), np.float32)
    rows, columns = vectors.shape[:2]
    alike = _ALIKE_WHEN_FAST if fast else _ALIKE
    rightwards = load(_RIGHTWARDS, 0)
    for row in range(top, bottom):
        for column in range(columns + 1):
            y, x = MARGIN + row * BLOCK_ROWS - BLOCK_ROWS // 2, MARGIN + column * LANES - LANES // 2
            groups = 0
            for corner in range(4):
                i = min(max(row - 1 + corner // 2, 0), rows - 1)
                j = min(max(column - 1 + corner % 2, 0), columns - 1)
                down, right = vectors[i, j, 0], vectors[i, j, 1]
                group = 0
                while (
                    group < groups
                    and abs(corners[group, 0] - down) + abs(corners[group, 1] - right) > alike
                ):
                    group += 1
                if group == groups:
                    groups += 1
                    corners[group, 0], corners[group, 1] = down, right
                    for n in range(4):
                        shares[group, n] = 0
                members = shares[group, 0] + shares[group, 1] + shares[group, 2] + 1
                corners[group, 0] += (down - corners[group, 0]) / members
                corners[group, 1] += (right - corners[group, 1]) / members
                shares[group, corner] = 1
            stride = target.shape[1]
            if fast and groups == 1:
                place = y + corners[0, 0], x + corners[0, 1]
                _sample_quickly(source, place, target, y * stride + x, stride)
                continue
            for group in range(groups):
                place = y + corners[group, 0], x + corners[group, 1]
                if fast:
                    _sample_quickly(source, place, counts, 0, LANES)
                else:
                    _sample_block(source, place, moved)
                upper = shares[group, 0] + rightwards * (shares[group, 1] - shares[group, 0])
                lower = shares[group, 2] + rightwards * (shares[group, 3] - shares[group, 2])
                for n in range(BLOCK_ROWS):
                    part = load(counts, n * LANES) if fast else load(moved, n * LANES)
                    part *= upper + (n + 0.5) / BLOCK_ROWS * (lower - upper)
                    store(blend, n * LANES, part + load(blend, n * LANES) if group else part)
            for n in range(BLOCK_ROWS):
                value = bounded(load(blend, n * LANES))
                store(target, (y + n) * stride + x, value)
                prefetch(target, (y + n) * stride + x + 4 * LANES)


@kernel
def _shift_rows(source: Array, vectors: Array, target: Array, top: int, bottom: int) -> None:
    stride = source.shape[1]
    for row in range(top, bottom):
        for column in range(vectors.shape[1]):
            y, x = MARGIN + row * BLOCK_ROWS, MARGIN + column * LANES
            at = locate(
                source, y + vectors[row, column, 0] + 0.5, x + vectors[row, column, 1] + 0.5
            )[0]
            for n in range(BLOCK_ROWS):
                write(target, (y + n) * stride + x, read(source, at + n * stride))
