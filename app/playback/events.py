"""What the player tells of its source. All are immutable values."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from ..media.address import without_password
from ..media.read.source import SourceInfo, is_path
from ..media.soundtrack import Soundtrack
from .commands import Request


@dataclass(frozen=True)
class Opened:
    request: Request
    info: SourceInfo
    files: tuple[Path, ...]
    soundtrack: Callable[[], Soundtrack] | None = None
    """Makes a reader of its audio, if it has any."""
    frame_name: Callable[[int], str] = lambda index: ""
    """A frame's timecode or file name, by `Frame.index`. Empty if it has neither."""

    def number_at(self, time: Fraction) -> int:
        """The number of the frame at a time, from 0, at the nominal rate."""
        return round((time - self.info.start) * self.info.rate)

    def time_in(self, number: int) -> Fraction:
        """The middle of a frame, which is the time to seek: a file's times are rounded."""
        return self.info.start + (number + Fraction(1, 2)) / self.info.rate

    @property
    def kept_name(self) -> str:
        """A name that finds it again from any folder, and holds no password."""
        name = self.request.name
        return str(Path(name).expanduser().absolute()) if is_path(name) else without_password(name)


@dataclass(frozen=True)
class NotOpened:
    request: Request
    error: Exception


@dataclass(frozen=True)
class Stopped:
    """Playback has paused by itself: at the end, or on an error."""

    error: Exception | None = None
    at_source: bool = False
    """The error is the source's, and not a filter's."""


@dataclass(frozen=True)
class Noted:
    """Something that the source met on the way, such as damage."""

    text: str


PlayerEvent = Opened | NotOpened | Stopped | Noted
