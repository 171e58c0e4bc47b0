"""The queue of exports, which run one at a time as `desalt clean` does."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import ceil, floor
from pathlib import Path
from threading import Event
from time import perf_counter

from ...errors import Cancelled
from ...stream.export import ExportOptions, export
from ...stream.report import Progress
from ...stream.settings import Settings
from ..state import ExportStatus, State
from ..store import Store
from .naming import as_output

_FAIR_SECONDS = 1.0  # of running, before the time left means anything


@dataclass(frozen=True)
class Export:
    source: str
    path: Path
    settings: Settings
    options: ExportOptions
    numbered: str | None = None
    """If `path` is a folder: the suffix of its numbered images, or "" to keep each one's name."""

    @property
    def output(self) -> str:
        if self.numbered:
            return str(self.path / f"%06d{self.numbered}")
        return as_output(self.path, self.numbered is not None)


def part(state: State) -> tuple[float | None, float | None]:
    """The start and the duration that the in and out points mean, in whole microseconds.

    They are rounded inwards, or a frame on either side would be taken too.
    """
    start = ceil((state.in_point or 0) * 10**6)
    length = None if state.out_point is None else floor(state.out_point * 10**6) - start
    return start / 10**6 or None, length / 10**6 if length else None


class Exports:
    def __init__(self, store: Store, open_source: Callable[[str], object]) -> None:
        self._store, self._open = store, open_source
        self._queue: list[Export] = []
        self._cancel = Event()

    def add(self, job: Export) -> None:
        """Play pauses, to give it the cores, unless it is being recorded."""
        state = self._store.state
        self._queue.append(job)
        playing = state.playing and state.recording is not None
        self._store.set(exports=(*state.exports, ExportStatus(job.path)), playing=playing)
        if len(self._queue) == 1:
            self._run(job)

    def cancel(self) -> None:
        """Stop the one that is running. The next then starts."""
        self._cancel.set()

    def close(self) -> None:
        del self._queue[1:]
        self.cancel()

    def _run(self, job: Export) -> None:
        store, cancel = self._store, Event()
        self._cancel = cancel
        first: tuple[float, float] | None = None  # when frames began to come, after any compile

        def report(progress: Progress) -> None:
            nonlocal first
            now, share, left = perf_counter(), progress.share, None
            if share:
                first = first or (now, share)
                if now - first[0] > _FAIR_SECONDS and share > first[1]:
                    left = (1 - share) * (now - first[0]) / (share - first[1])
            store.later(partial(self._show, ExportStatus(job.path, share, left)))

        def work() -> Callable[[], None]:
            try:
                done = export(job.source, job.output, job.settings, job.options, report, cancel)
            except Cancelled as error:
                return partial(store.tell, f"Export {error}", job.path, lasting=True)
            finally:
                store.later(self._next)
            text = "\n".join((f"Exported to {job.path}", *done.notes))
            return partial(store.tell_of_export, text, job.path, partial(self._open, str(job.path)))

        store.in_background(work, lambda tell: tell())

    def _show(self, status: ExportStatus) -> None:
        self._store.set(exports=(status, *self._store.state.exports[1:]))

    def _next(self) -> None:
        del self._queue[0]
        self._store.set(exports=self._store.state.exports[1:])
        if self._queue:
            self._run(self._queue[0])
