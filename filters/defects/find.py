"""Tells defects from the scene in one plane's average over time, a `float32` array."""

from collections.abc import Sequence

import cv2
import numpy as np

from ..jit import kernel
from ..picture import Array, Plane

_WINDOW = 5  # the smallest in which a 3x3 cluster is a minority
_LARGEST_SPOT = 5  # across: a 3x3 cluster with a codec's blur, or two clusters that touch
_SURROUNDINGS = 15, 15  # where the scene's own detail is measured

# Where nothing moves, a glint or a full stop looks like a defect. `doubt` runs from 0 in a moving
# scene to 1 in a still one, and chooses between the two ends of these.
_MARGINS = 5, 11  # a defect stands out by this many times the detail round it
_FLOODS = 0.5, 0.2  # it is small at this share of its height: a lens blurs a scene's specks
_MARGIN_SUSPECT = 2
_MARGIN_LINE = 5

# Fainter defects are not worth a repair: a share of the scene's contrast, and a number of levels.
_FAINTEST_SHARE, _FAINTEST_LEVELS = 0.025, 12

# A defect shows in this share of the frames, or of its line. Highlights and edges hide the rest.
_LASTING_SHARE = 0.75
_LEEWAY = 3  # with this many times less excess it is absent, and with more it is a passing speck
# No lens draws a point whose neighbours have under this share of its excess, so less will do.
_SHARP, _LASTING_SHARE_SHARP = 0.25, 0.5
_NEIGHBOURS = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]], np.uint8)

# A picture with no more contrast than this many times its noise is a dark frame or a flat field.
_BLANK_CONTRAST = 12
_BLANK_DOUBT = 0.25


def find_lines(average: Array, sensitivity: float) -> tuple[set[int], set[int], Array]:
    """The bad columns, the bad rows, and the average with both smoothed away."""
    if min(average.shape) < _WINDOW:
        return set(), set(), average
    faintest = _faintest(_contrast(average))
    columns, average = _find_columns(average, faintest, sensitivity)
    rows, turned = _find_columns(average.T, faintest, sensitivity)
    return columns, rows, np.ascontiguousarray(turned.T)


