"""Opens a source and decodes a little ahead, so that the player never waits for either."""

import logging
from collections.abc import Callable, Generator
from contextlib import closing
from fractions import Fraction
from threading import Event, Thread
from time import perf_counter

from ..frame import Frame
from ..media.read.source import Source, open_source
from ..media.tracks import Item
from ..stream.queue import LIVE_MEGABYTES, Queue
from .orders import Request

SLACK_SECONDS = 0.04
"""One slow frame is made up for by the next few, so only a frame later than this is dropped."""

_AHEAD_MEGABYTES = 10  # three 1080p frames
_SMOOTHING = 0.1

_log = logging.getLogger(__name__)


class Prefetcher:
    """Owns a source, and keeps a queue of its next frames filled."""

    def __init__(
        self, request: Request, on_opened: Callable[[], None], after: "list[Prefetcher]"
    ) -> None:
        """Open `request` once those `after` have let go of their devices."""
        self.request = request
        self.source: Source | None = None
        self.failure: Exception | None = None
        """Why it could not be opened."""
        self.decode_seconds = 0.0
        """What a frame has lately taken to decode."""
        self._closing = Event()
        self._queue = Queue(0)
        # A daemon, because nothing can interrupt a driver or a name lookup that never answers.
        self.thread = Thread(
            target=self._own, args=(on_opened, after), name="desalt-source", daemon=True
        )
        self.thread.start()

    def next(self, check: Callable[[], None]) -> Frame | None:
        """The next frame, or None at the end. `check` may raise, to give up the wait."""
        item = self._queue.get(check)
        return item if isinstance(item, Frame) else None

    def seek(self, start: Fraction) -> None:
        assert self.source is not None
        self._queue.close()
        self.source.interrupt()
        self._read_from(self.source, start)

    def close(self) -> None:
        """Ask for the source to be closed, without waiting."""
        self._closing.set()

    def _own(self, on_opened: Callable[[], None], after: "list[Prefetcher]") -> None:
        for earlier in after:
            earlier.thread.join()
        try:
            source = open_source(self.request.name, self.request.mode, self._closing)
        except Exception as error:
            self.failure = error
            on_opened()
            return
        _log.info("playing %s", source.info)
        with source:
            self._read_from(source, None)
            self.source = source
            on_opened()
            self._closing.wait()
            self._queue.close()
        self._reading.join(0.3)

    def _read_from(self, source: Source, start: Fraction | None) -> None:
        live = source.info.live
        self._queue = Queue(LIVE_MEGABYTES, SLACK_SECONDS) if live else Queue(_AHEAD_MEGABYTES)
        self._reading = self._queue.fill(self._timed(source.frames(start), live), "read")

    def _timed(
        self, frames: Generator[Frame, None, None], live: bool
    ) -> Generator[Item, None, None]:
        with closing(frames):
            began = None  # the first frame's time includes the seek
            for frame in frames:
                if began and not live:
                    taken = perf_counter() - began
                    self.decode_seconds += _SMOOTHING * (taken - self.decode_seconds)
                yield frame
                began = perf_counter()
