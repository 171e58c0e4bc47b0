"""The state, with the means to change it, to tell the user things and to work in the background."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from time import monotonic
from typing import Any, TypeVar

from .. import log
from ..errors import DesaltError
from .state import State
from .state_parts import Notice

Part = TypeVar("Part")
Value = TypeVar("Value")

_MOST_NOTICES = 3
_NOTICE_SECONDS = 6.0


@dataclass
class _Watcher:
    select: Callable[[Any], Any]
    react: Callable[[Any], object]
    seen: Any


class Store:
    """Holds the immutable state, and tells watchers when the part that they read has changed.

    A watcher may itself change the state. Only `later` may be called from another thread.
    """

    def __init__(self, state: State, echo: Callable[[str], None]) -> None:
        """`echo` gets a copy of each failure, and of each notice of a file."""
        self.state = state
        self._watchers: list[_Watcher] = []
        self._echo = echo
        self._due: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self._jobs: list[Thread] = []

    def watch(self, select: Callable[[State], Part], react: Callable[[Part], object]) -> None:
        """Call `react` with the selected part now, and whenever that changes."""
        watcher = _Watcher(select, react, select(self.state))
        self._watchers.append(watcher)
        react(watcher.seen)

    def put(self, state: State) -> None:
        self.state = state
        for watcher in self._watchers:
            part = watcher.select(self.state)
            if part is not watcher.seen and part != watcher.seen:
                watcher.seen = part
                watcher.react(part)

    def forget_watchers(self) -> None:
        self._watchers = []

    def set(self, **changes: Any) -> None:
        self.put(self.state.changed(**changes))

    def set_view(self, **changes: Any) -> None:
        self.set(view=replace(self.state.view, **changes))

    def tell(
        self, text: str, path: Path | None = None, echo: bool = False, lasting: bool = False
    ) -> None:
        if echo or path:
            self._echo(text)
        # News replaces news of its own kind, or a held key would fill the screen with it.
        for each in self.state.notices:
            if not (each.failure or each.play or each.offer) and bool(each.path) == bool(path):
                self.dismiss(each)
        self._post(Notice(text, False, path, inf if lasting else monotonic() + _NOTICE_SECONDS))

    def tell_of_export(self, text: str, path: Path, play: Callable[[], object]) -> None:
        """It stays, since the user may be away and other exports may follow."""
        self._echo(text)
        self._post(Notice(text, path=path, play=play))

    def offer(self, text: str, button: str, act: Callable[[], object]) -> None:
        self._post(Notice(text, offer=(button, act)))

    def fail(self, error: BaseException) -> None:
        mendable = isinstance(error, DesaltError)
        text = str(error) if mendable else f"unexpected {type(error).__name__}: {error}"
        if (notice := Notice(text, failure=True)) not in self.state.notices:
            log.failure(error)
            self._echo(text)
            self._post(notice)

    def dismiss(self, notice: Notice) -> None:
        self.set(notices=tuple(each for each in self.state.notices if each != notice))

    def later(self, task: Callable[[], object]) -> None:
        """Run `task` at the next `poll`, on the state's own thread."""
        self._due.put(task)

    def in_background(self, work: Callable[[], Value], then: Callable[[Value], object]) -> None:
        """Run `work` on a thread, and give its result to `then` or its failure to the user."""

        def job() -> None:
            try:
                self.later(partial(then, work()))
            except Exception as error:
                self.later(partial(self.fail, error))

        self._jobs = [each for each in self._jobs if each.is_alive()]
        self._jobs.append(Thread(target=job, name="desalt-job"))
        self._jobs[-1].start()

    def poll(self) -> None:
        while not self._due.empty():
            self._due.get()()
        for notice in self.state.notices:
            if monotonic() > notice.fades_at:
                self.dismiss(notice)

    def finish_jobs(self, join: Callable[[Thread], None]) -> None:
        while self._jobs or not self._due.empty():
            if self._jobs:
                join(self._jobs.pop())
            else:
                self._due.get()()

    def _post(self, notice: Notice) -> None:
        self.set(notices=(*self.state.notices, notice)[-_MOST_NOTICES:])
