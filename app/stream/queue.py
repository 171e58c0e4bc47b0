"""The bounded queue that joins any two threads which frames pass between."""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import replace
from threading import Condition, Thread
from time import perf_counter

from ..frame import Frame
from ..media.tracks import Item

LIVE_MEGABYTES = 64

_ITEM_BYTES = 2**14  # counted for any frame, so that tiny ones cannot pile up without end
_CHECK_SECONDS = 0.02
_DRIFT = 0.99  # no source's clock is so fast that it would gain on this share of its own time


class Queue:
    """Frames and packets in order, bounded by the frames' bytes. One always fits, however large.

    When it is full, `put` waits. A live queue, which has a `patience`, drops its oldest frame
    instead, and also any frame that has been due for longer than that. It never drops a packet,
    nor the first or the newest frame, so what comes out spans the whole time, with all its audio.

    A live frame is due when it arrives. Frames that come in a burst, as a segment of HLS does, are
    due at their own pace: `arrived` is set to that time, and they wait for room until then.
    """

    def __init__(self, megabytes: int, patience: float | None = None) -> None:
        self._room, self._patience = megabytes * 2**20, patience
        self._items: deque[Item] = deque()
        self._frames: deque[Frame] = deque()
        self._changed = Condition()
        self._flowing = self._ended = False
        self._error: Exception | None = None

    def put(self, item: Item) -> bool:
        """Add an item. False means that the queue has ended, so there is no use in going on."""
        with self._changed:
            if isinstance(item, Frame):
                item = item if self._patience is None else self._scheduled(item)
                self._make_room(item)
            if self._ended:
                return False
            self._items.append(item)
            if isinstance(item, Frame):
                self._frames.append(item)
                self._room -= _weight(item)
                self._drop_late()
            self._changed.notify_all()
            return True

    def get(self, check: Callable[[], None] = lambda: None) -> Item | None:
        """Wait for the next item. None is the end. `check` may raise, to give up the wait."""
        with self._changed:
            while not self._changed.wait_for(lambda: self._items or self._ended, _CHECK_SECONDS):
                check()
            self._drop_late()
            if not self._items:
                error, self._error = self._error, None
                if error:
                    raise error
                return None
            if isinstance(self._items[0], Frame):
                self._flowing = True
                return self._remove_frame()
            return self._items.popleft()

    def __iter__(self) -> Iterator[Item]:
        return iter(self.get, None)

    def fill(self, items: Generator[Item, None, None], name: str) -> Thread:
        """Start a thread that puts all `items`, and then ends the queue, with any failure."""

        def work() -> None:
            try:
                with closing(items):
                    all(map(self.put, items))
            except Exception as error:
                self.end(error)
            self.end()

        # A daemon, because nothing can interrupt a driver, a silent server or a compile.
        thread = Thread(target=work, name=f"desalt-{name}", daemon=True)
        thread.start()
        return thread

    def end(self, error: Exception | None = None) -> None:
        """Take no more. The taker gets what is waiting, and then `error`, if there is one."""
        with self._changed:
            if not self._ended:
                self._ended, self._error = True, error
            self._changed.notify_all()

    def close(self) -> list[Item]:
        """End at once, and return what was waiting."""
        with self._changed:
            left = list(self._items)
            self._items.clear()
            self._frames.clear()
            self.end()
            return left

    def _scheduled(self, frame: Frame) -> Frame:
        due = perf_counter()
        if self._frames:
            last = self._frames[-1]
            due = max(due, last.arrived + _DRIFT * min(float(frame.time - last.time), 1))
        return replace(frame, arrived=due)

    def _make_room(self, frame: Frame) -> None:
        while self._frames and self._room < _weight(frame) and not self._ended:
            if self._patience is not None and self._flowing and frame.arrived <= perf_counter():
                self._remove_frame()
            else:
                self._changed.wait(_CHECK_SECONDS)

    def _drop_late(self) -> None:
        if self._patience is not None and self._flowing:
            while (
                len(self._frames) > 1 and self._frames[0].arrived + self._patience < perf_counter()
            ):
                self._remove_frame()

    def _remove_frame(self) -> Frame:
        frame = self._frames.popleft()
        self._items.remove(frame)
        self._room += _weight(frame)
        self._changed.notify_all()
        return frame


def _weight(frame: Frame) -> int:
    return _ITEM_BYTES + frame.nbytes
