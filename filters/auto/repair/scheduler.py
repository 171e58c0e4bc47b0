"""Chooses the tiles that the repair network sees: one queue, and a budget."""

from collections.abc import Callable, Sequence

import numpy as np

from ...picture import Array
from ..network.tiles import Tile
from .screen import BLOCK, screen
from .views import Views

# A tile in which damage was found stays at the head of the queue for this many frames.
_REMEMBERED = 6


class TileScheduler:
    def __init__(self, tiles: Sequence[Tile]) -> None:
        self._tiles = tiles
        self._waited = np.zeros(len(tiles), int)
        self._since_found = np.full(len(tiles), _REMEMBERED)

    @property
    def idle(self) -> bool:
        return bool((self._since_found >= _REMEMBERED).all())

    def run(
        self, views: Views, least: int, most: int, look: Callable[[list[int]], list[bool]]
    ) -> None:
        """Go down the queue in rounds, each twice as long, until one finds nothing new.

        `look` takes the numbers of tiles, and says of each whether it had damage.
        """
        known = self._since_found < _REMEMBERED
        count = int(known.sum()) + least
        queue = (
            np.arange(len(known))
            if count >= len(known) <= most
            else self._queue(views, known, count <= most)
        )
        self._waited += 1
        self._since_found += 1
        queue, length = queue[:most], least
        while len(queue):
            chosen, queue = queue[:count], queue[count:]
            found = chosen[look(chosen.tolist())]
            self._waited[chosen], self._since_found[found] = 0, 0
            if known[found].all():
                return
            count = length = 2 * length

    def _queue(self, views: Views, known: Array, room: bool) -> Array:
        """A score grows as its tile waits, so that none waits for ever.

        Tiles with known damage come first, if that leaves `room` for others.
        """
        blocks = screen(views.moment.now[0], views.past[0], views.other[0])
        scores = np.array([blocks[each.window(BLOCK)].max(initial=0) for each in self._tiles])
        scores = np.log(np.where(known, scores.max(), scores) + 2)
        return np.asarray(np.lexsort((-scores * (1 + self._waited) * (1 + known), ~known & room)))
