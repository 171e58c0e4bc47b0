"""What every source of frames offers."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from threading import Event
from typing import Self

from ...frame import Frame
from ..tracks import Packet, Tracks

DEFAULT_RATE = Fraction(25)


@dataclass(frozen=True)
class SourceInfo:
    label: str
    """Its name for people, and for storing: it never holds a password."""
    width: int
    height: int
    """The size of the first frame, as stored."""
    rate: Fraction
    """Frames a second, nominally. Each frame has its own time."""
    start: Fraction = Fraction(0)
    """The first frame's time."""
    duration: Fraction | None = None
    live: bool = False
    """It goes on whether or not we keep up."""
    seekable: bool = False
    still: bool = False
    tick: Fraction = Fraction(1, 90_000)
    """The unit of the source's timestamps."""
    steady: bool = False
    """The frames are known to be evenly spaced."""
    numbering: Fraction | None = None
    """The rate at which `Frame.index` counts, if that is finer than `rate`."""

    def end_before(self, limit: Fraction | None) -> Fraction | None:
        """The earlier of its own end and `limit`, as far as either is known."""
        ends = limit, None if self.duration is None else self.start + self.duration
        return min((end for end in ends if end is not None), default=None)

    def index_at(self, time: Fraction) -> int:
        """`Frame.index` for a frame at this time, in a source that can be sought."""
        return round((time - self.start) * (self.numbering or self.rate))


class Source(ABC):
    """A source of frames.

    Open until closed. Only `interrupt` and `close` may be called while another thread reads.
    """

    info: SourceInfo

    def __init__(self) -> None:
        self.notes: list[str] = []
        """What the user should know, such as damage met on the way. It only grows."""
        self.files: list[Path] = []
        """The files that it reads, which must never be written."""
        self.tracks = Tracks()
        self._stop = Event()

    def frames(self, start: Fraction | None = None) -> Generator[Frame, None, None]:
        """The frames from the one on show at `start`, which is on the frames' own clock."""
        contents = self.contents(start, with_tracks=False)
        return (item for item in contents if isinstance(item, Frame))

    def contents(self, start: Fraction | None, with_tracks: bool) -> Iterator[Frame | Packet]:
        """The frames, and between them the packets of `tracks`, in the order of the file."""
        self._stop = Event()
        return self._read(start, with_tracks, self._stop)

    def seeks_exactly(self) -> bool:
        """Whether a frame can be reached without reading all before it. Asking may take long."""
        return self.info.seekable

    def packets(self, start: Fraction) -> Generator[Packet, None, None]:
        """The other tracks from about `start`, or earlier, where they can be read alone."""
        yield from ()

    def frame_name(self, index: int) -> str:
        """A frame's timecode, or its file's name. Empty if it has neither. Any thread may ask."""
        info = self.info
        first = self.tracks.timecode(info.rate)
        frames = round(index * info.rate / (info.numbering or info.rate))
        return str(first.after(frames)) if first else ""

    def interrupt(self) -> None:
        """End the present run of `frames` soon. Another may be started afterwards."""
        self._stop.set()

    def close(self) -> None:
        self.interrupt()

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    @abstractmethod
    def _read(
        self, start: Fraction | None, with_tracks: bool, stop: Event
    ) -> Iterator[Frame | Packet]: ...
