"""Everything that the window shows, as one immutable value."""

from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..media.read.cameras import Camera
from ..playback.commands import Commands, Recipe, Request
from ..playback.display_frame import DisplayFrame
from ..playback.events import Opened
from ..playback.meter import Readings
from ..stream.settings import Settings
from .state_parts import Chrome, Demo, Diagnosis, Editing, Loudness, Notice, Saving
from .view import View

SPEEDS = (0.1, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 4.0)
MOST_RECENT = 10

_PARTS = {
    "demo": Demo,
    "sound": Loudness,
    "chrome": Chrome,
    "saving": Saving,
    "editing": Editing,
    "diagnosis": Diagnosis,
}
_PART_OF = {each.name: name for name, part in _PARTS.items() for each in fields(part)}


@dataclass(frozen=True)
class State:
    """No two fields share a name, here or in the parts, so `get` and `changed` need no path."""

    # The source, and what is done to it.
    asked: Request | None = None
    opening: bool = False
    source: Opened | None = None
    cameras: tuple[Camera, ...] = ()
    recent: tuple[str, ...] = ()
    settings: Settings = field(default_factory=Settings)
    rival: Settings | None = None

    # How it is played.
    play_effort: str | None = None
    """None takes the best that keeps up. An effort in `settings` outranks it."""
    playing: bool = True
    speed: float = 1.0
    loop: bool = True
    in_point: Fraction | None = None
    out_point: Fraction | None = None
    """The part to export, in seconds from the first frame."""
    zoomed_span: tuple[int, int] | None = None

    # How it is shown.
    view: View = field(default_factory=View)
    wipe: float = 0.5
    pointer: tuple[int, int] | None = None
    """The stored pixel whose values are read out."""
    shown: DisplayFrame | None = None
    readings: Readings = field(default_factory=Readings)
    notices: tuple[Notice, ...] = ()

    demo: Demo = field(default_factory=Demo)
    sound: Loudness = field(default_factory=Loudness)
    chrome: Chrome = field(default_factory=Chrome)
    saving: Saving = field(default_factory=Saving)
    editing: Editing = field(default_factory=Editing)
    diagnosis: Diagnosis = field(default_factory=Diagnosis)

    def get(self, name: str) -> Any:
        return getattr(getattr(self, _PART_OF[name]) if name in _PART_OF else self, name)

    def changed(self, **changes: Any) -> "State":
        own = {name: value for name, value in changes.items() if name not in _PART_OF}
        for name in changes.keys() - own.keys():
            part = _PART_OF[name]
            own[part] = replace(own.get(part, getattr(self, part)), **{name: changes[name]})
        return replace(self, **own)

    @property
    def commands(self) -> Commands:
        recipe = Recipe.of(self.settings, self.rival)
        return Commands(self.asked, recipe, self.playing, self.speed, self.loop, self.play_effort)

    @property
    def applied(self) -> Settings:
        """The settings, without a defect map or corrections for pictures of another size."""
        info = self.source and self.source.info
        return self.settings.fitting(info.width, info.height) if info else self.settings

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
    def span(self) -> tuple[int, int]:
        """The first and last frames on the timeline."""
        return self.zoomed_span or (0, self.last_frame)

    @property
    def moves(self) -> bool:
        """Whether there is a source with more than one frame."""
        return bool(self.source and not self.source.info.still)

    @property
    def is_file(self) -> bool:
        """Whether the source can be read again, and so exported and corrected."""
        return bool(self.source and self.source.info.seekable)

    @property
    def seekable(self) -> bool:
        return self.is_file and self.moves

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The files that must never be written."""
        return self.source.files if self.source else ()

    @property
    def map_is_unsaved(self) -> bool:
        defects, saved = self.settings.defects, self.editing.saved
        marked = defects and (defects.pixels or defects.columns or defects.rows)
        return bool(marked) and self.settings.defects_path is None and defects != saved.defects

    @property
    def corrections_are_unsaved(self) -> bool:
        return self.settings.corrections != self.editing.saved.corrections
