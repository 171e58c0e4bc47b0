"""Takes a source's frames to an output. Reading, filtering and writing overlap on three threads."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event
from time import perf_counter

from ..errors import Cancelled, DesaltError
from ..frame import Frame
from ..media.read.base import Source
from ..media.tracks import Item
from ..media.write.output import Output
from .effort import BEST, Governor
from .processor import Result
from .queue import LIVE_MEGABYTES, Queue
from .record.finding import Cleaned
from .report import Progress, Tally
from .segments import Part, Segmenter
from .settings import Settings
from .writer import Writer

REPORT_SECONDS = 0.1
INTERLEAVING = 2  # seconds by which a file's sound may trail its picture

_QUEUE_MEGABYTES = 7  # two 1080p frames: enough to even out the stages' hiccups
_LIVE_WRITING_MEGABYTES = 0  # one frame: more would only add to the delay
_STOPPING_SECONDS = 0.7
_LIVE_SECONDS, _SENDING_SECONDS = 0.5, 0.04  # how far a recording, or a broadcast, may fall behind
_FINISHING_SECONDS = 10  # for the filter to finish a recording's last frames
_TOO_SLOW = "effort best cannot keep up: realtime from {:.1f} s on"


@dataclass(frozen=True)
class Controls:
    """How the caller follows an export and steers it."""

    progress: Callable[[Progress], None] = lambda progress: None
    cancel: Event = field(default_factory=Event)
    pause: Event = field(default_factory=Event)

    def report(self, tally: Tally) -> None:
        self.progress(tally.progress())
        if self.cancel.is_set():
            raise Cancelled("stopped")


class Pipeline:
    """A running export. The calling thread only watches, so that it can always answer Ctrl-C.

    `sending` is for an output that waits on the clock.
    """

    def __init__(
        self,
        source: Source,
        part: Part,
        settings: Settings,
        output: Output,
        tally: Tally,
        controls: Controls,
        sending: bool = False,
    ) -> None:
        live = source.info.live
        self._source, self._part, self._tally, self._controls = source, part, tally, controls
        self._governed = (live or sending) and settings.repairs and not settings.effort
        self._stopped, self._last_read = Event(), 0
        patience = _SENDING_SECONDS if sending else _LIVE_SECONDS
        self._decoded = Queue(LIVE_MEGABYTES, patience) if live else Queue(_QUEUE_MEGABYTES)
        restored = Queue(_LIVE_WRITING_MEGABYTES if live else _QUEUE_MEGABYTES)
        self._writer = Writer(output, restored, tally.statistics, live)
        self._threads = (
            self._decoded.fill(self._wanted(), "read"),
            restored.fill(self._restored(settings), "filter"),
        )

    @property
    def finished(self) -> bool:
        """Whether the output has its name. A recording gets it even after a failure."""
        return self._writer.finished

    @property
    def partial(self) -> Path | None:
        """Where the frames of an output that was not finished are."""
        writer = self._writer
        return writer.partial if writer.done.is_set() else writer.output.working

    def watch(self) -> None:
        """Wait for the end. Raises what any of the threads has raised, or `Cancelled`."""
        writer, controls = self._writer, self._controls
        try:
            while not writer.done.wait(REPORT_SECONDS) and not controls.cancel.is_set():
                controls.progress(self._tally.progress())
        except BaseException:
            self._stop(None if self._source.info.live else _STOPPING_SECONDS)
            raise
        self._stop(None)
        controls.progress(self._tally.progress())
        if writer.failure:
            raise writer.failure
        if not writer.finished:
            raise Cancelled("stopped")

    def _stop(self, patience: float | None) -> None:
        """Abandon a file's output. A live one is finished, with the little that is on its way."""
        writer, live = self._writer, self._source.info.live
        self._stopped.set()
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
        if not writer.finished and writer.output.working:
            self._tally.kept = writer.output.settled
        # A filter that is compiling cannot be stopped. It touches no file, and ends by itself.
        deadline = perf_counter() + REPORT_SECONDS
        for thread in self._threads:
            thread.join(max(0, deadline - perf_counter()))

    def _wanted(self) -> Generator[Item, None, None]:
        """The frames from the run-in to the end, and the other tracks until they pass the end."""
        source, part, end = self._source, self._part, self._part.end
        trailing = set() if source.info.live else source.tracks.audio
        is_empty = not part.first
        for item in source.contents(part.feeding_from(part.first), with_tracks=True):
            while self._controls.pause.is_set() and not self._stopped.wait(REPORT_SECONDS):
                pass
            if not isinstance(item, Frame):
                if end is not None and item.time is not None and item.time >= end:
                    trailing.discard(item.track)
                yield item
            elif end is not None and item.time >= end:
                if not trailing or item.time >= end + INTERLEAVING:
                    break
            else:
                is_empty &= item.time + item.duration <= part.start
                self._last_read = item.index
                yield item
        if is_empty and not self._stopped.is_set():
            raise too_short(source)

    def _restored(self, settings: Settings) -> Generator[Item, None, None]:
        tally, info, governor = self._tally, self._source.info, Governor()
        tally.settings = settings.at(BEST)
        segmenter = Segmenter(tally.settings, self._part)
        try:
            for item in self._decoded:
                if not isinstance(item, Frame):
                    yield item
                    continue
                began, finished = perf_counter(), segmenter.push(item)
                if self._governed:
                    governor.observe(perf_counter() - began, 1 / float(info.rate))
                    if governor.effort != tally.settings.effort:
                        tally.settings = settings.at(governor.effort)
                        finished += segmenter.retune(tally.settings)
                        tally.note(_TOO_SLOW.format(float(item.time - info.start)))
                yield from self._measured(finished)
                if segmenter.done:
                    return
        except DesaltError:
            yield from self._measured(segmenter.flush(), early=True)
            raise
        yield from self._measured(segmenter.flush(), early=self._stopped.is_set())

    def _measured(self, results: list[Result], early: bool = False) -> Iterator[Frame]:
        for result in results:
            cleaned = Cleaned.of(result, early)
            self._tally.statistics.add(cleaned.finding)
            yield cleaned


def too_short(source: Source) -> DesaltError:
    return DesaltError(f"{source.info.label} ends before the --start that was given")
