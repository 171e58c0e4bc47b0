"""Cleans a whole source into a file. Reading, filtering and writing overlap on three threads."""

import logging
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from math import isfinite
from threading import Event
from time import perf_counter

from ..errors import Cancelled, DesaltError, UsageError
from ..frame import Frame
from ..media.read.base import DEFAULT_RATE, Source
from ..media.read.cameras import CameraMode
from ..media.read.images import ImageRun
from ..media.read.source import may_be_live, open_source
from ..media.tracks import Item
from ..media.waiting import unless_cancelled
from ..media.write.encoders import Encoding
from ..media.write.video_output import Content
from .destination import Name, Task, open_output, plan
from .effort import BEST, REALTIME, Governor
from .processor import Processor, Result, warm_up
from .queue import LIVE_MEGABYTES, Queue
from .report import Progress, Report, Tally
from .settings import Settings
from .writer import Writer

_QUEUE_MEGABYTES = 7  # two 1080p frames: enough to even out the stages' hiccups
_LIVE_WRITING_MEGABYTES = 0  # one frame: more would only add to the delay
_REPORT_SECONDS = 0.1
_STOPPING_SECONDS = 0.7
_LIVE_SECONDS = 0.5  # how far a recording may fall behind before it drops frames
_SENDING_SECONDS = 0.04
_FINISHING_SECONDS = 10  # for the filter to finish a recording's last frames
_INTERLEAVING = 2  # seconds by which a file's sound may trail its picture
_TOO_SLOW = "effort best cannot keep up: realtime from {:.1f} s on"

_log = logging.getLogger(__name__)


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
    return run(tasks[0], settings, options, Tally(settings), progress, cancel)


def run(
    task: Task,
    settings: Settings,
    options: ExportOptions,
    tally: Tally,
    progress: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
) -> Report:
    """Do one task as `export` does. `tally` holds the figures afterwards, however it ended."""
    cancel = cancel or Event()
    if (
        may_be_live(task.source) or task.live_output
    ):  # which would not wait while the filter compiles
        for each in [settings.at(BEST), settings.at(REALTIME)][: 1 + settings.repairs]:
            unless_cancelled(partial(warm_up, each), cancel, task.label)
    with _opened(task, options.camera_mode, cancel) as source:
        job = _Job(task, source, settings, options, tally)
        return job.watch(progress or (lambda _: None), cancel)


def _opened(task: Task, mode: CameraMode, cancel: Event) -> Source:
    if isinstance(task.source, tuple):
        return ImageRun(task.label, list(task.source), mode.rate or DEFAULT_RATE)
    return open_source(task.source, mode, cancel)


class _Job:
    """A running export. The calling thread only watches, so that it can always answer Ctrl-C."""

    def __init__(
        self,
        task: Task,
        source: Source,
        settings: Settings,
        options: ExportOptions,
        tally: Tally,
    ) -> None:
        info = source.info
        self._task, self._source, self._tally = task, source, tally
        self._start = info.start + _exact(options.start or 0)
        self._end = None if options.duration is None else self._start + _exact(options.duration)
        content = Content(info, source.tracks, bool(options.start), self._end)
        encoding = replace(options.encoding, live=info.live)
        others = filter(None, (settings.defects_path, settings.edits_path))
        task = replace(task, spared=(*task.spared, *others))
        output = tally.output = open_output(task, source, content, encoding, options.overwrite)
        self._notes: list[str] = []
        tally.notes = source.notes, output.notes, self._notes
        _log.info("cleaning %s into %s, with %s", info, task.output_label, settings.arguments())
        ends = self._end, None if info.duration is None else info.start + info.duration
        if known := [end for end in ends if end is not None]:
            tally.span = self._start, min(known)
        self._stopped, self._last_read = False, 0
        patience = _SENDING_SECONDS if task.live_output else _LIVE_SECONDS
        self._decoded = Queue(LIVE_MEGABYTES, patience) if info.live else Queue(_QUEUE_MEGABYTES)
        restored = Queue(_LIVE_WRITING_MEGABYTES if info.live else _QUEUE_MEGABYTES)
        self._writer = Writer(output, restored, tally.statistics, info.live)
        self._threads = (
            self._decoded.fill(self._wanted(), "read"),
            restored.fill(self._restored(settings), "filter"),
        )

    def watch(self, progress: Callable[[Progress], None], cancel: Event) -> Report:
        writer = self._writer
        try:
            while not writer.done.wait(_REPORT_SECONDS) and not cancel.is_set():
                progress(self._tally.progress())
        except BaseException as error:
            self._stop(None if self._source.info.live else _STOPPING_SECONDS)
            if isinstance(error, KeyboardInterrupt):
                raise KeyboardInterrupt(self._stop_message()) from None
            raise
        self._stop(None)
        progress(self._tally.progress())
        if failure := writer.explained(self._what_was_kept()):
            raise failure
        if not writer.finished:
            raise Cancelled(self._stop_message())
        return self._tally.report()

    def _stop(self, patience: float | None) -> None:
        """Abandon a file's output. A live one is finished, with the little that is on its way."""
        writer, live = self._writer, self._source.info.live
        self._stopped = True
        if not live:
            writer.abort()  # first, or the early end would pass for the whole
        self._source.interrupt()
        self._decoded.end()
        if live and not writer.done.wait(_FINISHING_SECONDS):  # the filter is stuck, or compiling
            for item in self._decoded.close():
                if not isinstance(item, Frame):
                    writer.queue.put(item)
            writer.queue.end()
            writer.done.wait()
            writer.statistics.skip_to(self._last_read + 1)
        self._decoded.close()
        writer.done.wait(patience)
        # A filter that is compiling cannot be stopped. It touches no file, and ends by itself.
        deadline = perf_counter() + _REPORT_SECONDS
        for thread in self._threads:
            thread.join(max(0, deadline - perf_counter()))

    def _stop_message(self) -> str:
        return "stopped" if self._task.live_output else f"stopped; {self._what_was_kept()}"

    def _what_was_kept(self) -> str:
        writer = self._writer
        kept = writer.partial if writer.done.is_set() else writer.output.working
        kept = self._task.output if writer.finished else kept
        return f"what was cleaned so far is in {kept}" if kept else "nothing was kept"

    def _wanted(self) -> Generator[Item, None, None]:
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
                any_frame, self._last_read = True, item.index
                yield item
        if not any_frame and not self._stopped:
            raise DesaltError(f"{source.info.label} ends before the --start that was given")

    def _restored(self, settings: Settings) -> Generator[Item, None, None]:
        self._tally.settings = settings.at(BEST)
        processor, governor, info = Processor(self._tally.settings), Governor(), self._source.info
        try:
            for item in self._decoded:
                if not isinstance(item, Frame):
                    yield item
                    continue
                began, finished = perf_counter(), processor.push(item)
                if (
                    (info.live or self._task.live_output)
                    and settings.repairs
                    and not settings.effort
                ):
                    governor.observe(perf_counter() - began, 1 / float(info.rate))
                    if governor.effort != processor.settings.effort:
                        self._tally.settings = settings.at(governor.effort)
                        finished += processor.retune(self._tally.settings)
                        self._notes.append(_TOO_SLOW.format(float(item.time - info.start)))
                yield from self._measured(finished)
        except DesaltError:
            yield from self._measured(processor.flush())
            raise
        yield from self._measured(processor.flush())

    def _measured(self, results: list[Result]) -> Iterator[Frame]:
        for result in results:
            self._tally.statistics.measure(result)
            yield result.restored


def _exact(seconds: float) -> Fraction:
    return Fraction(seconds).limit_denominator(10**6)
