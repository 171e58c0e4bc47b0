"""Runs the grain network from frame to frame. Each output, moved, is the next frame's past."""

from functools import partial

import cv2
import numpy as np

from ...picture import Array, Colour
from ...threads import share_out
from ..analysis.alignment import Aligner
from ..budget import Budget
from ..canvas import Canvas
from ..network.cells import scatter
from ..network.coding import STEPS, ZERO, blend, describe
from ..network.runtime import Network
from ..network.tiles import Tile, tiles
from ..yuv import Planes, enlarged, from_420, to_420
from .views import CELLS, LEAST_POWER, NOTE_SIDE, NOTED, Past, candidates, moved

# Beyond a strength of 1, the candidates' weights grow with this power of it.
_BOOST = 2
# White noise has about three times the power in chroma's finest detail that it has at half size.
# Half as much again is taken off, as a local power is itself noisy.
_FINE_POWER, _CALM_SHARE, _CALM_POWER = 4.8, 0.25, 2.2
_STILL_REPEATS = 3


class GrainStage:
    def __init__(
        self, shape: tuple[int, int], strength: float, budget: Budget, network: Network
    ) -> None:
        self._strength, self._network = strength, network
        self._tiles, self._aligner = tiles(*shape, CELLS.side), Aligner(*shape, budget.fast)
        self._past: Past | None = None
        self._alone, self._repeats = True, 0
        self.levels = 0.0, 0.0
        """The noise's sigma in the last frame, before and after, as the network estimates it."""

    def degrain(self, planes: Planes, colour: Colour) -> Planes:
        now = to_420(planes, colour)
        past = self._past and moved(self._past, now, self._aligner)
        self._alone, self._repeats = past is None, 0
        size = (each.stop for each in self._tiles[-1].window(NOTE_SIDE))
        result = Past(tuple(each.blank() for each in now), np.full((*size, NOTED), ZERO, np.uint8))
        share_out([partial(self._run, now, past, result, tile) for tile in self._tiles])
        for plane in result.planes:
            plane.mirror()
        self._past, share = result, min(self._strength, 1)
        logs = (np.median(result.notes[::2, ::2, :2], axis=(0, 1)) - ZERO) / STEPS
        before, after = np.maximum(np.exp(logs) - LEAST_POWER, 0)
        after = min(after + (1 - share) ** 2 * (before - after), before)
        self.levels = float(before**0.5), float(after**0.5)
        clean = from_420(result.planes, now, planes, colour, _chroma_change)
        if share == 1:
            return clean
        return tuple(
            Canvas.of(cv2.addWeighted(a.picture, share, b.picture, 1 - share, 0))
            for a, b in zip(clean, planes, strict=True)
        )

    def stands_still(self) -> bool:
        """Count a repeat. Grain never stands, so if a scene's first frame lasts, it had none."""
        self._repeats += 1
        return self._alone and self._repeats >= _STILL_REPEATS

    def _run(self, now: Planes, past: Past | None, result: Past, tile: Tile) -> None:
        cells, extras = candidates(now, past, tile)
        answer, notes = self._network.run(describe(CELLS, cells, extras))
        boost = max(self._strength, 1) ** _BOOST
        scatter(CELLS, blend(CELLS, cells, answer, boost), tile, result.planes)
        own = tile.own(NOTE_SIDE)
        result.notes[tile.window(NOTE_SIDE)][own] = notes[own][..., :NOTED]


def _chroma_change(full: Array, half: Array, change: Array, luma_change: Array) -> Array:
    """The network never saw chroma's finest detail. It is kept where it stands above the noise.

    A camera's colour noise is coarse, so the calm places may show far less than the network took.
    """
    enlarge = partial(enlarged, like=full, luma=luma_change, method=cv2.INTER_LINEAR)
    detail = cv2.subtract(full, enlarge(half), dtype=cv2.CV_32F)
    power = cv2.sqrBoxFilter(detail, -1, (5, 5))
    taken = _FINE_POWER * cv2.norm(change, cv2.NORM_L2SQR) / change.size
    noise = min(taken, _CALM_POWER * float(np.quantile(power[::7, ::7], _CALM_SHARE)))
    share = np.minimum(noise / (power + 1), 1)
    return cv2.subtract(enlarge(change), share * detail, dtype=cv2.CV_16S)
