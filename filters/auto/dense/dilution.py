"""Gives chroma back what salt and pepper took from it.

Black and white have no colour. So where they struck before the chroma was subsampled, each chroma
sample is paler by their share in it: too little to pass for an impulse, but most of the error.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...jit import kernel, lean
from ...picture import Array
from ...simd import LANES, Lanes, load, narrowed, read, scaled, store, where, write
from ...threads import over_bands
from ..canvas import LEVEL, MARGIN, Box, Canvas, bounded
from ..yuv import Planes

TAPS = 4
"""A chroma sample is taken to mix so many pixels each way, from the one before its own."""
PRIOR_WEIGHT = 0.04
"""Of the neighbours' colour, against the square of the share that is left of a sample's own."""
UNTOUCHED = 0.96

Arrays = tuple[Array, ...]

# In counts: all of a sample, and a weight of one. `scaled` makes the first from two of the second.
_WHOLE, _FINE = 8192, 16384
_SIDE, _BLOCKS = 8, 64
# The mix is measured in the first frames, and then this often.
_FIRST_FRAMES, _PERIOD, _MEMORY = 3, 23, 0.7
# Its weights add up to one, or to nothing if only the luma was struck. The sum must pass this by
# so many standard errors, as chroma with impulses of its own gives any sum.
_LEAST_SUM, _ERRORS, _RIDGE = 0.4, 4, 2000


class Dilution:
    def __init__(self) -> None:
        self._frames, self._moments = 0, np.zeros((TAPS**2 + 1,) * 2)
        self._mix: Array | None = None
        """The weights down and across."""

    def undone(
        self, seen: Canvas, repaired: Canvas, chroma: Planes, boxes: Sequence[Box]
    ) -> Planes:
        """`seen` and `repaired` are the luma. Without `boxes`, all of it may have been struck."""
        steps = -(-seen.height // chroma[0].height), -(-seen.width // chroma[0].width)
        if max(steps) > 2 or min(chroma[0].picture.shape) < _SIDE:
            return chroma
        if self._frames < _FIRST_FRAMES or self._frames % _PERIOD == 0:
            self._measure(seen, repaired, chroma, steps, boxes or [(0, seen.height, 0, seen.width)])
        self._frames += 1
        return chroma if self._mix is None else undilute(seen, repaired, chroma, self._mix, steps)

    def _measure(
        self,
        seen: Canvas,
        repaired: Canvas,
        chroma: Planes,
        steps: tuple[int, int],
        boxes: Sequence[Box],
    ) -> None:
        """By least squares: how much paler than its block a sample is for each struck pixel."""
        rng = np.random.default_rng(self._frames)
        limits = np.array(boxes)[rng.integers(len(boxes), size=_BLOCKS)]
        corners = rng.integers(limits[:, ::2], limits[:, 1::2]) // steps - _SIDE // 2
        corners = corners.clip(0, np.subtract(chroma[0].picture.shape, _SIDE))
        shape = steps[0] * (_SIDE - 1) + TAPS, steps[1] * (_SIDE - 1) + TAPS
        struck = np.not_equal(
            *(each.windows(corners * steps - 1, shape) for each in (seen, repaired))
        )
        taps = sliding_window_view(struck, (1, TAPS, TAPS))[:, :: steps[0], :: steps[1]]
        taps = taps.reshape(_BLOCKS, _SIDE**2, TAPS**2).astype(np.float32)
        shares = taps.mean(axis=1, keepdims=True)
        self._moments *= _MEMORY
        for plane in chroma:
            values = plane.windows(corners, (_SIDE, _SIDE)).reshape(_BLOCKS, -1, 1) / np.float32(
                LEVEL
            )
            usual = values.mean(axis=1, keepdims=True)
            whole = usual / np.maximum(1 - shares.mean(axis=2, keepdims=True), 0.05)
            rows = np.dstack([whole * (shares - taps), values - usual]).reshape(-1, TAPS**2 + 1)
            # Not a matrix product, for which BLAS would start threads that fight with ours.
            self._moments += np.einsum("ni,nj->ij", rows, rows)
        self._mix = _solved(self._moments)


def _solved(moments: Array) -> Array | None:
    inverse = np.linalg.inv(moments[:-1, :-1] + _RIDGE * np.eye(TAPS**2))
    weights = inverse @ moments[:-1, -1]
    variance = (moments[-1, -1] - weights @ moments[:-1, -1]) / (2 * _BLOCKS * _SIDE**2)
    if weights.sum() < _LEAST_SUM + _ERRORS * np.sqrt(max(variance, 0) * inverse.sum()):
        return None
    square = weights.reshape(TAPS, TAPS) / weights.sum()
    return np.array([square.sum(axis=1), square.sum(axis=0)], np.float32)


def undilute(
    seen: Canvas, repaired: Canvas, chroma: Planes, mix: Array, steps: tuple[int, int]
) -> Planes:
    kept, results = chroma[0].blank(), tuple(each.blank() for each in chroma)
    over_bands(_kept, kept.height, seen.data, repaired.data, mix, *steps, kept.width, kept.data)
    kept.mirror()
    sources, targets = (tuple(each.data for each in planes) for planes in (chroma, results))
    over_bands(_divide, kept.height, sources, kept.data, targets)
    for result in results:
        result.mirror()
    return results


@kernel
def _kept(
    seen: Array,
    repaired: Array,
    mix: Array,
    down: int,
    across: int,
    width: int,
    kept: Array,
    top: int,
    bottom: int,
) -> None:
    """The share of each chroma sample that came from undamaged pixels, in counts of `_WHOLE`."""
    stride = seen.shape[1]
    columns, lefts = np.empty(stride + LANES, np.int16), np.empty(stride, np.int16)
    for y in range(top, bottom):
        for x in range(0, stride, LANES):
            struck = narrowed(0)
            for tap in range(TAPS):
                at = (MARGIN + y * down - 1 + tap) * stride + x
                struck += where(read(seen, at) != read(repaired, at), int(mix[0, tap] * _FINE), 0)
            write(columns, x, struck)
        for x in range(0, stride - LANES, LANES):
            lost = narrowed(0)
            for tap in range(TAPS):
                lost += scaled(read(columns, x + tap), int(mix[1, tap] * _FINE))
            write(lefts, x, max(_WHOLE - lost, 0))
        row, source = kept[MARGIN + y, MARGIN:], lefts[MARGIN - 1 :]
        for x in range(width if across == 2 else 0):  # a constant step, or it would not vectorise
            row[x] = source[np.uint64(2 * x)]
        for x in range(width if across == 1 else 0):
            row[x] = source[x]


@lean
def _sum_down(data: Array, start: int, sums: Array) -> None:
    stride = data.shape[1]
    for x in range(0, stride, LANES):
        at = start + x
        store(sums, 1 + x, load(data, at - stride) + load(data, at) + load(data, at + stride))


@lean
def _sum_across(sums: Array, x: int) -> Lanes:
    return load(sums, x) + load(sums, x + 1) + load(sums, x + 2)


@kernel
def _divide(planes: Arrays, kept: Array, results: Arrays, top: int, bottom: int) -> None:
    stride = kept.shape[1]
    sums = np.empty(stride + 2, np.float32)
    own, borrowed = np.empty(stride, np.float32), np.empty(stride, np.float32)
    for start in range((MARGIN + top) * stride, (MARGIN + bottom) * stride, stride):
        _sum_down(kept, start, sums)
        for x in range(LANES, stride - LANES, LANES):
            share = load(kept, start + x) * (1 / _WHOLE)
            gain = 1 / (share * share + PRIOR_WEIGHT)
            prior = gain * (PRIOR_WEIGHT * _WHOLE) / (1 + _sum_across(sums, x))
            store(own, x, where(share < UNTOUCHED, share * gain, 1))
            store(borrowed, x, where(share < UNTOUCHED, prior, 0))
        for n in range(len(planes)):
            plane, result = planes[n], results[n]
            _sum_down(plane, start, sums)
            for x in range(LANES, stride - LANES, LANES):
                whole = load(own, x) * load(plane, start + x) + load(borrowed, x) * _sum_across(
                    sums, x
                )
                write(result, start + x, bounded(narrowed(whole)))
