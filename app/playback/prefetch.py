"""Opens a source and decodes a little ahead, so that the player never waits for either."""

import logging
from collections.abc import Callable, Generator, Iterator
from fractions import Fraction
from functools import partial
from threading import Event, Thread
from time import perf_counter

from ..errors import DesaltError
from ..frame import Frame
from ..media.read.source import Source, open_source
from ..media.read.video_file import VideoFile
from ..media.soundtrack import FileSoundtrack, Soundtrack
from ..media.tracks import Item
from ..stream.queue import LIVE_MEGABYTES, Queue
from .commands import Request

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
        """Why it could not be opened, or read on."""
        self.decode_seconds = 0.0
        """What a frame has lately taken to decode."""
        self._heard = Soundtrack()
        self._closing = Event()
        self._queue = Queue(0)
        # A daemon, because nothing can interrupt a driver or a name lookup that never answers.
        self.thread = Thread(
            target=self._own, args=(on_opened, after), name="desalt-source", daemon=True
        )
        self.thread.start()

    @property
    def soundtrack(self) -> Callable[[], Soundtrack] | None:
        """Makes a reader of the source's first audio track, if it has one."""
        if not (self.source and self.source.tracks.audio):
            return None
        if isinstance(self.source, VideoFile):
            return partial(FileSoundtrack, self.source.packets, min(self.source.tracks.audio))
        return lambda: self._heard

    def next(self, check: Callable[[], None]) -> Frame | None:
        """The next frame, or None at the end. `check` may raise, to give up the wait."""
        try:
            item = self._queue.get(check)
        except DesaltError as error:
            self.failure = error
            raise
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
        items = source.contents(start, with_tracks=not source.info.seekable)
        self._reading = self._queue.fill(self._frames(source, items), "read")

    def _frames(self, source: Source, items: Iterator[Item]) -> Generator[Item, None, None]:
        """The frames, timed. The audio of a source that cannot be read again is kept on the way."""
        began = None  # the first frame's time includes the seek
        for item in items:
            if isinstance(item, Frame):
                if began and not source.info.live:
                    taken = perf_counter() - began
                    self.decode_seconds += _SMOOTHING * (taken - self.decode_seconds)
                yield item
                began = perf_counter()
            elif item.track == min(source.tracks.audio, default=None):
                self._heard.decode(item)
