"""Noise made of separate marks, as cameras and archives have. Each function returns a new plane.

Marks may start outside the picture, so that the border gets its share.
"""

import math

import numpy as np

from ..jit import kernel
from ..picture import Plane, levels
from .draws import Key, between

_DRAWS_PER_MARK = 8

_HOT_SIDES = (1, 1, 1, 1, 1, 2, 2, 3)  # a cluster's width and height are each drawn from these
_HOT_EXCESS = (40.0, 200.0)  # 8-bit levels
_STREAK_LENGTHS = (4, 60)
_SPECK_LONG_RADII = (1.0, 6.0)
_SPECK_SHORT_RADII = (1.0, 3.0)
_SPECK_REACH = 7  # the longest radius and its soft edge
_OFF_EXTREME = 0.1  # streaks and specks fall short of black and white by up to this share


def hot(plane: Plane, peak: int, key: Key, amount: float) -> Plane:
    out = plane.copy()
    count = _count(plane, amount, float(np.mean(_HOT_SIDES)) ** 2, margins=(2, 2))
    _hot(plane, out, peak, levels(1, peak), key, count)
    return out


def streak(plane: Plane, peak: int, key: Key, amount: float, salt: float) -> Plane:
    out = plane.copy()
    count = _count(plane, amount, sum(_STREAK_LENGTHS) / 2, margins=(0, _STREAK_LENGTHS[1]))
    _streaks(out, peak, key, count, salt)
    return out


def dust(plane: Plane, peak: int, key: Key, amount: float, salt: float) -> Plane:
    out = plane.copy()
    # The soft edge adds half a pixel to each radius.
    area = math.pi * (sum(_SPECK_LONG_RADII) + 1) / 2 * (sum(_SPECK_SHORT_RADII) + 1) / 2
    count = _count(plane, amount, area, margins=(2 * _SPECK_REACH, 2 * _SPECK_REACH))
    _specks(out, peak, key, count, salt)
    return out


def _count(plane: Plane, share: float, mark_area: float, margins: tuple[int, int]) -> int:
    """How many marks cover `share` of a plane, given that they fall on each other too."""
    field = math.prod(side + margin for side, margin in zip(plane.shape, margins, strict=True))
    return math.ceil(-math.log1p(-share) * field / mark_area)


@kernel
def _hot(plane: Plane, out: Plane, peak: int, level: float, key: Key, count: int) -> None:
    height, width = plane.shape
    for at in range(0, count * _DRAWS_PER_MARK, _DRAWS_PER_MARK):
        top = int(between(key, at, 0.0, height + 2.0)) - 2
        left = int(between(key, at + 1, 0.0, width + 2.0)) - 2
        rows = _HOT_SIDES[int(between(key, at + 2, 0.0, float(len(_HOT_SIDES))))]
        columns = _HOT_SIDES[int(between(key, at + 3, 0.0, float(len(_HOT_SIDES))))]
        excess = int(level * between(key, at + 4, *_HOT_EXCESS)) + 1
        for y in range(max(top, 0), min(top + rows, height)):
            for x in range(max(left, 0), min(left + columns, width)):
                out[y, x] = min(plane[y, x] + excess, peak)


@kernel
def _streaks(out: Plane, peak: int, key: Key, count: int, salt: float) -> None:
    height, width = out.shape
    shortest, longest = _STREAK_LENGTHS
    for at in range(0, count * _DRAWS_PER_MARK, _DRAWS_PER_MARK):
        y = int(between(key, at, 0.0, float(height)))
        left = int(between(key, at + 1, 0.0, float(width + longest))) - longest
        length = int(between(key, at + 2, float(shortest), longest + 1.0))
        shortfall = int(between(key, at + 3, 0.0, _OFF_EXTREME * peak))
        value = peak - shortfall if between(key, at + 4, 0.0, 1.0) < salt else shortfall
        for x in range(max(left, 0), min(left + length, width)):
            out[y, x] = value


@kernel
def _specks(out: Plane, peak: int, key: Key, count: int, salt: float) -> None:
    height, width = out.shape
    reach = _SPECK_REACH
    for at in range(0, count * _DRAWS_PER_MARK, _DRAWS_PER_MARK):
        row = int(between(key, at, 0.0, height + 2.0 * reach)) - reach
        column = int(between(key, at + 1, 0.0, width + 2.0 * reach)) - reach
        long = between(key, at + 2, *_SPECK_LONG_RADII)
        short = between(key, at + 3, *_SPECK_SHORT_RADII)
        angle = between(key, at + 4, 0.0, math.pi)
        shortfall = between(key, at + 5, 0.0, _OFF_EXTREME * peak)
        value = peak - shortfall if between(key, at + 6, 0.0, 1.0) < salt else shortfall
        cos, sin = math.cos(angle), math.sin(angle)
        for y in range(max(row - reach, 0), min(row + reach + 1, height)):
            for x in range(max(column - reach, 0), min(column + reach + 1, width)):
                along = ((x - column) * cos + (y - row) * sin) / (long + 0.5)
                across = ((y - row) * cos - (x - column) * sin) / (short + 0.5)
                depth = (1 - math.sqrt(along * along + across * across)) * (short + 0.5)
                if depth > 0:
                    out[y, x] = int(out[y, x] + min(depth, 1.0) * (value - out[y, x]) + 0.5)
