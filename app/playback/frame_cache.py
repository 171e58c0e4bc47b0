"""A source that remembers its latest frames, so that going back a little costs no decoding."""

from bisect import bisect_right
from collections.abc import Callable
from fractions import Fraction

from ..frame import Frame
from ..media.read.source import SourceInfo
from .prefetch import Prefetcher

_MOST_FRAMES = 48
_MOST_BYTES = 100 * 2**20
_LEAST_FRAMES = 3  # the frame on show, with one either side


class FrameCache:
    def __init__(self, prefetcher: Prefetcher, info: SourceInfo, check: Callable[[], None]) -> None:
        """`check` is called during waits, and may raise to give them up."""
        self.prefetcher, self.info, self._check = prefetcher, info, check
        self._kept: list[Frame] = []
        self._room = _MOST_FRAMES
        self._ended = False
        self._fresh = True
        """Whether the reader is still at the start."""

    def after(self, frame: Frame) -> Frame | None:
        """The frame that follows one lately given, or None at the end."""
        while self._place(frame.time) == len(self._kept):
            if not self._read():
                return None
        return self._kept[self._place(frame.time)]

    def at(self, time: Fraction, run_up: int = 0) -> list[Frame]:
        """The frame on show at `time`, after as many as can be had of the `run_up` before it."""
        run_up = min(run_up, self._room - 2)
        margin = (run_up + 1) / self.info.rate if run_up else Fraction(0)
        while self.info.seekable and not self._holds(time, run_up):
            self._decode(max(time - margin, self.info.start), time)
            if not run_up or time - margin <= self.info.start:
                break
            run_up = min(run_up, self._room - 2)
            margin *= 4  # in case frames come more slowly here than the nominal rate says
        if not self._kept:
            self._read()
        end = max(self._place(time), 1)
        return self._kept[max(end - 1 - run_up, 0) : end]

    def _holds(self, time: Fraction, run_up: int) -> bool:
        if not (place := self._place(time)):
            return False
        last = self._kept[-1]
        reaches = place < len(self._kept) or time == last.time or self._ended
        return reaches and (place > run_up or self._kept[0].time <= self.info.start)

    def _decode(self, start: Fraction, until: Fraction) -> None:
        if not (self._fresh and start <= self.info.start):
            self.prefetcher.seek(start)
        self._kept, self._ended, self._fresh = [], False, False
        while (not self._kept or self._kept[-1].time < until) and self._read():
            self._check()

    def _read(self) -> bool:
        frame = self.prefetcher.next(self._check)
        if frame is None:
            self._ended = True
            return False
        size = frame.nbytes
        self._room = min(max(_MOST_BYTES // size, _LEAST_FRAMES), _MOST_FRAMES)
        self._kept = [*self._kept[1 - self._room :], frame]
        return True

    def _place(self, time: Fraction) -> int:
        """How many of the kept frames are not after `time`."""
        return bisect_right(self._kept, time, key=lambda frame: frame.time)
