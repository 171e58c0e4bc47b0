"""What the player is told to do, and what it tells in return. All are immutable values."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from ..media.address import without_password
from ..media.read.cameras import CameraMode
from ..media.read.source import SourceInfo, is_path
from ..media.soundtrack import Soundtrack
from ..stream.settings import Settings


@dataclass(frozen=True, eq=False)
class Request:
    """One request for a source: an equal one opens it again. `name` may hold a password."""

    name: str
    mode: CameraMode | None = None

    @property
    def is_camera(self) -> bool:
        return self.name.startswith("camera") and not is_path(self.name)

    @property
    def is_demo(self) -> bool:
        return self.name == "demo"


@dataclass(frozen=True)
class Recipe:
    """What is done to each frame. A rival differs only in its filter, so it gets the same noise."""

    settings: Settings
    rival: Settings | None = None

    @classmethod
    def of(cls, settings: Settings, rival: Settings | None) -> "Recipe":
        """Take nothing from `rival` but its filter and parameters."""
        return cls(settings, rival and replace(settings, filter=rival.filter, params=rival.params))

    def at(self, effort: str) -> "Recipe":
        """The recipe at an effort, on each side that names none."""
        return Recipe(self.settings.at(effort), self.rival and self.rival.at(effort))

    @property
    def filters(self) -> list[str]:
        return [side.filter for side in self.sides]

    @property
    def sides(self) -> tuple[Settings, ...]:
        return (self.settings, self.rival) if self.rival else (self.settings,)


@dataclass(frozen=True)
class Orders:
    source: Request | None
    recipe: Recipe
    playing: bool = True
    speed: float = 1.0
    loop: bool = True
    play_effort: str | None = None
    """For play alone, where the recipe names none. None takes the best that keeps up."""


@dataclass(frozen=True)
class Opened:
    request: Request
    info: SourceInfo
    files: tuple[Path, ...]
    soundtrack: Callable[[], Soundtrack] | None = None
    """Makes a reader of its audio, if it has any."""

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


News = Opened | NotOpened | Stopped | Noted
