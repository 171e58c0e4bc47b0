"""A source that can be read only once, as it arrives: a camera, a stream or a pipe."""

from collections.abc import Generator, Iterator
from fractions import Fraction
from threading import Event, Lock

from ...errors import DesaltError
from ...frame import Frame
from ..tracks import Item
from ..waiting import unless_cancelled
from .base import Source, SourceInfo

_CLOSING_SECONDS = 0.3


class Feed(Source):
    """A source that is read once, as it arrives.

    A read blocks until something comes, and FFmpeg cannot interrupt it: read on a thread.

    A live one must be read promptly. Its frames are numbered without gaps.
    """

    def __init__(self, label: str, live: bool) -> None:
        super().__init__()
        self._label, self._live = label, live
        self._closed, self._reading = Event(), Lock()
        self._opening: list[Item] = []
        self._tick = Fraction(1, 90_000)

    def begin(self, items: Generator[Item, None, None], cancel: Event) -> None:
        """Take the items to read, and wait for the first frame."""
        self._arriving = items
        try:
            first = unless_cancelled(self._first_frame, cancel, self._label)
        except BaseException:
            self.close()
            raise
        size = first.picture.width, first.picture.height
        self.info = SourceInfo(
            self._label, *size, 1 / first.duration, first.time, live=self._live, tick=self._tick
        )

    def close(self) -> None:
        super().close()
        self._closed.set()
        # Long enough to free a camera. After a longer read, the thread that reads lets go itself.
        if self._reading.acquire(timeout=_CLOSING_SECONDS):
            try:
                self._arriving.close()
            finally:
                self._reading.release()

    def _read(self, start: Fraction | None, with_tracks: bool, stop: Event) -> Iterator[Item]:
        while self._opening:
            yield self._opening.pop(0)
        while not stop.is_set() and (item := self._next()):
            yield item

    def _first_frame(self) -> Frame:
        while item := self._next():
            self._opening.append(item)
            if isinstance(item, Frame):
                return item
        raise DesaltError(f"{self._label} ended before its first picture")

    def _next(self) -> Item | None:
        with self._reading:
            item = None if self._closed.is_set() else next(self._arriving, None)
            if self._closed.is_set():
                self._arriving.close()
                return None
            return item
