"""Cleans a whole source into a file. Reading, filtering and writing overlap on three threads."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from math import isfinite
from pathlib import Path
from threading import Event, Thread
from time import perf_counter

from ..errors import Cancelled, DesaltError, UsageError
from ..frame import Frame
from ..media.read.base import DEFAULT_RATE, Source
from ..media.read.cameras import CameraMode
from ..media.read.images import ImageRun
from ..media.read.source import may_be_live, open_source
from ..media.waiting import unless_cancelled
from ..media.write.encoders import Encoding
from ..media.write.output import Output
from ..media.write.video_output import Content
from .destination import Name, Task, open_output, plan
from .processor import Processor, Result, warm_up
from .queue import Channel, Item
from .settings import Settings
from .statistics import Progress, Report, Statistics

_QUEUE_MEGABYTES = 7  # two 1080p frames: enough to even out the stages' hiccups
_REPORT_SECONDS = 0.1
_STOPPING_SECONDS = 0.7
_INTERLEAVING = 2  # seconds by which a file's sound may trail its picture


@dataclass(frozen=True)
class ExportOptions:
    encoding: Encoding = field(default_factory=Encoding)
    overwrite: bool = False
    start: float | None = None
    """Seconds after the source's first frame."""
    duration: float | None = None
    camera_mode: CameraMode = field(default_factory=CameraMode)

    def __post_init__(self) -> None:
        if self.start is not None and not (isfinite(self.start) and self.start >= 0):
            raise UsageError(f"the start must be 0 seconds or more, not {self.start}")
        if self.duration is not None and not (isfinite(self.duration) and self.duration > 0):
            raise UsageError(f"the duration must be more than 0 seconds, not {self.duration}")


def export(
    source: Name,
    output: Name,
    settings: Settings,
    options: ExportOptions | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
) -> Report:
    """Clean one source. `progress` is called on this thread, ten times a second.

    Raises `DesaltError`, or `Cancelled` soon after `cancel` is set. Either says what was kept.
    """
    options = options or ExportOptions()
    tasks = plan([source], output, options.encoding)
    if len(tasks) > 1:
        raise UsageError(f"{source} names {len(tasks)} videos: export one at a time")
    return run(tasks[0], settings, options, Statistics(), progress, cancel)


def run(
    task: Task,
    settings: Settings,
    options: ExportOptions,
    statistics: Statistics,
    progress: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
) -> Report:
    """As `export`. `tally` holds the figures afterwards, however it ended."""
    cancel = cancel or Event()
    if may_be_live(task.source):  # which would not wait while the filter compiles
        unless_cancelled(partial(warm_up, settings), cancel, task.label)
    with _opened(task, options.camera_mode, cancel) as source:
        return _Job(task, source, settings, options, statistics).run(
            progress or (lambda _: None), cancel
        )


def _opened(task: Task, mode: CameraMode, cancel: Event) -> Source:
    if isinstance(task.source, tuple):
        return ImageRun(task.label, list(task.source), mode.rate or DEFAULT_RATE)
    return open_source(task.source, mode, cancel)


