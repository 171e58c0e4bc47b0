"""Says when each frame is due, and which frames to drop in order to keep time."""

from fractions import Fraction
from time import perf_counter

from ..frame import Frame
from .frame_cache import FrameCache
from .prefetch import SLACK_SECONDS

_HOPELESS_SECONDS = 0.25


class Clock:
    """The clock of one run of a source at one speed. A live source sets its own pace."""

    def __init__(self, cache: FrameCache, speed: float, start: Fraction) -> None:
        self.speed = speed
        self.budget = 1 / float(cache.info.rate) / (1 if cache.info.live else speed)
        self._cache = cache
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
        """A file's first frame from this one on that is not late, and how many were skipped."""
        late, skipped = self._lateness(frame), 0
        # Frames must be decoded to be skipped, so skipping cannot make up for a slow decoder.
        decodes_in_time = can_gain = self._cache.prefetcher.decode_seconds < self.budget
        while can_gain and late > SLACK_SECONDS:
            later = self._cache.after(frame)
            if later is None or self._lateness(later) < 0:
                return frame, skipped
            can_gain = self._lateness(later) < late
            frame, late, skipped = later, self._lateness(later), skipped + 1
        if late > _HOPELESS_SECONDS or (late > 0 and not decodes_in_time):
            self.anchor(frame.time, perf_counter())
        return frame, skipped

    def _lateness(self, frame: Frame) -> float:
        return perf_counter() - self.due(frame)
