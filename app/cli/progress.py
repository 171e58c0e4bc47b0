"""Shows how far `desalt clean` has got, on standard error."""

from collections import Counter
from time import monotonic
from typing import Self

from rich import progress as bars
from rich.console import Console

from ..stream.report import Progress
from .messages import say

_LOG_SECONDS = 10
_COMPILING_SECONDS = 4
_LONGEST_LABEL = 30


class ProgressBar:
    """A bar on a terminal, and a line now and then anywhere else. Notes are said as they come."""

    def __init__(self, label: str) -> None:
        self._label, self._console = label, Console(stderr=True)
        self._bar = bars.Progress(
            bars.TextColumn("{task.description}", markup=False),
            bars.BarColumn(),
            bars.TaskProgressColumn(),
            bars.TextColumn("{task.fields[pace]}"),
            bars.TimeRemainingColumn(),
            console=self._console,
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            disable=not self._console.is_terminal,
        )
        short = label if len(label) <= _LONGEST_LABEL else "..." + label[3 - _LONGEST_LABEL :]
        self._task = self._bar.add_task(short, total=None, pace="opening")
        self._said: list[str] = []
        self._began = self._logged = monotonic()

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *failure: object) -> None:
        if self._console.is_terminal:
            self._bar.stop()

    def show(self, progress: Progress) -> None:
        for note in Counter(progress.notes) - Counter(self._said):
            self._said.append(note)
            say(note)
        pace = f"{progress.frames} frames, {progress.fps:.1f} fps"
        if not progress.frames:
            slow = monotonic() - self._began > _COMPILING_SECONDS
            pace = "compiling the filter (once only)" if slow else "starting"
        total = None if progress.share is None else 1
        self._bar.update(self._task, total=total, completed=progress.share, pace=pace, refresh=True)
        if not self._console.is_terminal and monotonic() - self._logged > _LOG_SECONDS:
            self._logged = monotonic()
            share = "" if progress.share is None else f"{progress.share:.0%}, "
            say(f"{self._label}: {share}{pace}")
