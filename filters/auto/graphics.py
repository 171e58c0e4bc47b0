"""Pixel graphics, dithers and one-bit scans: a few exact colours, where a lone dot may be true.

Nothing is interpolated. A speck is replaced by the colour that was there, or that lies round it.
"""

from collections import deque
from collections.abc import Sequence

import cv2
import numpy as np

from ..picture import Array
from .canvas import LEVEL, Canvas
from .estimate.extremes import is_dither
from .estimate.probe import Probe
from .yuv import Planes

_SAMPLED_ROWS = 16
# Graphics have hardly any steps between neighbours that are this small, and few values.
_SMALL_STEP, _SMALL_SHARE, _MOST_VALUES = 6 * LEVEL, 0.1, 40
# Where fewer windows than this are of one colour, noise is dense, unless it is a dither.
_LEAST_FLAT = 0.12
# In a diffused dither this share of a band lies one level off, and few of those further.
_BAND_ROWS, _DIFFUSED_SHARE, _FAR_SHARE = 96, 0.08, 0.06
# A moving dot is looked for this far away in the last frame.
_REACH = 6
# Specks are noise if there are this many, and they fall in most cells of a grid of 4x4.
_LEAST_SHARE, _LEAST_STILL_SHARE, _LEAST_CELLS = 2e-4, 8e-4, 11
# Full stops and patterns keep to few rows: under this share of those that chance would hit.
_LEAST_ROWS = 0.7
_EXTREME = 107 * LEVEL
_HASH = 0x2545F4914F6CDD1D


class Graphics:
    def __init__(self) -> None:
        self._earlier: deque[Array] = deque(maxlen=2)

    def repair(self, seen: Planes) -> Planes | None:
        """None if this is not graphics. Chroma of another size is left as it is."""
        few = _has_few_values(seen[0])
        diffused = few and _is_diffused(seen[0])
        if diffused or not (few and _is_drawn(seen[0])):
            self._earlier.clear()
            return seen if diffused else None
        full = [each.picture for each in seen if each.picture.shape == seen[0].picture.shape]
        colours = _colours(full)
        rows, columns = _cells(colours), _cells(colours.T)
        grid = np.ix_(_firsts(rows), _firsts(columns))
        small, earlier = colours[grid], [each[grid] for each in self._earlier]
        self._earlier.appendleft(colours)
        specks, better = _specks(small, earlier)
        if not earlier and _is_dither(Probe(seen[0])):  # whose dots are the picture
            return seen
        if not earlier:  # only salt and pepper can be told from stars or full stops
            specks &= np.logical_or.reduce([np.abs(each[grid]) >= _EXTREME for each in full])
        if not _abound(specks, _LEAST_SHARE if earlier else _LEAST_STILL_SHARE):
            return seen
        mended = np.where(specks[np.ix_(rows, columns)], better[np.ix_(rows, columns)], colours)
        planes = mended.view(np.int16).reshape(*mended.shape, -1)
        return *(Canvas.of(planes[..., n]) for n in range(len(full))), *seen[len(full) :]


