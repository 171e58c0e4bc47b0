"""A queue between two threads, bounded by the bytes that it holds."""

from collections import deque
from collections.abc import Iterator
from threading import Condition, Event

from ..frame import Frame
from ..media.tracks import Packet
from ..media.waiting import POLL_SECONDS

Item = Frame | Packet
_ITEM_BYTES = 2**14  # counted for any item, so that tiny frames cannot pile up without end


class Channel:
    """It always has room for one item, however large.

    When full, `put` waits; or, in a `lossy` channel, drops the oldest items.
    """

    def __init__(self, megabytes: int, lossy: bool = False) -> None:
        self._room, self._lossy = megabytes * 2**20, lossy
        self._items: deque[Item] = deque()
        self._changed = Condition()
        self._ended = False
        self._error: Exception | None = None
        self.dropped = 0

    def put(self, item: Item) -> bool:
        """False if the channel has ended, so that there is no use in going on."""
        with self._changed:
            while self._items and self._room < _weight(item) and not self._ended:
                if self._lossy:
                    self.dropped += isinstance(self._take(), Frame)
                else:
                    self._changed.wait()
            if self._ended:
                return False
            self._items.append(item)
            self._room -= _weight(item)
            self._changed.notify_all()
            return True

    def end(self, error: Exception | None = None) -> None:
        """No more will come. The taker gets what is waiting, and then `error`, if there is one."""
        with self._changed:
            if not self._ended:
                self._ended, self._error = True, error
            self._changed.notify_all()

    def clear(self) -> None:
        with self._changed:
            while self._items:
                self._take()

    def items(self, stop: Event) -> Iterator[Item]:
        while not stop.is_set():
            with self._changed:
                if not self._items:
                    if self._error:
                        raise self._error
                    if self._ended:
                        return
                    self._changed.wait(POLL_SECONDS)
                    continue
                item = self._take()
            yield item

    def _take(self) -> Item:
        item = self._items.popleft()
        self._room += _weight(item)
        self._changed.notify_all()
        return item


def _weight(item: Item) -> int:
    if isinstance(item, Packet):
        return _ITEM_BYTES + item.raw.size
    return _ITEM_BYTES + sum(plane.nbytes for plane in item.picture.planes)
