"""The figures of one run of `desalt clean`."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from math import inf, log10
from time import perf_counter

from ..frame import Frame
from ..media.read.base import SourceInfo
from .processor import Result


@dataclass(frozen=True)
class Progress:
    frames: int
    share: float | None
    """From 0 to 1; None where the source's length is unknown."""
    fps: float
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Report:
    frames: int
    dropped: int
    """Frames of a live source that there was no time for."""
    seconds: float
    fps: float
    latency_ms: float | None
    """The median, from a frame's arrival until the encoder has it."""
    psnr_noisy: float | None
    psnr_restored: float | None
    """Of the mean squared error over all frames. None without added noise."""
    repaired_share: float
    notes: list[str]


class Statistics:
    """Its memory does not grow with the length of the clip."""

    def __init__(self) -> None:
        self.frames = self._dropped = self._measured = 0
        self._began = self._latest = perf_counter()
        self._errors: list[float] | None = None
        self._repaired = 0.0
        self._latencies: Counter[int] = Counter()
        self._notes: tuple[list[str], ...] = ()
        self._live = False
        self._next_index: int | None = None
        self._start = self._reached = Fraction(0)
        self._end: Fraction | None = None

    def begin(
        self, info: SourceInfo, start: Fraction, end: Fraction | None, notes: tuple[list[str], ...]
    ) -> None:
        self._live, self._notes, self._start, self._reached = info.live, notes, start, start
        ends = (end, None if info.duration is None else info.start + info.duration)
        self._end = min((each for each in ends if each is not None), default=None)

    def measure(self, result: Result) -> None:
        self._measured += 1
        self._repaired += result.repaired_share
        if result.psnr_noisy is not None and result.psnr_restored is not None:
            self._errors = self._errors or [0.0, 0.0]
            self._errors[0] += 10 ** (-result.psnr_noisy / 10)
            self._errors[1] += 10 ** (-result.psnr_restored / 10)

    def count(self, written: Frame) -> None:
        if self._live and self._next_index is not None:
            self._dropped += written.index - self._next_index
        self._next_index, self._latest = written.index + 1, perf_counter()
        self._latencies[round((self._latest - written.arrived) * 1000)] += 1
        self._reached = written.time + written.duration
        self.frames += 1

    def progress(self) -> Progress:
        share = None
        if self._end is not None and self._end > self._start:
            share = min(1.0, float((self._reached - self._start) / (self._end - self._start)))
        return Progress(self.frames, share, self._fps(), tuple(self._all_notes()))

    def report(self) -> Report:
        noisy, restored = map(self._psnr, self._errors) if self._errors else (None, None)
        return Report(
            frames=self.frames,
            dropped=self._dropped,
            seconds=perf_counter() - self._began,
            fps=self._fps(),
            latency_ms=self._median_latency(),
            psnr_noisy=noisy,
            psnr_restored=restored,
            repaired_share=self._repaired / max(1, self._measured),
            notes=self._all_notes(),
        )

    def _all_notes(self) -> list[str]:
        return [note for notes in self._notes for note in notes]

    def _fps(self) -> float:
        return self.frames / (self._latest - self._began) if self.frames else 0.0

    def _psnr(self, error: float) -> float:
        return -10 * log10(error / self._measured) if error else inf

    def _median_latency(self) -> float | None:
        latencies = sorted(self._latencies)
        totals = accumulate(self._latencies[each] for each in latencies)
        halfway = (each for each, n in zip(latencies, totals, strict=True) if 2 * n >= self.frames)
        return next(halfway, None)