def find_spots(average: Array, planes: Sequence[Plane], sensitivity: float) -> set[tuple[int, int]]:
    """The (x, y) of small spots that stand apart in the average of `planes`, and in most."""
    if min(average.shape) < _WINDOW:
        return set()
    excess, contrast = _excess(average), _contrast(average)
    size, faintest = abs(excess), _faintest(contrast) / sensitivity
    typical = _typical(size, faintest)
    if contrast <= _BLANK_CONTRAST * np.median(size):
        doubt = np.full_like(size, _BLANK_DOUBT)
    else:
        unaveraged = _typical(abs(_excess(planes[len(planes) // 2].astype(np.float32))), faintest)
        doubt = ((typical + 0.1) / (np.maximum(unaveraged, typical) + 0.1)) ** 4

    tried = size > np.maximum(faintest, _MARGIN_SUSPECT * typical / sensitivity)
    suspects = _standing_apart(average, excess, tried, np.interp(doubt, (0, 1), _FLOODS))
    # Suspects must not count as the scene's detail, or a crowd of defects would hide itself.
    least = np.interp(doubt, (0, 1), _MARGINS) * _spread(excess, ~suspects) / sensitivity
    sure = suspects & (size > least)

    # The weaker members of a cluster, and the halo that a codec gives a defect.
    near = cv2.dilate(sure.view("u1"), _NEIGHBOURS).view(bool)
    ys, xs = np.nonzero(sure | (near & suspects & (size > least / 2)))
    sharp = cv2.dilate(size, _NEIGHBOURS)[ys, xs] < _SHARP * size[ys, xs]
    needed = np.where(sharp, _LASTING_SHARE_SHARP, _LASTING_SHARE)
    lasting = _share_showing(planes, ys, xs, excess[ys, xs]) >= needed
    return set(zip(xs[lasting].tolist(), ys[lasting].tolist(), strict=True))


def _share_showing(planes: Sequence[Plane], ys: Array, xs: Array, excess: Array) -> Array:
    """For each place, the share of planes in which it has about its average excess."""
    height, width = planes[0].shape
    down, across = np.indices((_WINDOW, _WINDOW)).reshape(2, -1, 1)
    tops = np.clip(ys - _WINDOW // 2, 0, height - _WINDOW)
    lefts = np.clip(xs - _WINDOW // 2, 0, width - _WINDOW)
    windows = tops + down, lefts + across
    each = [plane[ys, xs] - np.median(plane[windows], axis=0) for plane in planes]
    ratios = each / excess
    return np.asarray(np.mean((ratios > 1 / _LEEWAY) & (ratios < _LEEWAY), axis=0))


def _find_columns(average: Array, faintest: float, sensitivity: float) -> tuple[set[int], Array]:
    windows = np.lib.stride_tricks.sliding_window_view(average, _WINDOW, axis=1)
    edge = _WINDOW // 2
    beside = np.pad(np.sort(windows)[..., edge], ((0, 0), (edge, edge)), "edge")
    low, high = np.quantile(average - beside, [1 - _LASTING_SHARE, _LASTING_SHARE], axis=0)
    strength = np.maximum(low, -high)
    bad = strength > max(faintest, _MARGIN_LINE * float(np.median(abs(strength)))) / sensitivity
    return set(np.flatnonzero(bad).tolist()), np.where(bad, beside, average)


def _excess(plane: Array) -> Array:
    """Over the local median. Windows stay inside, or a cluster in a corner would fill its own."""
    edge = _WINDOW // 2
    median = np.pad(cv2.medianBlur(plane, _WINDOW)[edge:-edge, edge:-edge], edge, "edge")
    return np.asarray(plane - median)


def _contrast(average: Array) -> float:
    low, high = np.quantile(cv2.medianBlur(average, _WINDOW), [0.01, 0.99])
    return float(high - low)


def _faintest(contrast: float) -> float:
    return max(_FAINTEST_SHARE * contrast, _FAINTEST_LEVELS)


def _typical(size: Array, cap: float) -> Array:
    return cv2.blur(np.minimum(size, 2 * cap), _SURROUNDINGS)


def _spread(excess: Array, counted: Array) -> Array:
    """The local root mean square of the samples that are counted."""
    squares = cv2.blur(np.square(excess, dtype=float) * counted, _SURROUNDINGS)
    share = cv2.blur(counted.astype(float), _SURROUNDINGS)
    return np.asarray(np.sqrt(np.maximum(squares, 0) / np.maximum(share, 1e-6)))


@kernel
def _standing_apart(plane: Array, excess: Array, tried: Array, flood: Array) -> Array:
    """Which samples lie on a small island when the plane is flooded to `flood` of their excess.

    A corner, a line or a letter is joined to something larger.
    """
    height, width = plane.shape
    apart = np.zeros((height, width), np.bool_)
    flooded_from = np.full((height, width), -1)
    waiting = np.empty(((2 * _LARGEST_SPOT + 1) ** 2, 2), np.int64)
    for start in np.flatnonzero(tried):
        row, column = start // width, start % width
        height_above = excess[row, column]
        shore = plane[row, column] - (1 - flood[row, column]) * height_above
        top, bottom, left, right = row, row, column, column
        waiting[0, 0], waiting[0, 1], count = row, column, 1
        while count and max(bottom - top, right - left) < _LARGEST_SPOT:
            count -= 1
            here_y, here_x = waiting[count, 0], waiting[count, 1]
            for y in range(max(here_y - 1, 0), min(here_y + 2, height)):
                for x in range(max(here_x - 1, 0), min(here_x + 2, width)):
                    if flooded_from[y, x] != start and (plane[y, x] - shore) * height_above > 0:
                        flooded_from[y, x] = start
                        waiting[count, 0], waiting[count, 1], count = y, x, count + 1
                        top, bottom = min(top, y), max(bottom, y)
                        left, right = min(left, x), max(right, x)
        apart[row, column] = max(bottom - top, right - left) < _LARGEST_SPOT
    return apart
