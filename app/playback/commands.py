"""What the player is told to do. All are immutable values."""

from dataclasses import dataclass, replace

from ..frame import Frame
from ..media.read.cameras import CameraMode
from ..media.read.source import is_path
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

    def fitting(self, frame: Frame) -> "Recipe":
        """Without what is for pictures of another size, which the session refuses in words."""
        fitting = self.settings.fitting(frame.picture.width, frame.picture.height)
        return self if fitting is self.settings else Recipe.of(fitting, self.rival)

    @property
    def filtering(self) -> list[dict[str, object]]:
        """Equal for two recipes that differ only in their corrections."""
        return [
            vars(side) | {"corrections": (), "corrected_size": None, "defects_path": None}
            for side in self.sides
        ]

    @property
    def filters(self) -> list[str]:
        return [side.filter for side in self.sides]

    @property
    def sides(self) -> tuple[Settings, ...]:
        return (self.settings, self.rival) if self.rival else (self.settings,)


@dataclass(frozen=True)
class Commands:
    source: Request | None
    recipe: Recipe
    playing: bool = True
    speed: float = 1.0
    loop: bool = True
    play_effort: str | None = None
    """For play alone, where the recipe names none. None takes the best that keeps up."""
