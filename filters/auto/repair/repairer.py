"""Takes frames of one size through the repair network, and then the same frames shrunk."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from ...picture import Array
from ...threads import share_out
from ..analysis.moment import COARSER, Moment
from ..budget import Budget
from ..network.cells import scatter
from ..network.runtime import CPU, Network
from ..network.runtime import network as load_network
from ..network.tiles import tiles
from ..yuv import Planes
from .clues import scale_of
from .decide import NO_FINDS, NO_VOTES, VOTES, Decision, Finds, decide, weigh
from .enlarge import enlarged_repairs
from .proposal import propose
from .scheduler import TileScheduler
from .threshold import margins
from .views import CELLS, RepairMode, Viewer, Views

# The decision moves by one nat when the sensitivity doubles. With more, it would take grain.
_DIAL = 2 / 3
# Frames are shrunk down to this shorter side: for dirt, and for the dropouts of an enlarged tape.
_LEAST_SIDE_FOR_DUST, _LEAST_SIDE = 56, 300

Start = Callable[[tuple[int, int], RepairMode], "Repairer"]
"""Makes a repairer for frames of a shape."""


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
        self._viewer = Viewer(*shape, mode, budget.fast)
        self._scheduler = TileScheduler(self._tiles)
        self._tallies = np.zeros((len(self._tiles), VOTES), np.float32)
        self._elsewhere = NO_VOTES
        self._classifier = load_network("decision", CPU)
        self._coarser: ShrunkenRepairer | None = None
        if min(shape) >= COARSER * (_LEAST_SIDE_FOR_DUST if mode.dust else _LEAST_SIDE):
            start = partial(Repairer, suspicion=suspicion, budget=budget, network=network)
            self._coarser = ShrunkenRepairer(shape, mode, COARSER, start)

    @property
    def idle(self) -> bool:
        """Whether it has lately found nothing."""
        return self._scheduler.idle and (self._coarser is None or self._coarser.idle)

    def repair(
        self,
        moment: Moment,
        earlier: Iterable[Moment],
        later: Iterable[Moment],
        finer: Array = NO_VOTES,
    ) -> tuple[Finds, Views]:
        """Set the moment's output. `finer` is the tally of the dirt that a larger size has met."""
        views = self._viewer.views(moment, earlier, later)
        if self._mode.coarse and not views.neighbours:
            return NO_FINDS, views
        dirt = self._pool_tallies(views, finer) if self._mode.dust else NO_VOTES

        def look(numbers: list[int]) -> list[Decision]:
            return share_out([partial(self._look, views, number) for number in numbers])

        budget = self._budget.tiles(len(self._tiles), self._mode.dust, not views.neighbours)
        decisions = self._scheduler.run(views, *budget, look)
        mended = [(n, each.cells) for n, each in decisions.items() if each.cells is not None]
        moment.output = self._written(moment.now, mended) if mended else moment.now
        finds = sum((each.finds for each in decisions.values()), NO_FINDS)
        if self._coarser and views.neighbours:
            before = [each.moment for each in views.neighbours if each.is_earlier]
            after = [each.moment for each in views.neighbours if not each.is_earlier]
            finds += self._coarser.repair(moment, before, after, views.other, dirt)[0]
        return finds, views

    def _pool_tallies(self, views: Views, finer: Array) -> Array:
        """Dirt falls all over the picture, and a finer scan spreads the same over more tiles.

        Return the tally that a tile would have at the usual size.
        """
        mean, area = self._tallies.mean(axis=0), scale_of(views) ** 2
        self._tallies = (self._tallies + mean) / 2
        whole = mean / min(area, 1) + finer / max(area, 1)
        self._elsewhere = whole - mean
        return np.asarray(whole)

    def _look(self, views: Views, number: int) -> Decision:
        tile = self._tiles[number]
        proposal = propose(views, tile, self._network, self._budget.best)
        odds = weigh(self._classifier, proposal.clues, self._tallies[number], self._elsewhere)
        passed = margins(views, proposal.weighed, odds) + _DIAL * self._suspicion
        return decide(views, tile, proposal, passed)

    def _written(self, now: Planes, mended: list[tuple[int, Array]]) -> Planes:
        planes = tuple(each.copy() for each in now)
        share_out([partial(scatter, CELLS, cells, self._tiles[n], planes) for n, cells in mended])
        for plane in planes:
            plane.mirror()
        return planes


class ShrunkenRepairer:
    """What is too large or too soft for the network at one size is a speck at a smaller one."""

    def __init__(self, shape: tuple[int, int], mode: RepairMode, times: int, start: Start) -> None:
        smaller = -(-shape[0] // times), -(-shape[1] // times)
        self._times, self._inner = times, start(smaller, replace(mode, shrunk=mode.shrunk * times))

    @property
    def idle(self) -> bool:
        return self._inner.idle

    def repair(
        self,
        moment: Moment,
        earlier: Iterable[Moment],
        later: Iterable[Moment],
        other: Planes | None = None,
        finer: Array = NO_VOTES,
    ) -> tuple[Finds, Views]:
        """Go on from the moment's output. `other` is a neighbour as it was laid on at full size."""
        times, sources = self._times, {}

        def smaller(each: Moment) -> Moment:
            sources[each.smaller(times)] = each
            return each.smaller(times)

        small = moment.start_smaller(times)
        finds, views = self._inner.repair(small, map(smaller, earlier), map(smaller, later), finer)
        if small.output is not small.now:
            used = [sources[each.moment].output for each in views.neighbours]
            moment.output = enlarged_repairs(moment.output, views, used, other, times)
        return replace(finds, damaged=finds.damaged * times**2), views
