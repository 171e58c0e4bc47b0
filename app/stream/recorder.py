"""Records frames that come at a pace of their own, as the window's do."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from threading import Lock

from ..errors import UsageError
from ..frame import Frame
from ..media.read.base import SourceInfo
from ..media.soundtrack import RATE, Soundtrack, packet_of, recorded_tracks
from ..media.tracks import Packet, Tracks
from ..media.write.encoders import Encoding
from ..media.write.formats import format_of
from ..media.write.video_output import Content, VideoOutput
from .queue import Queue
from .statistics import Statistics
from .writer import Writer

_BACKLOG_MEGABYTES, _BACKLOG_SECONDS = 96, 5
_AUDIO_PATIENCE = 3 * RATE  # by which a stream's audio may trail its picture
_OUT_OF_SYNC = RATE // 12
_NOMINAL_RATE = Fraction(30)  # only a hint to the encoder: each frame has its own time


class Recorder(Writer):
    """A live video file, which plays whenever the process dies, less its last second or so.

    Making one raises `DesaltError` if `path` may not be written; `inputs` are the source's `files`.
    Frames of a new size or layout are brought to those of the first. It closes its `soundtrack`.
    """

    def __init__(
        self,
        path: Path,
        overwrite: bool = False,
        inputs: Iterable[Path] = (),
        soundtrack: Soundtrack | None = None,
    ) -> None:
        encoding = Encoding(live=True)
        if format_of(path, encoding).muxer is None:
            raise UsageError(f"a recording is a video: name it {path.stem}.mp4, .mkv or .webm")
        info = SourceInfo(str(path), 0, 0, _NOMINAL_RATE, live=True)
        content = Content(info, recorded_tracks() if soundtrack else Tracks(), trimmed=True)
        self._audio = _Dubber(soundtrack) if soundtrack else None
        self._dubbing = Lock()  # a last frame may come while another thread closes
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
        with self._dubbing:
            if self.queue.put(placed):
                self._last = placed
            if self._audio:
                self._audio.follow(frame, placed.time)
                all(map(self.queue.put, self._audio.due()))

    def close(self) -> None:
        """Finish the file, and wait for that. With no frames there is no file, and an `error`."""
        with self._dubbing:
            audio, self._audio = self._audio, None
            if audio:
                all(map(self.queue.put, list(audio.finish())))
            self.queue.end()  # under the lock, or a last frame could come without its sound
        self.done.wait()


class _Dubber:
    """Cuts a soundtrack to fit the recorded frames, with no gap where some were dropped."""

    def __init__(self, soundtrack: Soundtrack) -> None:
        self._soundtrack = soundtrack
        self._cuts: deque[tuple[int, int, int]] = deque()
        """A start and an end in the recording, and the soundtrack's lead over it."""
        self._end = 0
        self._lead: int | None = None

    def follow(self, frame: Frame, time: Fraction) -> None:
        """Ask for the audio up to the end of a frame that is recorded at `time`."""
        lead = self._soundtrack.place_of(frame) - round(time * RATE)
        if self._lead is None or abs(lead - self._lead) > _OUT_OF_SYNC:
            self._lead = lead
        if (end := round((time + frame.duration) * RATE)) > self._end:
            self._cuts.append((self._end, end, self._lead))
            self._end = end

    def due(self, patience: int = _AUDIO_PATIENCE) -> Iterator[Packet]:
        """The cuts whose audio has come, or can be waited for no longer."""
        while self._cuts:
            start, end, lead = self._cuts[0]
            if self._end - end < patience and not self._soundtrack.has_reached(end + lead):
                return
            self._cuts.popleft()
            yield packet_of(self._soundtrack.samples(start + lead, end - start), start)

    def finish(self) -> Iterator[Packet]:
        with closing(self._soundtrack):
            yield from self.due(patience=0)
