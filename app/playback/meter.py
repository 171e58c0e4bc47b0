"""Measures what reaches the screen: lately, for the window, and in all, for `--json`."""

from collections import deque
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


class PlayMeter:
    """Measures the frames shown. The totals leave out those that are not ready."""

    def __init__(self, from_generation: int = 0) -> None:
        self.streak = 0
        """How many frames in a row the filter itself has made."""
        self._from_generation = from_generation
        self._history: deque[Sample] = deque(maxlen=HISTORY)
        self._totals = Statistics()

    def add(self, shown: DisplayFrame, shown_at: float, draw_seconds: float) -> None:
        if shown.generation < self._from_generation or shown.draft:
            return
        self.streak = self.streak + 1 if shown.ready else 0
        result, pace = shown.result, shown.pace
        if shown.ready:
            self._totals.measure(result)
        if pace is None:
            return
        if self.streak <= 1 or not self._history or self._history[-1].pace.run != pace.run:
            self._totals.pause()
        if shown.ready:
            self._totals.count(result.original, pace.passed, shown_at)
        results = [side.result for side in shown.sides]
        psnrs = result.psnr_noisy, *(each.psnr_restored for each in results)
        seconds = tuple(each.filter_seconds for each in results)
        self._history.append(Sample(shown_at, pace, psnrs, seconds, draw_seconds))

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
                if seconds > _RECENT_SECONDS / 2 and shown.ready:
                    why = _why_slow(recent, [each.settings.filter for each in shown.sides])
        return Readings(fps, self._totals.dropped, why, history)

    def report(self) -> dict[str, float | None]:
        totals = self._totals
        return {
            "frames": totals.measured,
            "dropped": totals.dropped,
            "fps": totals.playing_fps,
            "latency_ms": totals.latency_ms.value,
            "filter_ms": totals.filter_ms.value,
            "psnr_noisy": totals.psnrs[0],
            "psnr_restored": totals.psnrs[1],
            "repaired_share": totals.repaired_share,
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
