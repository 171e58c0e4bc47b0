"""Running totals of an export, a recording or the window's play: frames, drops, times, PSNR."""

from collections import Counter
from fractions import Fraction
from math import inf, log10
from time import perf_counter

from desalt.filters.stage import Leftover

from ..frame import Frame
from .processor import Result
from .record.finding import Finding


class Median:
    """The median of any number of values, to three figures, in level memory."""

    def __init__(self) -> None:
        self._counts: Counter[float] = Counter()

    def add(self, value: float) -> None:
        self._counts[float(f"{value:.3g}")] += 1

    @property
    def value(self) -> float | None:
        counts = sorted(dict(self._counts).items())
        left = sum(count for _, count in counts) / 2
        for value, count in counts:
            if (left := left - count) <= 0:
                return value
        return None


class Statistics:
    """Running totals, in level memory.

    `measure` takes each result as it is made, and `count` each frame that reaches the end.
    """

    def __init__(self) -> None:
        self.measured = self.frames = self.dropped = 0
        self.latency_ms, self.filter_ms = Median(), Median()
        self.began = self.latest = perf_counter()
        self.reached: Fraction | None = None
        """The end of the last frame counted, on its own clock."""
        self.left: Counter[Leftover] = Counter()
        """In how many frames the filter saw each thing and left it."""
        self.notes: list[str] = []
        """What the filter has had to tell, each thing once."""
        self._grain, self._grainy = (0.0, 0.0), 0
        self._errors: list[float] | None = None
        self._changed = 0.0
        self._number: int | None = None
        self._intervals, self._interval_seconds = 0, 0.0

    def measure(self, result: Result) -> None:
        self.add(Finding.of(result))

    def add(self, finding: Finding) -> None:
        self.measured += 1
        self._changed += finding.share
        self.left.update(finding.left)
        self.notes += [note for note in finding.notes if note not in self.notes]
        if finding.grain:
            self._grain = self._grain[0] + finding.grain[0], self._grain[1] + finding.grain[1]
            self._grainy += 1
        self.filter_ms.add(1000 * finding.filter_seconds)
        if finding.psnrs:
            pairs = zip(self._errors or (0, 0), finding.psnrs, strict=True)
            self._errors = [error + 10 ** (-psnr / 10) for error, psnr in pairs]

    def count(self, frame: Frame, number: int | None, now: float | None = None) -> None:
        """Count a frame. `number` is its place among all that were offered, if any can be lost."""
        now = perf_counter() if now is None else now
        if number is not None and self._number is not None:
            self.skip_to(number)
            self._intervals += 1
            self._interval_seconds += now - self.latest
        self._number, self.latest, self.reached = number, now, frame.time + frame.duration
        self.latency_ms.add(1000 * max(now - frame.arrived, 0))
        self.frames += 1

    def skip_to(self, number: int) -> None:
        """Count the frames before `number` that never came as dropped, wherever that happened."""
        if self._number is not None:
            self.dropped += number - self._number - 1
            self._number = number - 1

    def pause(self) -> None:
        """Make the next frame start afresh, so that the gap is neither dropped nor slow."""
        self._number = None

    @property
    def fps(self) -> float:
        """Frames a second since the start."""
        return self.frames / (self.latest - self.began) if self.frames else 0.0

    @property
    def playing_fps(self) -> float:
        """Frames a second, pauses aside."""
        return self._intervals / self._interval_seconds if self._interval_seconds else 0.0

    @property
    def psnrs(self) -> tuple[float | None, float | None]:
        """Of the noisy and the restored frames' mean squared error. None without added noise."""
        if self._errors is None:
            return None, None
        noisy, restored = (-10 * log10(e / self.measured) if e else inf for e in self._errors)
        return noisy, restored

    @property
    def grain(self) -> tuple[float | None, float | None]:
        """The noise's mean standard deviation, before and after `degrain`."""
        before, after = (total / self._grainy if self._grainy else None for total in self._grain)
        return before, after

    @property
    def repaired_share(self) -> float:
        return self._changed / max(1, self.measured)
