"""Chooses the tiles that the repair network sees: one queue, and a budget."""

from collections.abc import Callable, Sequence

import numpy as np

from ...picture import Array
from ..network.tiles import Tile
from .decide import Decision
from .screen import BLOCK, screen
from .views import Views

# A tile whose damage is likely to go on stays at the head of the queue for this many frames.
_REMEMBERED = 6


class TileScheduler:
    def __init__(self, tiles: Sequence[Tile]) -> None:
        self._tiles = tiles
        self._waited = np.zeros(len(tiles), int)
        self._since_lasting = np.full(len(tiles), _REMEMBERED)
        self._since_found = 0  # a clip's first frames are all looked at

    @property
    def idle(self) -> bool:
        return self._since_found >= _REMEMBERED

    def run(
        self, views: Views, least: int, most: int, look: Callable[[list[int]], list[Decision]]
    ) -> dict[int, Decision]:
        """Go down the queue in rounds, until one finds nothing new. Each find adds two tiles.

        `look` takes the numbers of tiles.
        """
        known = self._since_lasting < _REMEMBERED
        count, decisions = int(known.sum()) + least, {}
        sees_all = count >= len(known) <= most
        queue = np.arange(len(known)) if sees_all else self._queue(views, known, count <= most)
        self._waited += 1
        self._since_lasting += 1
        self._since_found += 1
        waiting = queue[:most].tolist()
        while waiting and count:
            chosen, waiting, count = waiting[:count], waiting[count:], 0
            for number, decision in zip(chosen, look(chosen), strict=True):
                decisions[number], self._waited[number] = decision, 0
                if decision.cells is not None:
                    self._since_found, count = 0, count + 2 * (not known[number])
                if decision.lasting:
                    self._since_lasting[number] = 0
        return decisions

    def _queue(self, views: Views, known: Array, spare: bool) -> Array:
        """A score grows as its tile waits, so that none waits for ever.

        Tiles with known damage come first, if that leaves `spare` budget for others.
        """
        blocks = screen(views.moment.now[0], views.past[0], views.other[0])
        scores = np.array([blocks[each.window(BLOCK)].max(initial=0) for each in self._tiles])
        scores = np.log(np.where(known & spare, scores.max(), scores) + 2)
        return np.asarray(np.lexsort((-scores * (1 + self._waited) * (1 + known), ~known & spare)))
