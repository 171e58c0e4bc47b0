"""Opens a source and decodes a little ahead, on a thread of its own."""

from collections import deque
from collections.abc import Callable
from contextlib import closing
from fractions import Fraction
from threading import Condition, Event, Thread
from time import perf_counter

from ..frame import Frame
from ..media.read.source import Source, open_source
from .orders import Request

_AHEAD = 3
_CHECK_SECONDS = 0.02
_SMOOTHING = 0.1


class Prefetcher:
    """A file waits for its frames to be taken. A live source does not: it loses the oldest."""

    def __init__(
        self, request: Request, on_opened: Callable[[], None], after: "list[Prefetcher]"
    ) -> None:
        """Open `choice` once the readers `after` have let go of their devices."""
        self.request = request
        self.source: Source | None = None
        self.failure: Exception | None = None
        """Why it could not be opened."""
        self.lost = 0
        self.decode_seconds = 0.0
        """What a frame has lately taken to decode."""
        self._changed = Condition()
        self._closing = Event()
        self._queue: deque[Frame | Exception | None] = deque()
        self._start: Fraction | None = None
        self._seeks = 0
        # A daemon, because nothing can interrupt a driver or a name lookup that never answers.
        self._thread = Thread(
            target=self._run, args=(on_opened, after), name="desalt-reader", daemon=True
        )
        self._thread.start()

    @property
    def alive(self) -> bool:
        return self._thread.is_alive()

    @property
    def has_frame(self) -> bool:
        return bool(self._queue)

    def next(self, check: Callable[[], None]) -> Frame | None:
        """The next frame, or None at the end. `check` may raise, to give up the wait."""
        with self._changed:
            while not self._changed.wait_for(lambda: self._queue, _CHECK_SECONDS):
                check()
            item = self._queue[0]
            if isinstance(item, Exception):
                self._queue[0] = None
                raise item
            if item is not None:
                self._queue.popleft()
                self._changed.notify_all()
            return item

    def seek(self, start: Fraction) -> None:
        with self._changed:
            self._start, self._seeks = start, self._seeks + 1
            self._interrupt()

    def close(self) -> None:
        """Ask the thread to end, without waiting for it."""
        with self._changed:
            self._closing.set()
            self._interrupt()

    def join(self, seconds: float | None = None) -> None:
        self._thread.join(seconds)

    def _interrupt(self) -> None:
        self._queue.clear()
        if self.source:
            self.source.interrupt()
        self._changed.notify_all()

    def _run(self, on_opened: Callable[[], None], after: "list[Prefetcher]") -> None:
        for prefetcher in after:
            prefetcher.join()
        try:
            self.source = open_source(self.request.name, self.request.mode, self._closing)
        except Exception as error:
            self.failure = error
        on_opened()
        if self.source:
            with self.source as source:
                while not self._closing.is_set():
                    self._read(source)

    def _read(self, source: Source) -> None:
        """Read until the next seek."""
        with self._changed:
            seeks, frames = self._seeks, source.frames(self._start)

        def superseded() -> bool:
            return self._closing.is_set() or self._seeks != seeks

        last: Exception | None = None
        try:
            with closing(frames):
                began = None  # the first frame's time includes the seek
                while not superseded() and (frame := next(frames, None)):
                    if began and not source.info.live:
                        taken = perf_counter() - began
                        self.decode_seconds += _SMOOTHING * (taken - self.decode_seconds)
                    self._offer(frame, source.info.live, superseded)
                    began = perf_counter()
        except Exception as error:
            last = error
        with self._changed:
            if not superseded():
                self._queue.append(last)
                self._changed.notify_all()
            self._changed.wait_for(superseded)

    def _offer(self, frame: Frame, live: bool, superseded: Callable[[], bool]) -> None:
        with self._changed:
            if live and len(self._queue) >= _AHEAD:
                self._queue.popleft()
                self.lost += 1
            self._changed.wait_for(lambda: superseded() or len(self._queue) < _AHEAD)
            if not superseded():
                self._queue.append(frame)
                self._changed.notify_all()
