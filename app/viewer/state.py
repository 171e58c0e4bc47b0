"""Everything that the window shows, as one immutable value."""

from dataclasses import dataclass, field
from enum import Enum
from math import inf
from pathlib import Path

from desalt.filters.noise import Noise

from ..media.read.cameras import Camera
from ..playback.display_frame import DisplayFrame
from ..playback.meter import Readings
from ..playback.orders import Opened, Orders, Recipe, Request
from ..stream.settings import Settings
from .view import View

SPEEDS = (0.1, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 4.0)
DEMO_NOISE = (Noise("salt-pepper", 0.3),)


class Theme(Enum):
    SYSTEM = "system"
    LIGHT = "light"
    DARK = "dark"


@dataclass(frozen=True)
class Notice:
    text: str
    failure: bool = False
    path: Path | None = None
    """A file that it tells of."""
    fades_at: float = field(default=inf, compare=False)
    """On the monotonic clock. Otherwise it stays until it is dismissed."""


@dataclass(frozen=True)
class RecordingStatus:
    path: Path
    seconds: float
    bytes: int


@dataclass(frozen=True)
class ExportStatus:
    path: Path
    share: float | None
    """None where the length is not known."""


@dataclass(frozen=True)
class State:
    # The source, and what is done to it.
    asked: Request | None = None
    opening: bool = False
    source: Opened | None = None
    cameras: tuple[Camera, ...] = ()
    settings: Settings = field(default_factory=Settings)
    rival: Settings | None = None
    demo_noise: tuple[Noise, ...] = DEMO_NOISE
    noise_is_demos: bool = False
    """The noise came with the demo, and goes when the user opens footage of their own."""
    playing: bool = True
    speed: float = 1.0
    loop: bool = True

    # How it is shown.
    view: View = field(default_factory=View)
    wipe: float = 0.5
    pointer: tuple[int, int] | None = None
    """The stored pixel whose values are read out."""
    marking: bool = False
    overlays: bool = True
    panel: bool = True
    full_screen: bool = False
    bare: bool = False
    theme: Theme = Theme.SYSTEM
    size: tuple[int, int] | None = None

    # What is kept.
    record_panes: bool = False
    folder: Path | None = None
    """For snapshots and recordings. None is the system's own for each."""
    recent: tuple[str, ...] = ()
    recording: RecordingStatus | None = None
    export: ExportStatus | None = None

    # What has come of it.
    shown: DisplayFrame | None = None
    readings: Readings = field(default_factory=Readings)
    notices: tuple[Notice, ...] = ()

    @property
    def orders(self) -> Orders:
        recipe = Recipe.of(self.settings, self.rival)
        return Orders(self.asked, recipe, self.playing, self.speed, self.loop)

    @property
    def moves(self) -> bool:
        """Whether there is a source with more than one frame."""
        return bool(self.source and not self.source.info.still)

    @property
    def seekable(self) -> bool:
        return bool(self.source and self.source.info.seekable and self.moves)

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The files that must never be written."""
        return self.source.files if self.source else ()

    @property
    def map_is_unsaved(self) -> bool:
        defects = self.settings.defects
        marked = defects and (defects.pixels or defects.columns or defects.rows)
        return bool(marked) and self.settings.defects_path is None
