"""Noise that takes a draw for every sample. Each function returns a new plane."""

from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import cv2
import numpy as np

from ..jit import kernel
from ..picture import Array, Plane
from ..threads import over_bands
from .draws import Key, again, draw, happens, odds

_NORMAL_BITS = 14  # a table that fits the cache, and reaches 4 standard deviations


class _Deviation(NamedTuple):
    """A standard deviation of `fixed` + `relative` times the sample."""

    fixed: np.float32
    relative: np.float32


def salt_pepper(plane: Plane, peak: int, key: Key, amount: float, salt: float) -> Plane:
    out = np.empty_like(plane)
    white = plane.dtype.type(peak)
    over_bands(_salt_pepper, len(plane), plane, out, white, key, odds(amount), odds(salt))
    return out


def random_valued(plane: Plane, peak: int, key: Key, amount: float) -> Plane:
    out = np.empty_like(plane)
    over_bands(_random_valued, len(plane), plane, out, np.uint32(peak + 1), key, odds(amount))
    return out


def blob(plane: Plane, peak: int, key: Key, amount: float, salt: float) -> Plane:
    # Centres also fall one sample outside, so that the border gets its share.
    centres = np.empty((plane.shape[0] + 2, plane.shape[1] + 2), np.uint8)
    share_of_centres = 1 - (1 - amount) ** (1 / 9)
    over_bands(_blob_centres, len(centres), centres, key, odds(share_of_centres), odds(salt))
    cover = cv2.dilate(centres, np.ones((3, 3), np.uint8))
    out = np.empty_like(plane)
    over_bands(_paint_blobs, len(plane), plane, out, plane.dtype.type(peak), cover)
    return out


def gaussian(plane: Plane, peak: int, key: Key, amount: float) -> Plane:
    return _add_normal(plane, peak, key, fixed=amount * peak, relative=0)


def speckle(plane: Plane, peak: int, key: Key, amount: float) -> Plane:
    return _add_normal(plane, peak, key, fixed=0, relative=amount)


def _add_normal(plane: Plane, peak: int, key: Key, fixed: float, relative: float) -> Plane:
    out = np.empty_like(plane)
    numbers = np.float32(peak), _Deviation(np.float32(fixed), np.float32(relative))
    over_bands(_normal, len(plane), plane, out, key, _normal_quantiles(), *numbers)
    return out


@cache
def _normal_quantiles() -> Array:
    count, quantile = 2**_NORMAL_BITS, NormalDist().inv_cdf
    return np.array([quantile((rank + 0.5) / count) for rank in range(count)], np.float32)


@kernel
def _salt_pepper(
    plane: Plane,
    out: Plane,
    white: int,
    key: Key,
    hit: np.uint32,
    salt: np.uint32,
    top: int,
    bottom: int,
) -> None:
    width = plane.shape[1]
    for y in range(top, bottom):
        row, out_row = plane[y], out[y]
        for x in range(width):
            bits, sample = draw(key, y * width + x), row[x]
            extreme = white if happens(again(bits), salt) else np.uint8(0)
            out_row[x] = extreme if happens(bits, hit) else sample


@kernel
def _random_valued(
    plane: Plane, out: Plane, values: np.uint32, key: Key, hit: np.uint32, top: int, bottom: int
) -> None:
    width, half = plane.shape[1], np.uint32(16)
    for y in range(top, bottom):
        row, out_row = plane[y], out[y]
        for x in range(width):
            bits, sample = draw(key, y * width + x), row[x]
            value = np.uint16(np.uint32(np.uint32(again(bits) >> half) * values) >> half)
            out_row[x] = value if happens(bits, hit) else sample


@kernel
def _blob_centres(
    centres: Plane, key: Key, hit: np.uint32, salt: np.uint32, top: int, bottom: int
) -> None:
    """0 for no blob, else a random rank, odd for salt. Where blobs overlap, the highest shows."""
    width = centres.shape[1]
    for y in range(top, bottom):
        row = centres[y]
        for x in range(width):
            bits = draw(key, y * width + x)
            rank = np.uint8((np.uint8(bits) & 0xFC) | 2 | happens(again(bits), salt))
            row[x] = rank if happens(bits, hit) else np.uint8(0)


@kernel
def _paint_blobs(plane: Plane, out: Plane, white: int, cover: Plane, top: int, bottom: int) -> None:
    for y in range(top, bottom):
        row, out_row, ranks = plane[y], out[y], cover[y + 1, 1:]
        for x in range(plane.shape[1]):
            rank, sample = ranks[x], row[x]
            extreme = white if rank & 1 else np.uint8(0)
            out_row[x] = extreme if rank else sample


@kernel
def _normal(
    plane: Plane,
    out: Plane,
    key: Key,
    quantiles: Array,
    peak: np.float32,
    deviation: _Deviation,
    top: int,
    bottom: int,
) -> None:
    width, (fixed, relative) = plane.shape[1], deviation
    normals = np.empty(width, np.float32)
    for y in range(top, bottom):
        row, out_row = plane[y], out[y]
        for x in range(width):
            normals[x] = quantiles[draw(key, y * width + x) >> np.uint32(32 - _NORMAL_BITS)]
        for x in range(width):
            sample = np.float32(row[x])
            value = sample + (fixed + relative * sample) * normals[x] + np.float32(0.5)
            value = value if value > 0 else np.float32(0)
            out_row[x] = np.int32(value if value < peak else peak)