def _has_few_values(canvas: Canvas) -> bool:
    rows = canvas.picture[:: 1 + canvas.height // _SAMPLED_ROWS].astype(np.int32)
    steps = np.abs(np.diff(rows))
    if np.count_nonzero(steps[steps < _SMALL_STEP]) > _SMALL_SHARE * np.count_nonzero(steps):
        return False
    return len(np.unique(rows)) <= _MOST_VALUES and min(canvas.picture.shape) >= _SAMPLED_ROWS


def _is_diffused(canvas: Canvas) -> bool:
    """Whether it is a photograph in a palette's few levels, as in a GIF.

    Many samples then lie one level from those round them. Impulses would lie further off too.
    """
    band = canvas.picture[canvas.height // 4 :][:_BAND_ROWS]
    values, ranks = np.unique(band, return_inverse=True)
    ranks = ranks.reshape(band.shape).clip(0, 255).astype(np.uint8)
    off = cv2.absdiff(ranks, cv2.medianBlur(ranks, 3))
    near, far = np.mean(off == 1), np.mean(off > 1)
    return bool(len(values) > 3 and near > _DIFFUSED_SHARE and far < _FAR_SHARE * near)


def _is_drawn(canvas: Canvas) -> bool:
    probe = Probe(canvas)
    if len(np.unique(probe.centre)) > _MOST_VALUES:
        return False
    columns = (probe.strips[:, :, :-1] == probe.strips[:1, :, 1:]).all(axis=0)
    flat = cv2.erode(columns.view(np.uint8), np.ones((1, 9)))
    return bool(flat.mean() > _LEAST_FLAT) or _is_dither(probe)


def _is_dither(probe: Probe) -> bool:
    return is_dither(probe.strips > probe.centre.mean())


def _colours(planes: Sequence[Array]) -> Array:
    """One number for each pixel."""
    stacked = np.zeros((*planes[0].shape, 4), np.int16)
    for number, plane in enumerate(planes):
        stacked[..., number] = plane
    return stacked.view(np.int64)[..., 0]


def _cells(colours: Array) -> Array:
    """For each row, its row before the picture was zoomed by a whole number."""
    edges = 1 + np.flatnonzero((colours[1:] != colours[:-1]).any(axis=1))
    zoom = int(np.gcd.reduce(np.diff(edges))) if len(edges) > _SAMPLED_ROWS // 2 else 1
    return (np.arange(len(colours)) + (-edges[0] % zoom if zoom > 1 else 0)) // zoom


def _firsts(cells: Array) -> Array:
    return np.flatnonzero(np.diff(cells, prepend=-1))


def _specks(now: Array, earlier: list[Array]) -> tuple[Array, Array]:
    """Where the specks are, and the colours that belong there."""
    specks, better = _dots(now)
    if not earlier:
        return specks, better
    specks &= now != earlier[0]
    if len(earlier) > 1:  # in still parts, a lone change shows even among text or in a dither
        steady = earlier[0] == earlier[1]
        changed = steady & (now != earlier[0])
        lone = changed & (_count(changed, 3) <= 2) & (_count(changed | ~steady, 5) <= 4)
        specks, better = specks | lone, np.where(lone, earlier[0], better)
    if not specks.any():
        return specks, better
    rows, columns = np.nonzero(specks)
    dots_before = np.where(_dots(earlier[0])[0], earlier[0], -1)
    moved = _occur_nearby(now, dots_before, rows, columns)
    moved |= _occur_nearby(_patches(now), _patches(earlier[0]), rows, columns)
    # Among dense specks many have a twin nearby by chance; moving dots nearly all have.
    if moved.mean() > 0.85:
        specks[:] = False
    elif len(moved) < 0.002 * now.size:
        specks[rows[moved], columns[moved]] = False
    return specks, better


def _occur_nearby(now: Array, before: Array, rows: Array, columns: Array) -> Array:
    padded = np.pad(before, _REACH, constant_values=-1)
    around = np.lib.stride_tricks.sliding_window_view(padded, (2 * _REACH + 1,) * 2)[rows, columns]
    return np.asarray((around == now[rows, columns, np.newaxis, np.newaxis]).any(axis=(1, 2)))


def _patches(colours: Array) -> Array:
    """A hash of each pixel's 3x3 surroundings, by which a pattern that has scrolled is known."""
    padded = np.pad(colours, 1, "reflect")
    rows = (padded[:, :-2] * _HASH + padded[:, 1:-1]) * _HASH + padded[:, 2:]
    rows ^= rows >> 29
    return (rows[:-2] * _HASH + rows[1:-1]) * _HASH + rows[2:]  # type: ignore[no-any-return]


def _dots(colours: Array) -> tuple[Array, Array]:
    """The pixels of which at least seven neighbours share another colour, and that colour."""
    padded, (height, width) = np.pad(colours, 1, "reflect"), colours.shape
    around = [
        padded[y : y + height, x : x + width] for y, x in np.ndindex(3, 3) if y != 1 or x != 1
    ]
    ground = np.where(around[0] == around[7], around[0], around[2])
    agreeing = sum((each == ground).view(np.uint8) for each in around)
    twins = np.logical_or.reduce([each == colours for each in around])
    return (agreeing >= 7) & ~twins, ground


def _count(marks: Array, size: int) -> Array:
    return cv2.boxFilter(marks.view(np.uint8), -1, (size, size), normalize=False)


def _abound(specks: Array, least_share: float) -> bool:
    rows, columns = np.nonzero(specks)
    cells = np.unique(4 * rows // specks.shape[0] * 4 + 4 * columns // specks.shape[1])
    if len(rows) < least_share * specks.size or len(cells) < _LEAST_CELLS:
        return False
    by_chance = len(specks) * (1 - np.exp(-len(rows) / len(specks)))
    return bool(len(np.unique(rows)) > _LEAST_ROWS * by_chance)
