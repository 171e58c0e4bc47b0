"""What an export tells of itself: as it runs, and at its end."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from time import perf_counter

from desalt.filters.stage import Leftover

from ..media.notes import Note, foretold
from ..media.write.output import Output
from .hints import leftovers
from .settings import Settings
from .statistics import Statistics


@dataclass(frozen=True)
class Progress:
    frames: int
    share: float | None
    """From 0 to 1; None where the source's length is unknown."""
    fps: float
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Report:
    """One file's entry in `--json`."""

    frames: int
    dropped: int
    """Frames of a live source that there was no time for."""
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
    """The standard deviation of the noise or grain in 8-bit levels, where it was removed."""
    foretold: list[str]
    """The notes as they would be told beforehand. They are not in `--json`."""


@dataclass
class Tally:
    """An export's figures and notes so far, which outlast it however it ends."""

    settings: Settings
    """As they are now, with the effort chosen."""
    statistics: Statistics = field(default_factory=Statistics)
    notes: tuple[Sequence[Note], ...] = ()
    span: tuple[Fraction, Fraction] | None = None
    """The part of the source's clock that is to be written, if its end is known."""
    output: Output | None = None

    def progress(self) -> Progress:
        totals, share = self.statistics, None
        if self.span and self.span[0] < self.span[1]:
            start, end = self.span
            reached = start if totals.reached is None else totals.reached
            share = min(1.0, float((reached - start) / (end - start)))
        return Progress(totals.frames, share, totals.fps, tuple(map(str, self._all_notes())))

    def report(self) -> Report:
        totals = self.statistics
        return Report(
            totals.frames,
            totals.dropped + (self.output.dropped if self.output else 0),
            perf_counter() - totals.began,
            totals.fps,
            totals.latency_ms.value,
            *totals.psnrs,
            totals.repaired_share,
            [str(note) for note in self._all_notes()],
            self.settings.effort,
            leftovers(totals.left, totals.measured, self.settings),
            *totals.grain,
            [foretold(note) for note in self._all_notes()],
        )

    def _all_notes(self) -> list[Note]:
        return [note for notes in (*self.notes, self.statistics.notes) for note in notes]
