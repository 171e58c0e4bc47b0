"""Fills known bad samples from the nearest sound ones, along edges and not across them."""

import numpy as np

from ..picture import Array, Plane, levels

_LINES = ((0, 1), (1, 0), (1, 1), (1, -1))
_REACH = 64  # how far we look for a sound sample
_FLAT = 4  # 8-bit levels: ends that differ by less than this agree
_ONE_SIDED = 1e-12  # a line with one sound end counts only where no line has two


class Repair:
    """The fill for one mask. The search is done once, and each plane then costs a few gathers.

    Each of the four lines through a bad sample gives an estimate between its two nearest sound
    samples. Short lines whose ends agree get the most weight.
    """

    def __init__(self, mask: Array, step: int = 1) -> None:
        ys, xs = np.nonzero(mask)
        ahead, behind = (
            np.array([_steps_to_sound(mask, ys, xs, sign * dy, sign * dx) for dy, dx in _LINES])
            for sign in (step, -step)
        )
        reachable = (ahead + behind).any(axis=0)
        ahead, behind = ahead[:, reachable], behind[:, reachable]
        self._bad = (ys * mask.shape[1] + xs)[reachable]

        strides = step * np.array([[dy * mask.shape[1] + dx] for dy, dx in _LINES])
        self._ahead = self._bad + strides * np.where(ahead, ahead, -behind)
        self._behind = self._bad - strides * np.where(behind, behind, -ahead)
        span = np.maximum(ahead + behind, 1)
        self._toward_ahead = (behind / span).astype(np.float32)
        trust = np.select([ahead * behind > 0, ahead + behind > 0], [1, _ONE_SIDED])
        self._trust = (trust / (span * np.hypot(*np.transpose(_LINES))[:, None]) ** 3).astype("f4")

    def apply(self, plane: Plane, peak: int) -> Plane:
        ahead, behind = (plane.take(at).astype(np.float32) for at in (self._ahead, self._behind))
        rise = ahead - behind
        weights = self._trust / (1 + np.square(rise / levels(_FLAT, peak)))
        estimates = behind + rise * self._toward_ahead
        out = plane.copy()
        out.put(self._bad, np.rint((weights * estimates).sum(axis=0) / weights.sum(axis=0)))
        return out


def _steps_to_sound(mask: Array, ys: Array, xs: Array, dy: int, dx: int) -> Array:
    """How many steps lead from each bad sample to a sound one; 0 if there is none in reach."""
    steps = np.zeros(len(ys), np.intp)
    searching = np.arange(len(ys))
    for step in range(1, _REACH + 1):
        y, x = ys[searching] + step * dy, xs[searching] + step * dx
        inside = (y >= 0) & (y < mask.shape[0]) & (x >= 0) & (x < mask.shape[1])
        searching, bad = searching[inside], mask[y[inside], x[inside]]
        steps[searching[~bad]] = step
        searching = searching[bad]
        if not searching.size:
            break
    return steps
