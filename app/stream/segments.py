"""Cuts a clip into segments at fixed frames, and gives each a filter of its own.

A frame then comes out the same whether its segment is cleaned alone or after all the others.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from math import floor

from desalt.filters.registry import lookup
from desalt.filters.stage import PerPlane

from ..frame import Frame
from ..media.read.base import SourceInfo
from .options import ExportOptions
from .processor import Processor, Result
from .settings import Settings

SEGMENT_FRAMES = 300
RUN_IN_FRAMES = 12
"""How many earlier frames a filter with a memory needs in order to settle."""


@dataclass(frozen=True)
class Part:
    """The frames that are to be written, and their segments. Times are on the source's clock."""

    start: Fraction
    end: Fraction | None
    origin: Fraction
    rate: Fraction
    frames: int | None
    """In each segment, at the nominal rate. None makes it all one."""
    run_in: int
    first: int = 0
    last: int | None = None
    """Only these segments are wanted."""

    @classmethod
    def of(cls, info: SourceInfo, options: ExportOptions, settings: Settings, cut: bool) -> "Part":
        start = info.start + _exact(options.start or 0)
        end = None if options.duration is None else start + _exact(options.duration)
        run_in = RUN_IN_FRAMES * _remembers(settings)
        return cls(start, end, info.start, info.rate, SEGMENT_FRAMES if cut else None, run_in)

    def segment_at(self, time: Fraction) -> int:
        number = (max(time, self.start) - self.origin) * self.rate + Fraction(1, 2)
        return floor(number / self.frames) if self.frames else 0

    def feeding_from(self, segment: int) -> Fraction:
        """The time from which a segment's filter gets frames."""
        start = self.origin + (segment * (self.frames or 0) - Fraction(1, 2)) / self.rate
        on_show = self.start - bool(self.run_in) / self.rate  # the first frame may begin earlier
        return max(start, on_show) - self.run_in / self.rate

    def wants(self, frame: Frame) -> bool:
        return frame.time + frame.duration > self.start and self.has(self.segment_at(frame.time))

    def has(self, segment: int) -> bool:
        return self.first <= segment and (self.last is None or segment <= self.last)


@dataclass
class _Running:
    processor: Processor
    owed: int = 0
    """Frames of its segment that have gone in, and not come out."""
    ready: list[Result] = field(default_factory=list)


class Segmenter:
    """A `Processor` for each segment. Two overlap at a join: one looks ahead, the next runs in."""

    def __init__(self, settings: Settings, part: Part) -> None:
        self.settings, self._part = settings, part
        self._running: dict[int, _Running] = {}
        self._reached = -1

    @property
    def done(self) -> bool:
        """Whether the last segment that is wanted has come out."""
        last = self._part.last
        return last is not None and self._reached > last and not self._running

    def push(self, frame: Frame) -> list[Result]:
        part, wanted = self._part, self._part.wants(frame)
        own = self._reached = part.segment_at(frame.time)
        for segment in range(own, part.segment_at(frame.time + part.run_in / part.rate) + 1):
            is_fed = (segment == own and wanted) or frame.time >= part.feeding_from(segment)
            if is_fed and part.has(segment) and segment not in self._running:
                self._running[segment] = _Running(Processor(self.settings))
        for segment, running in self._running.items():
            if segment >= own or running.owed:
                running.owed += segment == own and wanted
                self._take(segment, running.processor.push(frame))
        return self._in_order()

    def retune(self, settings: Settings) -> list[Result]:
        self.settings = settings
        for segment, running in self._running.items():
            self._take(segment, running.processor.retune(settings))
        return self._in_order()

    def flush(self) -> list[Result]:
        for segment, running in self._running.items():
            self._take(segment, running.processor.flush())
        return [result for running in self._running.values() for result in running.ready]

    def _take(self, segment: int, results: list[Result]) -> None:
        part, running = self._part, self._running[segment]
        for result in results:
            if part.wants(result.original) and part.segment_at(result.original.time) == segment:
                running.ready.append(result)
                running.owed -= 1

    def _in_order(self) -> list[Result]:
        results: list[Result] = []
        for segment, running in list(self._running.items()):
            results += running.ready
            running.ready.clear()
            if running.owed or segment >= self._reached:
                break
            del self._running[segment]
        return results


def _remembers(settings: Settings) -> bool:
    """Whether what becomes of a frame depends on those before it."""
    if settings.repairs or settings.corrections:
        return True
    return not isinstance(lookup(settings.filter).start(settings.params), PerPlane)


def _exact(seconds: float) -> Fraction:
    return Fraction(seconds).limit_denominator(10**6)
