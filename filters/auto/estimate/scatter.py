"""Recognises heavy salt and pepper that grain has scattered round its two levels."""

from dataclasses import dataclass

import numpy as np

from ...picture import Array
from ..canvas import LEVEL
from .probe import Probe

# Lighter noise is repaired better as outliers.
_LEAST_SHARE = 0.45
_LEAST_JUMPS, _LEAST_BALANCE = 0.15, 0.35
_JUMP, _WIDEST = 96, 44
# A level with this share of the samples near it is exact.
_EXACT = 0.8
# The tails that the histogram hides reach this much further.
_TAILS = 1.35


@dataclass(frozen=True)
class Scatter:
    """Samples up to the first of `limits`, or from the second, are taken to be at the `levels`."""

    levels: tuple[int, int]
    limits: tuple[int, int]

    def snap(self, counts: Array) -> Array:
        dark, bright = np.array(self.levels, np.int16)
        return np.where(
            counts <= self.limits[0], dark, np.where(counts >= self.limits[1], bright, counts)
        )


def find_scatter(probe: Probe) -> Scatter | None:
    values = probe.centre // LEVEL
    if np.mean(np.abs(np.diff(values, axis=1, append=values[:, -1:])) > _JUMP) < _LEAST_JUMPS:
        return None
    lowest = int(values.min())
    histogram = np.bincount(values.ravel() - lowest)
    half = len(histogram) // 2
    dark, bright = int(np.argmax(histogram[:half])), half + int(np.argmax(histogram[half:]))
    if bright - dark < 2 * _JUMP - _WIDEST or max(dark, len(histogram) - bright) > _WIDEST:
        return None
    low = dark + _reach(histogram[dark:bright])
    high = bright - _reach(histogram[bright:dark:-1])
    near = np.array([histogram[: low + 1].sum(), histogram[high:].sum()])
    if near.sum() < _LEAST_SHARE * values.size or any(histogram[[dark, bright]] > _EXACT * near):
        return None
    if near.min() < _LEAST_BALANCE * near.max():  # as on a white page
        return None
    counts = (np.array([dark, bright, low, high]) + lowest) * LEVEL
    return Scatter(tuple(counts[:2].tolist()), tuple(counts[2:].tolist()))


def _reach(inwards: Array) -> int:
    """How far a level's pile reaches: until the histogram stops falling."""
    smooth = np.convolve(inwards[1:], np.ones(3), "valid")[:_WIDEST]
    floor = smooth.min() + 0.01 * (smooth[0] - smooth.min()) + 2 * (smooth.min() + 1) ** 0.5
    return min(int(_TAILS * (np.argmax(smooth <= floor) + 2)), _WIDEST)
