"""Measures what reaches the screen: lately, for the window, and in all, for `--json`."""

from collections import Counter, deque
from dataclasses import dataclass, field
from statistics import fmean
from time import process_time

from ..stream.statistics import Statistics
from .display_frame import DisplayFrame, Pace

HISTORY = 150
_RECENT_SECONDS = 2.0
_LEAST_RECENT = 3
_KEEPING_UP = 0.92
_STARVED_CORES = 0.8  # a player that is behind would use a whole core or more, if it were given one


@dataclass(frozen=True)
class Sample:
    """One frame that was played and shown."""

    shown_at: float
    pace: Pace
    psnrs: tuple[float | None, ...]
    """Of the noisy frame, and then of each side."""
    filter_seconds: tuple[float, ...]
    draw_seconds: float
    processor_seconds: float = field(default_factory=process_time)
    """What the whole process had used by then."""

    @property
    def frame_seconds(self) -> float:
        return self.pace.process_seconds + self.draw_seconds


@dataclass(frozen=True)
class Readings:
    fps: float | None = None
    dropped: int = 0
    why_slow: str = ""
    history: tuple[Sample, ...] = ()


class _Median:
    """Of any number of values in level memory, to three figures."""

    def __init__(self) -> None:
        self._counts: Counter[float] = Counter()

    def add(self, value: float) -> None:
        self._counts[float(f"{value:.3g}")] += 1

    @property
    def value(self) -> float | None:
        left = self._counts.total() / 2
        for value, count in sorted(self._counts.items()):
            if (left := left - count) <= 0:
                return value
        return None


class Meter:
    """The report is the chosen filter's: it leaves out a stand-in's frames and their time."""

    def __init__(self, from_generation: int = 0) -> None:
        self.streak = 0
        """How many frames in a row the filter itself has made."""
        self._from_generation = from_generation
        self._history: deque[Sample] = deque(maxlen=HISTORY)
        self._frames = self._dropped = self._ever_dropped = self._intervals = 0
        self._seconds = 0.0
        self._latency, self._filter_time = _Median(), _Median()
        self._quality = Statistics()

    def add(self, shown: DisplayFrame, shown_at: float, draw_seconds: float) -> None:
        if shown.generation < self._from_generation or shown.draft:
            return
        self.streak = 0 if shown.stand_in else self.streak + 1
        result = shown.result
        if not shown.stand_in:
            self._frames += 1
            self._filter_time.add(1000 * result.filter_seconds)
            self._quality.measure(result)
        if shown.pace is None:
            return
        if not shown.stand_in:
            self._latency.add(1000 * (shown_at - result.original.arrived))
        if self._history and (last := self._history[-1]).pace.run == shown.pace.run:
            dropped = shown.pace.passed - last.pace.passed - 1
            self._ever_dropped += dropped
            if self.streak > 1:
                self._dropped += dropped
                self._seconds += shown_at - last.shown_at
                self._intervals += 1
        results = [filtered.result for filtered in shown.sides]
        psnrs = result.psnr_noisy, *(each.psnr_restored for each in results)
        seconds = tuple(each.filter_seconds for each in results)
        self._history.append(Sample(shown_at, shown.pace, psnrs, seconds, draw_seconds))

    def readings(self, shown: DisplayFrame | None) -> Readings:
        """The figures to show beside `shown`."""
        history, fps, why = tuple(self._history), None, ""
        if shown and shown.pace and history:
            run = [each for each in history if each.pace.run == shown.pace.run]
            lately = sum(history[-1].shown_at - each.shown_at < _RECENT_SECONDS for each in run)
            recent = run[-max(lately, _LEAST_RECENT) :]
            if len(recent) >= _LEAST_RECENT:
                seconds = recent[-1].shown_at - recent[0].shown_at
                fps = (len(recent) - 1) / seconds
                if seconds > _RECENT_SECONDS / 2 and not shown.stand_in:
                    why = _why_slow(recent, [each.settings.filter for each in shown.sides])
        return Readings(fps, self._ever_dropped, why, history)

    def report(self) -> dict[str, float | None]:
        quality = self._quality.report()
        return {
            "frames": self._frames,
            "dropped": self._dropped,
            "fps": self._intervals / self._seconds if self._seconds else 0.0,
            "latency_ms": self._latency.value,
            "filter_ms": self._filter_time.value,
            "psnr_noisy": quality.psnr_noisy,
            "psnr_restored": quality.psnr_restored,
            "repaired_share": quality.repaired_share,
        }


def _why_slow(recent: list[Sample], filters: list[str]) -> str:
    """Empty while playback keeps up."""
    last = recent[-1].pace
    dropping = len(recent) - 1 < _KEEPING_UP * (last.passed - recent[0].pace.passed)
    if not dropping and last.decode_seconds < last.budget:
        return ""
    filtering = fmean(sum(each.filter_seconds) for each in recent)
    costs = {
        f"filtering with {' and '.join(filters)}": filtering,
        "decoding": last.decode_seconds,
        "adding noise and measuring": fmean(e.pace.process_seconds for e in recent) - filtering,
        "drawing": fmean(each.draw_seconds for each in recent),
    }
    worst, whole = max(costs, key=costs.__getitem__), sum(costs.values())
    if whole < last.budget:
        return "Not keeping up: other work is taking the processor."
    used = recent[-1].processor_seconds - recent[0].processor_seconds
    starved = used < _STARVED_CORES * (recent[-1].shown_at - recent[0].shown_at)
    return (
        f"Not keeping up: a frame has {1000 * last.budget:.0f} ms and needs {1000 * whole:.0f}; "
        f"{worst} takes {1000 * costs[worst]:.0f}." + " Other programs are busy too." * starved
    )
