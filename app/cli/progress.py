"""Shows how far `desalt clean` has got with all its sources, on standard error."""

from contextlib import suppress
from time import monotonic
from typing import Self

from rich import progress as bars
from rich.console import Console

from ..inspection.words import clock
from ..media.read.promise import Missing
from ..stream.destination import Task
from ..stream.report import Progress
from .messages import say

_LOG_SECONDS = 10
_COMPILING_SECONDS = 4
_FAIR_SECONDS = 2  # of work, before the time left means anything
_LONGEST_LABEL = 30
_MOST_GAPS = 20  # a bad tape has thousands


class BatchShare:
    """How much of a batch is done, and how long the rest will take. Sources count by bytes."""

    def __init__(self, sizes: list[int]) -> None:
        self._sizes, self._number = [max(size, 1) for size in sizes], -1
        self._total = sum(self._sizes)
        self._before = self._share = self._worked = self._seconds = 0.0
        self._last: float | None = None

    def next_source(self) -> None:
        self._before += self._sizes[self._number] if self._number >= 0 else 0
        self._number, self._share, self._last = self._number + 1, 0, None

    def hear(self, share: float, now: float) -> None:
        """The first share of a source is no measure of speed: it may be from an earlier run."""
        if self._last is not None:
            self._worked += (share - self._share) * self._sizes[self._number]
            self._seconds += now - self._last
        self._share, self._last = share, now

    @property
    def share(self) -> float:
        return (self._before + self._share * self._sizes[self._number]) / self._total

    @property
    def seconds_left(self) -> float | None:
        if self._seconds < _FAIR_SECONDS or self._worked <= 0:
            return None
        return (1 - self.share) * self._total * self._seconds / self._worked


class ProgressBar:
    """A bar on a terminal, and a line now and then anywhere else. Notes are said as they come."""

    def __init__(self, tasks: list[Task]) -> None:
        self._console, self._tasks = Console(stderr=True), tasks
        self._batch = BatchShare([task.size() if len(tasks) > 1 else 1 for task in tasks])
        self._bar = bars.Progress(
            bars.TextColumn("{task.description}", markup=False),
            bars.BarColumn(),
            bars.TaskProgressColumn(),
            bars.TextColumn("{task.fields[pace]}"),
            console=self._console,
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            disable=not self._console.is_terminal,
        )
        self._row = self._bar.add_task("", total=None, pace="")
        self._count, self._logged = 0, monotonic()

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *failure: object) -> None:
        if self._console.is_terminal:
            with suppress(OSError):  # it may have hung up
                self._bar.stop()

    def next_source(self) -> None:
        label = self._tasks[self._count].label
        self._count += 1
        place = f" ({self._count} of {len(self._tasks)})" * (len(self._tasks) > 1)
        short = label if len(label) <= _LONGEST_LABEL else "..." + label[3 - _LONGEST_LABEL :]
        self._label, self._began = label + place, monotonic()
        self._said, self._gaps = set[str](), 0
        self._batch.next_source()
        self._bar.update(self._row, description=short + place, pace="opening", refresh=True)

    def show(self, progress: Progress) -> None:
        self._say(progress.notes)
        now, batch = monotonic(), self._batch
        pace = progress.stage or f"{progress.frames} frames, {progress.fps:.1f} fps"
        if not (progress.fps or progress.stage):
            slow = now - self._began > _COMPILING_SECONDS
            pace = "compiling the filter (once only)" if slow else "starting"
        elif progress.share is not None and not progress.stage:
            batch.hear(progress.share, now)
            pace += "" if batch.seconds_left is None else f", {clock(batch.seconds_left)} left"
        total = None if progress.share is None else 1
        self._bar.update(self._row, total=total, completed=batch.share, pace=pace, refresh=True)
        if not self._console.is_terminal and now - self._logged > _LOG_SECONDS:
            self._logged = now
            say(f"{self._label}: {f'{batch.share:.0%}, ' * bool(total)}{pace}")

    def _say(self, notes: tuple[str, ...]) -> None:
        for note in notes:
            if note not in self._said:
                self._said.add(note)
                self._gaps += isinstance(note, Missing)
                if not isinstance(note, Missing) or self._gaps <= _MOST_GAPS:
                    say(note)
                elif self._gaps == _MOST_GAPS + 1:
                    say("more frames are missing: --json names them all")
