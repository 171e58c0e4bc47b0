"""Everything that the window shows, as one immutable value."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum
from fractions import Fraction
from math import inf
from pathlib import Path

from desalt.filters.defects import DefectMap
from desalt.filters.noise import Noise
from desalt.filters.stage import Leftover

from ..media.read.cameras import Camera
from ..playback.display_frame import DisplayFrame
from ..playback.meter import Readings
from ..playback.orders import Opened, Orders, Recipe, Request
from ..stream.settings import Settings
from .view import View

SPEEDS = (0.1, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 4.0)
MOST_RECENT = 10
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
    play: Callable[[], object] | None = field(default=None, compare=False)
    """Opens its file in the window, if that is a finished export."""


@dataclass(frozen=True)
class RecordingStatus:
    path: Path
    seconds: float
    bytes: int


@dataclass(frozen=True)
class ExportStatus:
    path: Path
    share: float | None = 0
    """None where the length is not known."""
    seconds_left: float | None = None


MapVersion = tuple[DefectMap | None, Path | None]
"""A defect map, and the file that holds it."""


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
    filter_on_trial: bool = False
    """The filter is a published one that was chosen under added noise, and goes with that."""
    play_effort: str | None = None
    """None takes the best that keeps up. An effort in `settings` outranks it."""
    playing: bool = True
    speed: float = 1.0
    loop: bool = True
    volume: float = 1.0
    muted: bool = False
    no_speaker: bool = False

    # Its damage.
    hint: Leftover | None = None
    """What the filter has seen and left."""
    finding: float | None = None
    """How far a search for defects has come, from 0 to 1."""
    brushing: bool = False
    brush: int = 5
    """Its width, in pixels of the picture."""
    undos: tuple[MapVersion, ...] = ()
    redos: tuple[MapVersion, ...] = ()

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
    microphone: bool = False
    folder: Path | None = None
    """For snapshots and recordings. None is the system's own for each."""
    recent: tuple[str, ...] = ()
    recording: RecordingStatus | None = None
    in_point: Fraction | None = None
    out_point: Fraction | None = None
    """The part to export, in seconds from the first frame."""
    exports: tuple[ExportStatus, ...] = ()
    """The first is running, and the others wait."""

    # What has come of it.
    shown: DisplayFrame | None = None
    readings: Readings = field(default_factory=Readings)
    notices: tuple[Notice, ...] = ()

    @property
    def orders(self) -> Orders:
        recipe = Recipe.of(self.settings, self.rival)
        return Orders(self.asked, recipe, self.playing, self.speed, self.loop, self.play_effort)

    @property
    def applied(self) -> Settings:
        """The settings, without a defect map that is for pictures of another size."""
        defects, info = self.settings.defects, self.source and self.source.info
        if defects and info and (defects.width, defects.height) != (info.width, info.height):
            return replace(self.settings, defects=None, defects_path=None)
        return self.settings

    @property
    def has_sound(self) -> bool:
        return bool(self.source and self.source.soundtrack)

    @property
    def on_camera(self) -> bool:
        return bool(self.source and self.source.request.is_camera)

    @property
    def last_frame(self) -> int:
        """Its number, from 0. It is 0 where the length is not known."""
        if not (self.seekable and self.source and self.source.info.duration):
            return 0
        return max(min(round(self.source.info.duration * self.source.info.rate), 2**31) - 1, 0)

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
