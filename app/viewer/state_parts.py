"""The parts of the window's state that each belong to one job."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from math import inf
from pathlib import Path
from typing import Literal, NamedTuple

from desalt.filters.defects import DefectMap
from desalt.filters.noise import Noise

from ..edits.corrections import Correction
from ..edits.file import Edits
from ..inspection.findings import Damage, DamageReport

DEMO_NOISE = (Noise("salt-pepper", 0.3),)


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
    offer: tuple[str, Callable[[], object]] | None = field(default=None, compare=False)
    """A button's words and what it does, for as long as this source is open."""

    @property
    def is_brief(self) -> bool:
        return self.fades_at < inf


@dataclass(frozen=True)
class Demo:
    demo_noise: tuple[Noise, ...] = DEMO_NOISE
    noise_is_demos: bool = False
    """The noise came with the demo, and goes when the user opens footage of their own."""
    filter_on_trial: bool = False
    """The filter is a published one that was chosen under added noise, and goes with that."""


@dataclass(frozen=True)
class Loudness:
    volume: float = 1.0
    muted: bool = False
    no_speaker: bool = False


class Theme(Enum):
    SYSTEM = "system"
    LIGHT = "light"
    DARK = "dark"


@dataclass(frozen=True)
class Chrome:
    """What there is around the picture."""

    overlays: bool = True
    panel: bool = True
    experimenting: bool = False
    """The panel shows the filters and the added noise, and not the repairs."""
    full_screen: bool = False
    bare: bool = False
    theme: Theme = Theme.SYSTEM
    size: tuple[int, int] | None = None


@dataclass(frozen=True)
class RecordingStatus:
    path: Path
    seconds: float
    bytes: int


@dataclass(frozen=True)
class SendingStatus:
    label: str
    connected: bool
    dropped: int


@dataclass(frozen=True)
class ExportStatus:
    number: int
    """Which export it is, for as long as the window is open."""
    path: Path
    phase: Literal["waiting", "running", "paused", "cut off"] = "waiting"
    share: float | None = 0
    """None where the length is not known."""
    seconds_left: float | None = None


@dataclass(frozen=True)
class Saving:
    """Snapshots, recordings, exports and what is sent."""

    record_panes: bool = False
    microphone: bool = False
    folder: Path | None = None
    """For snapshots and recordings. None is the system's own for each."""
    recording: RecordingStatus | None = None
    sending: SendingStatus | None = None
    exports: tuple[ExportStatus, ...] = ()

    @property
    def is_exporting(self) -> bool:
        return any(each.phase == "running" for each in self.exports)


class Tool(Enum):
    KEEP = "keep"
    MEND = "mend"
    MARK = "marking"
    """Adds or removes one defect at a click."""
    BRUSH = "brush"
    """Marks defects."""


class Scope(Enum):
    """The frames that a kept region is for."""

    FRAME = "This frame"
    PART = "In to out"
    CLIP = "Whole clip"


class Version(NamedTuple):
    """What one step of undo brings back."""

    defects: DefectMap | None
    defects_path: Path | None
    corrections: tuple[Correction, ...]


@dataclass(frozen=True)
class Editing:
    tool: Tool | None = None
    brush: int = 9
    """Its width, in pixels of the picture."""
    scope: Scope = Scope.FRAME
    outlines: bool = False
    sketch: Correction | None = None
    """The one that is being drawn."""
    finding: float | None = None
    """How far a search for defects has come, from 0 to 1."""
    undos: tuple[Version, ...] = ()
    redos: tuple[Version, ...] = ()
    edits_file: Path | None = None
    saved: Edits = field(default_factory=Edits)
    """What that file holds."""

    @property
    def marks_defects(self) -> bool:
        return self.tool in (Tool.MARK, Tool.BRUSH)

    @property
    def corrects(self) -> bool:
        return self.tool in (Tool.KEEP, Tool.MEND)


@dataclass(frozen=True)
class Diagnosis:
    """What is known of the source's own damage."""

    checking: bool = False
    findings: DamageReport | None = None
    seen: frozenset[Damage] = frozenset()
    """What play and the scan have met besides."""

    @property
    def damage(self) -> frozenset[Damage]:
        return self.seen | frozenset(self.findings.damage if self.findings else ())
