"""The list of exports. One runs at a time, as `desalt clean` does, and the rest wait."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from pathlib import Path
from threading import Event
from time import perf_counter

from ...errors import Cancelled, DesaltError
from ...stream.export import can_resume, discard, export
from ...stream.report import Progress, Report
from ...stream.settings import Settings
from ..state_parts import ExportStatus
from ..store import Store
from .job import Export, forget, remember, remembered

_FAIR_SECONDS = 1.0  # of running, before the time left means anything


@dataclass
class _Listed:
    job: Export
    stored_in: Path | None
    status: ExportStatus
    stop: Event | None = None
    """Ends its thread. None while it has none."""
    pause: Event = field(default_factory=Event)
    cancelled: bool = False
    has_begun: bool = False
    timed_from: tuple[float, float] | None = None
    """When frames began to come, after any compile or pause, and the share done by then."""


class Exports:
    def __init__(self, store: Store, open_source: Callable[[str], object]) -> None:
        self._store, self._open = store, open_source
        self._numbers, self._closing = count(), False
        self._list: dict[int, _Listed] = {}
        for job, path in remembered(store.fail):
            self._append(job, path, cut_off=True)
        self._schedule()

    @property
    def unfinished(self) -> list[Path]:
        """Those that closing would cut off."""
        return [e.job.path for e in self._list.values() if e.status.phase != "cut off"]

    def add(self, job: Export) -> None:
        """Play pauses, to give it the cores, unless it is being recorded or sent."""
        for each in [*self._list.values()]:
            if each.job.path == job.path and each.status.phase != "running":
                self.cancel(each.status.number)
        self._append(job, remember(job), cut_off=False)
        state = self._store.state
        self._store.set(
            playing=state.playing and bool(state.saving.recording or state.saving.sending)
        )
        self._schedule()

    def pause_or_resume(self, number: int) -> None:
        if listed := self._list.get(number):
            goes = listed.status.phase in ("running", "waiting")
            listed.status = replace(listed.status, phase="paused" if goes else "waiting")
            self._schedule()

    def cancel(self, number: int) -> None:
        """Stop it, and delete what it has made so far."""
        if listed := self._list.get(number):
            was_cancelled, listed.cancelled = listed.cancelled, True
            if listed.stop:
                listed.stop.set()
            elif not was_cancelled:
                self._discard(listed)

    def close(self) -> None:
        """They stay stored, to go on next time."""
        self._closing = True
        for listed in self._list.values():
            if listed.stop:
                listed.stop.set()

    def _append(self, job: Export, path: Path | None, cut_off: bool) -> None:
        status = ExportStatus(next(self._numbers), job.path, "cut off" if cut_off else "waiting")
        self._list[status.number] = _Listed(job, path, status, has_begun=cut_off)

    def _schedule(self) -> None:
        every = self._list.values()
        is_busy = self._closing or any(e.cancelled or e.status.phase == "running" for e in every)
        if not is_busy and (due := next((e for e in every if e.status.phase == "waiting"), None)):
            due.status = replace(due.status, phase="running", seconds_left=None)
            due.timed_from = None
            self._start(due)
        for each in every:
            (each.pause.clear if each.status.phase == "running" else each.pause.set)()
        self._store.set(exports=tuple(each.status for each in every))

    def _start(self, listed: _Listed) -> None:
        if listed.stop:  # it has only been paused
            return
        store, job, stop = self._store, listed.job, Event()
        listed.stop, listed.has_begun = stop, True

        def report(progress: Progress) -> None:
            store.later(partial(self._show, listed, progress.share))

        def work() -> Report | Exception:
            try:
                settings = Settings.of_edits(job.edits)
                asked = job.source, job.output, settings
                options = replace(job.options, resume=can_resume(*asked, job.options))
                return export(*asked, options, report, stop, listed.pause)
            except Exception as error:
                return error

        store.in_background(work, partial(self._ended, listed))

    def _show(self, listed: _Listed, share: float | None) -> None:
        now, left = perf_counter(), None
        if share and listed.status.phase == "running":
            since, done = listed.timed_from = listed.timed_from or (now, share)
            if now - since > _FAIR_SECONDS and share > done:
                left = (1 - share) * (now - since) / (share - done)
        listed.status = replace(listed.status, share=share, seconds_left=left)
        self._schedule()

    def _ended(self, listed: _Listed, outcome: Report | Exception) -> None:
        path, listed.stop = listed.job.path, None
        if isinstance(outcome, Report):
            text = "\n".join((f"Exported to {path}", *outcome.notes))
            self._store.tell_of_export(text, path, partial(self._open, str(path)))
        elif not isinstance(outcome, Cancelled):
            self._store.fail(_for_window(outcome))
        if isinstance(outcome, Report):
            self._remove(listed)
        elif listed.cancelled:
            self._discard(listed)
        else:  # as by a full disk, after which it can go on
            listed.status = replace(listed.status, phase="cut off", seconds_left=None)
            self._schedule()

    def _discard(self, listed: _Listed) -> None:
        def work() -> None:
            try:
                if listed.has_begun:  # or what lies there is not its own
                    discard(listed.job.output)
            finally:
                self._store.later(partial(self._remove, listed))

        self._store.in_background(work, bool)

    def _remove(self, listed: _Listed) -> None:
        forget(listed.stored_in)
        del self._list[listed.status.number]
        self._schedule()


def _for_window(error: Exception) -> Exception:
    """With the button's name in the place of the flag's."""
    if isinstance(error, DesaltError) and "--resume" in str(error):
        return DesaltError(str(error).replace("--resume", "Resume"))
    return error
