"""Runs `auto` over short runs of frames from all along a clip, however long it is."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from threading import Event

from desalt.filters.registry import DEFAULT

from ..errors import Cancelled, DesaltError
from ..frame import Frame
from ..media.read.base import Source, SourceInfo
from ..stream.effort import BEST
from ..stream.processor import Processor
from ..stream.settings import Settings
from .findings import DamageReport, Sighting

RUN = 12
"""Frames in a row."""

_SETTLING = 4  # of a run's frames, in which the filter still gathers evidence
_PIXELS = 40_000_000  # in all the frames sampled
_FEWEST_RUNS, _MOST_RUNS = 3, 12
_WIDEST, _TALLEST = 1920, 1088  # larger pictures are cropped, in another place for each run
_GRID = 16  # a crop on it keeps chroma, fields and mosaics in step


def inspect(source: Source, cancel: Event | None = None) -> DamageReport:
    """A source that cannot be sought is judged by its next frames."""
    with closing(_runs(source)) as runs:
        findings = inspect_runs(runs, source.info.start, cancel)
    if not findings.frames:
        raise DesaltError(f"{source.info.label} gave no frames")
    return findings


def inspect_runs(
    runs: Iterable[Iterable[Frame]], start: Fraction, cancel: Event | None = None
) -> DamageReport:
    """`start` is the time of the source's first frame."""
    sightings: list[list[Sighting]] = []
    for place, run in enumerate(runs):
        processor, seen = Processor(Settings(DEFAULT).at(BEST)), []
        for frame in run:
            if cancel and cancel.is_set():
                raise Cancelled("stopped")
            seen += [Sighting.of(each, start) for each in processor.push(_cropped(frame, place))]
        seen += [Sighting.of(each, start) for each in processor.flush()]
        sightings.append(seen[min(_SETTLING, len(seen) // 2) :])
    return DamageReport.of([each for each in sightings if each])


def _runs(source: Source) -> Generator[Iterator[Frame], None, None]:
    info = source.info
    starts = _starts(info)
    for start in starts:
        with closing(source.frames(start)) as frames:
            yield islice(frames, RUN if len(starts) > 1 else 2 * RUN)


def _starts(info: SourceInfo) -> list[Fraction | None]:
    """The middles of equal parts, since a film's very ends are often black."""
    if not (info.seekable and info.duration):
        return [None]
    pixels = min(info.width, _WIDEST) * min(info.height, _TALLEST)
    affordable = min(max(_PIXELS // (RUN * pixels), _FEWEST_RUNS), _MOST_RUNS)
    if (count := min(affordable, int(info.duration * info.rate) // RUN)) < 2:
        return [None]
    part, lead = info.duration / count, Fraction(RUN, 2) / info.rate
    return [info.start + part * (number + Fraction(1, 2)) - lead for number in range(count)]


def _cropped(frame: Frame, place: int) -> Frame:
    picture = frame.picture
    if picture.width * picture.height <= _WIDEST * _TALLEST:
        return frame
    share = (0.5, 0, 1)[place % 3]
    top, left = (
        int(share * max(side - most, 0)) // _GRID * _GRID
        for side, most in ((picture.height, _TALLEST), (picture.width, _WIDEST))
    )
    planes = []
    for plane in picture.planes:
        down, across = -(-picture.height // len(plane)), -(-picture.width // plane.shape[1])
        planes.append(
            plane[top // down :, left // across :][: _TALLEST // down, : _WIDEST // across]
        )
    return replace(frame, picture=picture.with_planes(planes), alpha=None, exact=None)
