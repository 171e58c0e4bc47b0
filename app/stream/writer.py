"""Records frames as they are shown, on a thread of its own."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from threading import Event, Thread

from ..errors import DesaltError, UsageError
from ..frame import Frame
from ..media.read.base import SourceInfo
from ..media.write.encoders import Encoding
from ..media.write.formats import format_of
from ..media.write.video_output import Content, VideoOutput
from .queue import Channel

_BACKLOG_MEGABYTES = 96
_NOMINAL_RATE = Fraction(30)  # only a hint to the encoder: each frame has its own time


class Recorder:
    """The file plays whenever the process dies, less its last second or so.

    Making one raises `DesaltError` if `path` may not be written; `inputs` are the source's `files`.
    Frames of a new size or layout are brought to those of the first. Where time steps back, as at
    a loop, the recording carries on.
    """

    def __init__(self, path: Path, overwrite: bool = False, inputs: Iterable[Path] = ()) -> None:
        encoding = Encoding(live=True)
        if format_of(path, encoding).muxer is None:
            raise UsageError(f"a recording is a video: name it {path.stem}.mp4, .mkv or .webm")
        self.path = path
        self.error: str | None = None
        """Why it stopped by itself, and what was kept."""
        content = Content(SourceInfo(str(path), 0, 0, _NOMINAL_RATE, live=True), trimmed=True)
        self._output = VideoOutput(path, encoding, content, overwrite, inputs)
        self._backlog = Channel(_BACKLOG_MEGABYTES, lossy=True)
        self._last: Frame | None = None
        self._shift = Fraction(0)
        self._thread = Thread(target=self._write, name="desalt-recorder", daemon=True)
        self._thread.start()

    @property
    def seconds(self) -> float:
        last = self._last
        return float(last.time + last.duration) if last else 0.0

    @property
    def bytes(self) -> int:
        return self._output.bytes

    @property
    def dropped(self) -> int:
        """Frames that the encoder had no time for. The rest keep their true times."""
        return self._backlog.dropped

    def add(self, frame: Frame) -> None:
        """Never waits."""
        last = self._last
        if last is None:
            self._shift = -frame.time
        elif frame.time + self._shift <= last.time:
            self._shift = last.time + last.duration - frame.time
        placed = replace(frame, time=frame.time + self._shift)
        if self._backlog.put(placed):
            self._last = placed

    def close(self) -> None:
        """Finish the file, and wait for that. With no frames there is no file, and an `error`."""
        self._backlog.end()
        self._thread.join()

    def _write(self) -> None:
        try:
            for frame in self._backlog.items(Event()):
                self._output.add(frame)
            self._output.finish()
        except Exception as error:
            self._backlog.end()
            self._backlog.clear()
            reason = (
                str(error) if isinstance(error, DesaltError) else f"recording failed: {error!r}"
            )
            kept = self._output.abandon()
            self.error = f"{reason}; what was recorded is in {kept}" if kept else reason
