"""Says when each frame is due, and which frames to drop in order to keep time."""

from fractions import Fraction
from time import perf_counter

from ..frame import Frame
from .frame_cache import FrameCache

# One slow frame is made up for by the next few, so a frame is dropped only when later than this.
_SLACK_SECONDS = 0.04
_HOPELESS_SECONDS = 0.25


class Clock:
    """For one run of a source at one speed. A live source sets its own pace."""

    def __init__(self, cache: FrameCache, speed: float, start: Fraction) -> None:
        self.speed = speed
        self.budget = 1 / float(cache.info.rate) / (1 if cache.info.live else speed)
        self._cache = cache
        self._lost = cache.prefetcher.lost
        self.anchor(start, perf_counter())

    def anchor(self, time: Fraction, due: float) -> None:
        """Make the source's `time` fall due at `due`."""
        self._origin = due - float(time) / self.speed

    def due(self, frame: Frame) -> float:
        if self._cache.info.live:
            return frame.arrived
        return self._origin + float(frame.time) / self.speed

    def end_of(self, frame: Frame) -> float:
        return self.due(frame) + float(frame.duration) / self.speed

    def catch_up(self, frame: Frame) -> tuple[Frame, int]:
        """The first frame from this one on that is not stale, and how many were dropped."""
        cache, late = self._cache, self._lateness(frame)
        dropped, self._lost = cache.prefetcher.lost - self._lost, cache.prefetcher.lost
        # Frames must be decoded to be dropped, so dropping cannot make up for a slow decoder.
        can_gain = cache.prefetcher.decode_seconds < self.budget
        while (
            can_gain and late > _SLACK_SECONDS and (not cache.info.live or cache.has_after(frame))
        ):
            later = cache.after(frame)
            if later is None or self._lateness(later) < 0:
                return frame, dropped
            can_gain = cache.info.live or self._lateness(later) < late
            frame, late, dropped = later, self._lateness(later), dropped + 1
        if late > _HOPELESS_SECONDS or (
            late > 0 and cache.prefetcher.decode_seconds >= self.budget
        ):
            self.anchor(frame.time, perf_counter())
        return frame, dropped

    def _lateness(self, frame: Frame) -> float:
        return perf_counter() - self.due(frame)