class _Job:
    """The calling thread only watches, so that it can always answer a cancel or Ctrl-C."""

    def __init__(
        self,
        task: Task,
        source: Source,
        settings: Settings,
        options: ExportOptions,
        statistics: Statistics,
    ) -> None:
        info = source.info
        self._task, self._source, self._settings, self._statistics = (
            task,
            source,
            settings,
            statistics,
        )
        self._start = info.start + _exact(options.start or 0)
        self._end = None if options.duration is None else self._start + _exact(options.duration)
        content = Content(info, source.tracks, bool(options.start), self._end)
        encoding = replace(options.encoding, live=info.live)
        self._output: Output = open_output(task, source, content, encoding, options.overwrite)
        statistics.begin(info, self._start, self._end, (source.notes, self._output.notes))
        self._decoded, self._restored = Channel(_QUEUE_MEGABYTES), Channel(_QUEUE_MEGABYTES)
        self._stop, self._done = Event(), Event()
        self._failure: Exception | None = None
        self._kept: Path | None = None
        self._finished = False

    def run(self, progress: Callable[[Progress], None], cancel: Event) -> Report:
        helpers = [_started(self._read), _started(self._filter)]
        _started(self._write)
        try:
            while not self._done.wait(_REPORT_SECONDS) and not cancel.is_set():
                progress(self._statistics.progress())
        except BaseException as error:
            self._halt(helpers, patience=_STOPPING_SECONDS)
            if isinstance(error, KeyboardInterrupt):
                raise KeyboardInterrupt(f"stopped; {self._what_was_kept()}") from None
            raise
        self._halt(helpers, patience=None)
        progress(self._statistics.progress())
        if self._failure and not isinstance(self._failure, DesaltError):
            raise self._failure
        if self._failure:
            kept = f"; {self._what_was_kept()}" if self._kept else ""
            raise DesaltError(f"{self._failure}{kept}")
        if cancel.is_set() and not self._finished:
            raise Cancelled(f"stopped; {self._what_was_kept()}")
        return self._statistics.report()

    def _halt(self, helpers: list[Thread], patience: float | None) -> None:
        self._stop.set()
        self._source.interrupt()
        self._decoded.end()
        self._restored.end()
        self._done.wait(patience)
        # A filter that is compiling cannot be stopped. It touches no file, and ends by itself.
        deadline = perf_counter() + _REPORT_SECONDS
        for helper in helpers:
            helper.join(max(0, deadline - perf_counter()))

    def _what_was_kept(self) -> str:
        kept = self._kept if self._done.is_set() else self._output.working
        return f"what was cleaned so far is in {kept}" if kept else "nothing was kept"

    def _read(self) -> None:
        try:
            for item in self._wanted():
                if not self._decoded.put(item):
                    break
        except Exception as error:
            self._decoded.end(error)
        self._decoded.end()

    def _wanted(self) -> Iterator[Item]:
        """The frames from the start to the end, and the other tracks until they pass the end."""
        source, end, any_frame = self._source, self._end, False
        trailing = set() if source.info.live else source.tracks.audio
        for item in source.contents(self._start, with_tracks=True):
            if not isinstance(item, Frame):
                if end is not None and item.time is not None and item.time >= end:
                    trailing.discard(item.track)
                yield item
            elif end is not None and item.time >= end:
                if not trailing or item.time >= end + _INTERLEAVING:
                    break
            elif item.time + item.duration > self._start:
                any_frame = True
                yield item
        if not any_frame and not self._stop.is_set():
            raise DesaltError(f"{source.info.label} ends before the --start that was given")

    def _filter(self) -> None:
        try:
            processor, failure = Processor(self._settings), None
            try:
                for item in self._decoded.items(self._stop):
                    if isinstance(item, Frame):
                        self._pass_on(processor.push(item))
                    else:
                        self._restored.put(item)
            except DesaltError as error:
                failure = error
            if not self._stop.is_set():
                self._pass_on(processor.flush())
            self._restored.end(failure)
        except Exception as error:
            self._restored.end(error)

    def _pass_on(self, results: list[Result]) -> None:
        for result in results:
            self._statistics.measure(result)
            self._restored.put(result.restored)

    def _write(self) -> None:
        try:
            self._failure = self._write_all()
            if self._stop.is_set() and not self._source.info.live:
                self._kept = self._output.abandon()
            elif self._failure is None or (self._source.info.live and self._statistics.frames):
                self._output.finish()
                self._kept, self._finished = self._task.output, True
            else:
                self._kept = self._output.abandon()
        except Exception as error:
            self._failure = self._failure or (None if self._stop.is_set() else error)
            self._kept = self._output.abandon()
        finally:
            self._done.set()

    def _write_all(self) -> Exception | None:
        """Returns a failure of the earlier stages, after which the output is still sound."""
        items = self._restored.items(self._stop)
        while True:
            try:
                item = next(items, None)
            except Exception as error:
                return error
            if item is None:
                return None
            self._output.add(item)
            if isinstance(item, Frame):
                self._statistics.count(item)


def _started(work: Callable[[], None]) -> Thread:
    thread = Thread(target=work, name=f"desalt{work.__name__.replace('_', '-')}", daemon=True)
    thread.start()
    return thread


def _exact(seconds: float) -> Fraction:
    return Fraction(seconds).limit_denominator(10**6)
