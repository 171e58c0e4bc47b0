"""A source that can be read only once, as it arrives: a camera, a stream or a pipe."""

from collections.abc import Generator, Iterator
from contextlib import closing
from fractions import Fraction
from itertools import chain
from threading import Event, Thread

from ...errors import Cancelled, DesaltError
from ...frame import Frame
from ...stream.queue import Channel, Item
from .base import Source, SourceInfo

_LIVE_MEGABYTES, _PIPE_MEGABYTES = 64, 8
_CLOSING_SECONDS = 0.3


class Feed(Source):
    """A thread of its own does all the reading, since FFmpeg's reads cannot be interrupted.

    Live frames that nobody takes are dropped, which leaves a gap in `Frame.index`.
    """

    def __init__(self, label: str, live: bool) -> None:
        super().__init__()
        self._label, self._live = label, live
        self._closed = Event()
        self._channel = Channel(_LIVE_MEGABYTES if live else _PIPE_MEGABYTES, lossy=live)
        self._opening: list[Item] = []
        self._tick = Fraction(1, 90_000)

    def begin(self, items: Generator[Item, None, None], cancel: Event) -> None:
        """Start reading, and wait for the first frame."""
        self._thread = Thread(target=self._pump, args=[items], name="desalt-feed", daemon=True)
        self._thread.start()
        try:
            first = self._first_frame(cancel)
        except BaseException:
            self.close()
            raise
        size = first.picture.width, first.picture.height
        self.info = SourceInfo(
            self._label, *size, 1 / first.duration, first.time, live=self._live, tick=self._tick
        )

    def frames(self, start: Fraction | None = None) -> Generator[Frame, None, None]:
        if self._live:  # what came while nobody watched is stale
            self._opening = []
            self._channel.clear()
        return super().frames(start)

    def close(self) -> None:
        super().close()
        self._closed.set()
        self._channel.end()
        self._channel.clear()
        # Long enough to free a camera. A silent server's thread ends by itself, at its timeout.
        self._thread.join(_CLOSING_SECONDS)

    def _read(self, start: Fraction | None, with_tracks: bool, stop: Event) -> Iterator[Item]:
        opening, self._opening = self._opening, []
        return chain(opening, self._channel.items(stop))

    def _first_frame(self, cancel: Event) -> Frame:
        for item in self._channel.items(cancel):
            self._opening.append(item)
            if isinstance(item, Frame):
                return item
        if cancel.is_set():
            raise Cancelled(f"stopped while opening {self._label}")
        raise DesaltError(f"{self._label} ended before its first picture")

    def _pump(self, items: Generator[Item, None, None]) -> None:
        try:
            with closing(items):
                for item in items:
                    if not self._channel.put(item):
                        break
        except Exception as error:
            self._channel.end(error)
        self._channel.end()
