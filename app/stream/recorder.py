"""Records frames that come at a pace of their own, as the window's do."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from ..errors import UsageError
from ..frame import Frame
from ..media.read.base import SourceInfo
from ..media.write.encoders import Encoding
from ..media.write.formats import format_of
from ..media.write.video_output import Content, VideoOutput
from .queue import Queue
from .statistics import Statistics
from .writer import Writer

_BACKLOG_MEGABYTES, _BACKLOG_SECONDS = 96, 5
_NOMINAL_RATE = Fraction(30)  # only a hint to the encoder: each frame has its own time


class Recorder(Writer):
    """A live video file, which plays whenever the process dies, less its last second or so.

    Making one raises `DesaltError` if `path` may not be written; `inputs` are the source's `files`.
    Frames of a new size or layout are brought to those of the first.
    """

    def __init__(self, path: Path, overwrite: bool = False, inputs: Iterable[Path] = ()) -> None:
        encoding = Encoding(live=True)
        if format_of(path, encoding).muxer is None:
            raise UsageError(f"a recording is a video: name it {path.stem}.mp4, .mkv or .webm")
        content = Content(SourceInfo(str(path), 0, 0, _NOMINAL_RATE, live=True), trimmed=True)
        self.path, self._video = path, VideoOutput(path, encoding, content, overwrite, inputs)
        self._last: Frame | None = None
        self._shift = Fraction(0)
        queue = Queue(_BACKLOG_MEGABYTES, _BACKLOG_SECONDS)
        super().__init__(self._video, queue, Statistics(), live=True)

    @property
    def seconds(self) -> float:
        last = self._last
        return float(last.time + last.duration) if last else 0.0

    @property
    def bytes(self) -> int:
        return self._video.bytes

    @property
    def error(self) -> Exception | None:
        """Why it has stopped by itself, and what was kept."""
        if not self.done.is_set():
            return None
        return self.explained(f"what was recorded is in {self.partial}")

    def add(self, frame: Frame, after_pause: bool = False) -> None:
        """Add a frame at its own time. A pause, or a step back as at a loop, leaves no gap."""
        last = self._last
        if last is None:
            self._shift = -frame.time
        elif after_pause or frame.time + self._shift <= last.time:
            self._shift = last.time + last.duration - frame.time
        placed = replace(frame, time=frame.time + self._shift, index=last.index + 1 if last else 0)
        if self.queue.put(placed):
            self._last = placed

    def close(self) -> None:
        """Finish the file, and wait for that. With no frames there is no file, and an `error`."""
        self.queue.end()
        self.done.wait()
