"""Takes frames of one size through the repair network, and then the same frames shrunk."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import cv2
import numpy as np

from ...picture import Array
from ...threads import share_out
from ..analysis.moment import COARSER, Moment, shrunk
from ..budget import Budget
from ..network.cells import STEPS, ZERO, blend, describe, scatter
from ..network.runtime import Network
from ..network.tiles import tiles
from ..network.turns import TURN
from ..yuv import Planes
from .decide import decide, least_odds
from .enlarge import enlarged_repairs
from .proof import Proposal
from .scheduler import TileScheduler
from .views import CELLS, KIND, KINDS, NATS, ODDS, RepairMode, Viewer, Views, candidates

THRESHOLD = 3.0
"""The log-odds that a spot needs, in a tile that has shown no other damage."""
# It falls by up to so many nats, half of them where a tile lately has so many other sure spots.
_MOST_LOWERING, _HALF_LOWERING, _SURE, _MEMORY = 3.0, 4.0, 2.0, 0.7
# A spot with less than the threshold by up to this is one that a higher sensitivity would take.
_NEAR_MISS = 1.5
# Frames are shrunk down to this shorter side: for dirt, and for the dropouts of an enlarged tape.
_LEAST_SIDE_FOR_DUST, _LEAST_SIDE = 56, 300
_BESIDE = np.ones((3, 3), np.uint8)


@dataclass(frozen=True)
class Finds:
    """Counts for each of `KINDS`: of the spots that were repaired, and of the near misses."""

    repaired: Array
    missed: Array
    damaged: int = 0
    """Luma samples that plainly changed."""

    @classmethod
    def of(cls, parts: Iterable["Finds"]) -> "Finds":
        total = cls(np.zeros(len(KINDS)), np.zeros(len(KINDS)))
        for each in parts:
            counts = total.repaired + each.repaired, total.missed + each.missed
            total = cls(*counts, total.damaged + each.damaged)
        return total


class Repairer:
    def __init__(
        self,
        shape: tuple[int, int],
        mode: RepairMode,
        suspicion: float,
        budget: Budget,
        network: Network,
    ) -> None:
        self._mode, self._suspicion, self._budget, self._network = mode, suspicion, budget, network
        self._tiles = tiles(*shape, CELLS.side)
        self._viewer = Viewer(*shape, mode, budget.hurried and not mode.coarse)
        self._scheduler, self._lately = TileScheduler(self._tiles), np.zeros(len(self._tiles))
        smaller = -(-shape[0] // COARSER), -(-shape[1] // COARSER)
        self._coarser = None
        if min(smaller) >= (_LEAST_SIDE_FOR_DUST if mode.dust else _LEAST_SIDE):
            self._coarser = Repairer(
                smaller, replace(mode, coarse=True), suspicion, budget, network
            )

    @property
    def idle(self) -> bool:
        """Whether it has lately found nothing."""
        return self._scheduler.idle and (self._coarser is None or self._coarser.idle)

    def repair(
        self, moment: Moment, earlier: Iterable[Moment], later: Iterable[Moment]
    ) -> tuple[Finds, Views]:
        """Set the moment's output."""
        views = self._viewer.views(moment, earlier, later)
        if self._mode.coarse and not views.neighbours:
            return Finds.of(()), views
        finds: list[Finds] = []
        mended: list[tuple[int, Array]] = []

        def look(numbers: list[int]) -> list[bool]:
            results = share_out([partial(self._look, views, number) for number in numbers])
            finds.extend(each for each, _ in results)
            mended.extend(
                (n, c) for n, (_, c) in zip(numbers, results, strict=True) if c is not None
            )
            return [cells is not None for _, cells in results]

        thorough = self._mode.dust or not views.neighbours
        self._scheduler.run(views, *self._budget.tiles(len(self._tiles), thorough), look)
        moment.output = self._written(moment.now, mended) if mended else moment.now
        if self._coarser and views.neighbours:
            finds.append(self._repair_coarsely(self._coarser, views))
        return Finds.of(finds), views

    def _look(self, views: Views, number: int) -> tuple[Finds, Array | None]:
        """What a tile has, and its cells if any of them has changed."""
        tile = self._tiles[number]
        with TURN:
            cells, extras = candidates(views, tile)
        answer, notes = self._network.run(describe(CELLS, cells, extras))
        with TURN:
            return self._judge(views, number, cells, answer, notes)

    def _judge(
        self, views: Views, number: int, cells: Array, answer: Array, notes: Array
    ) -> tuple[Finds, Array | None]:
        tile = self._tiles[number]
        odds = (notes[ODDS].astype(np.float32) - ZERO) * (NATS / STEPS) + self._suspicion
        own = tile.own(2 * CELLS.side)
        peaks = np.nonzero((odds >= cv2.dilate(odds, _BESIDE))[own] & (odds[own] > -_NEAR_MISS))
        heights, scores = odds[own][peaks], notes[KIND]
        # A first frame has only itself to go by.
        others = (
            self._lately[number] if views.neighbours else max(np.sum(heights > THRESHOLD) - 1, 0)
        )
        self._lately[number] *= _MEMORY
        dirtiness = float(others / (others + _HALF_LOWERING))
        threshold = THRESHOLD - _MOST_LOWERING * dirtiness
        near = (heights <= threshold) & (heights > threshold - _NEAR_MISS)
        kinds = scores[:, *own][:, peaks[0][near], peaks[1][near]].argmax(axis=0)
        missed = np.bincount(kinds, minlength=len(KINDS))
        if (odds > least_odds(views, threshold)).any():
            mended = blend(CELLS, cells, answer)
            proposal = Proposal(tile, cells, mended, answer, odds, scores, dirtiness)
            if decision := decide(views, proposal, threshold, self._budget.hurried):
                sure = np.sum((heights > _SURE) & decision.places[own][peaks])
                self._lately[number] = max(self._lately[number] + (1 - _MEMORY) * sure, sure / 2)
                return Finds(decision.spots, missed, decision.damaged), decision.cells
        return Finds(0 * missed, missed), None

    def _written(self, now: Planes, mended: list[tuple[int, Array]]) -> Planes:
        planes = tuple(each.copy() for each in now)
        share_out([partial(scatter, CELLS, cells, self._tiles[n], planes) for n, cells in mended])
        for plane in planes:
            plane.mirror()
        return planes

    @staticmethod
    def _repair_coarsely(coarser: "Repairer", views: Views) -> Finds:
        """What is too large or too soft for the network at one size is a speck at the next."""
        moment, sources = views.moment, {each.moment.smaller: each for each in views.neighbours}
        small = moment.smaller = Moment(shrunk(moment.output))
        earlier, later = (
            [m for m, each in sources.items() if each.is_earlier == side] for side in (True, False)
        )
        finds, seen = coarser.repair(small, earlier, later)
        if small.output is not small.now:
            used = [sources[each.moment].moment for each in seen.neighbours]
            moment.output = enlarged_repairs(views, seen, used)
        return replace(finds, damaged=finds.damaged * COARSER**2)
