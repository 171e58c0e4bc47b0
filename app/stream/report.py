"""What an export tells of itself: as it runs, and at its end."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from time import perf_counter

from desalt.filters.stage import Leftover

from ..media.notes import Note, foretold
from ..media.read.base import Source
from ..media.read.promise import Missing
from ..media.write.output import Output
from .hints import leftovers
from .record.finding import Finding
from .segments import Part
from .settings import Settings
from .statistics import Statistics


@dataclass(frozen=True)
class Progress:
    frames: int
    share: float | None
    """From 0 to 1; None where the source's length is unknown."""
    fps: float
    notes: tuple[str, ...]
    stage: str = ""
    """What is going on, if that is not cleaning."""


@dataclass(frozen=True)
class Report:
    """One file's entry in `--json`."""

    frames: int
    dropped: int
    """Frames of a live source that there was no time for."""
    missing: int
    """Frames that the source should have had, as far as they can be counted."""
    resumed: int
    """Frames that an earlier run had done."""
    skipped: bool
    """An earlier run had finished the output."""
    seconds: float
    fps: float
    latency_ms: float | None
    """The median, from a frame's arrival until the encoder has it."""
    psnr_noisy: float | None
    psnr_restored: float | None
    repaired_share: float
    notes: list[str]
    effort: str | None
    """That of the last frame, for a filter that has one."""
    left: list[Leftover]
    """What the filter saw and left, for which there is a remedy."""
    noise_before: float | None
    noise_after: float | None
    """The standard deviation of the noise or grain in 8-bit levels, if the filter tells it."""
    settings: str
    """As flags, without a password or a folder."""
    foretold: list[str]
    """The notes as they would be told beforehand. They are not in `--json`."""


class Tally:
    """An export's figures and notes so far, which outlast it however it ends."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        """As they are now, with the effort chosen."""
        self.statistics = Statistics()
        self.output: Output | None = None
        self.stage = ""
        self.skipped = False
        self.resumed = self.under_way = 0
        """Frames from an earlier run; and those that workers have done of unfinished segments."""
        self.kept: int | None = None
        """How many frames are left of an export that has failed."""
        self.expected: int | None = None
        """How many frames there will be, where they do not come in order."""
        self._flags = ""
        self._span: tuple[Fraction, Fraction] | None = None
        self._own: list[Note] = []
        self._taken: list[Note] = []
        self._listened: list[Sequence[Note]] = [self._taken]

    def begin(self, source: Source, part: Part, settings: Settings, flags: str) -> None:
        self.settings, self._flags = settings, flags
        self.listen(source.notes)
        if (end := source.info.end_before(part.end)) is not None and part.start < end:
            self._span = part.start, end

    def listen(self, notes: Sequence[Note]) -> None:
        """Pass on these notes, which may grow."""
        self._listened.append(notes)

    def heard(self) -> list[Note]:
        return [note for notes in self._listened for note in notes]

    def note(self, note: str) -> None:
        self._own.append(note)

    def take(self, findings: list[Finding], notes: list[Note]) -> None:
        """Count a segment that was cleaned elsewhere."""
        for finding in findings:
            self.statistics.add(finding)
        self.statistics.frames += len(findings)
        self.statistics.latest = perf_counter()
        self._taken += [note for note in notes if note not in self._taken]

    def progress(self) -> Progress:
        totals, share = self.statistics, None
        frames = totals.frames + self.under_way
        if self.expected:
            share = min(1.0, frames / self.expected)
        elif self._span:
            start, end = self._span
            reached = start if totals.reached is None else totals.reached
            share = min(1.0, float((reached - start) / (end - start)))
        fps = (frames - self.resumed) / (perf_counter() - totals.began)
        return Progress(frames, share, fps, tuple(self._notes()), self.stage)

    def report(self) -> Report:
        totals, notes = self.statistics, self._notes()
        return Report(
            frames=totals.frames if self.kept is None else self.kept,
            dropped=totals.dropped + (self.output.dropped if self.output else 0),
            missing=sum(note.frames for note in notes if isinstance(note, Missing)),
            resumed=self.resumed,
            skipped=self.skipped,
            seconds=perf_counter() - totals.began,
            fps=totals.fps * (1 - self.resumed / max(totals.frames, 1)),
            latency_ms=totals.latency_ms.value,
            psnr_noisy=totals.psnrs[0],
            psnr_restored=totals.psnrs[1],
            repaired_share=totals.repaired_share,
            notes=[str(note) for note in notes],
            effort=self.settings.effort,
            left=leftovers(totals.left, totals.measured, self.settings),
            noise_before=totals.grain[0],
            noise_after=totals.grain[1],
            settings=self._flags,
            foretold=[foretold(note) for note in notes.values()],
        )

    def _notes(self) -> dict[str, Note]:
        """Each once, by its words."""
        notes = *self.heard(), *self._own, *self.statistics.notes
        return {note if isinstance(note, str) else str(note): note for note in notes}
