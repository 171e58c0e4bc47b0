"""Encodes a queue into an output on a thread of its own: for exports and recordings alike."""

import logging
from pathlib import Path
from threading import Event, Thread

from ..errors import DesaltError
from ..frame import Frame
from ..media.write.output import Output
from .queue import Queue
from .statistics import Statistics

_log = logging.getLogger(__name__)


class Writer:
    """The thread that takes a queue's items to an output.

    The output is finished when the queue ends, and abandoned if it fails.

    A `live` one cannot be made again, so it is finished even after a failure upstream. Its frames
    must be numbered without gaps: `statistics` counts each gap as frames dropped.
    """

    def __init__(self, output: Output, queue: Queue, statistics: Statistics, live: bool) -> None:
        self.output, self.queue, self.statistics, self._live = output, queue, statistics, live
        self.done = Event()
        self.finished = False
        """Whether the output is whole, and has its name."""
        self.failure: Exception | None = None
        self.partial: Path | None = None
        """Where the frames of an abandoned output are."""
        self._aborted = False
        Thread(target=self._run, name="desalt-write", daemon=True).start()

    def abort(self) -> None:
        """Abandon the output, without waiting."""
        self._aborted = True
        self.queue.close()

    def _run(self) -> None:
        try:
            self._write_all()
            if not self._aborted and (not self.failure or (self._live and self.statistics.frames)):
                self.output.finish()
                self.finished = True
        except Exception as error:
            self.failure = self.failure or error
        finally:
            self.queue.close()
            try:
                self.partial = None if self.finished else self.output.abandon()
            finally:
                _log.debug("wrote %d frames; failure: %r", self.output.frames, self.failure)
                self.done.set()

    def _write_all(self) -> None:
        while True:
            try:
                item = self.queue.get()
            except Exception as error:  # from upstream, so the output itself is undamaged
                self.failure = error
                return
            if item is None:
                return
            self.output.add(item)
            if isinstance(item, Frame):
                self.statistics.count(item, item.index if self._live else None)

    def explained(self, kept: str) -> Exception | None:
        """The failure. One that a user can mend also says what was `kept`."""
        if isinstance(self.failure, DesaltError) and (self.finished or self.partial):
            told = DesaltError(f"{self.failure}; {kept}")
            told.__context__ = self.failure  # for --verbose
            return told
        return self.failure
