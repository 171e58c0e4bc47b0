"""A frame or a field in 4:2:0, as it came and as it was repaired, and its neighbours in time."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial

import cv2

from ...picture import Array
from ..canvas import LEVEL, MARGIN, Canvas
from ..motion.blocks import COARSER as COARSER
from ..motion.search import shrink
from ..yuv import Planes
from .lines import Uprights

MOST_REPEATS = 4
"""A transfer shows a frame at most this often. More that are alike are a still scene."""

# Frames differ if this share of their samples has moved by more than a codec would move them.
_MOVED, _MOVED_SHARE = 14 * LEVEL, 4e-4
_SAMPLED_ROWS = 32


class Moment:
    def __init__(self, now: Planes, seen: Planes | None = None) -> None:
        self.now = now
        """After the dense stage."""
        self.seen = seen or now
        """Before it, where its impulses were smeared."""
        self.motion: Array | None = None
        """The vectors to its nearest earlier neighbour, if those are known already."""
        self.output = now
        self._smaller: dict[int, Moment] = {}

    @cached_property
    def fields(self) -> tuple["Moment", "Moment"]:
        return self._derived(lambda p: _field(p, 0)), self._derived(lambda p: _field(p, 1))

    def smaller(self, times: int = COARSER) -> "Moment":
        if times not in self._smaller:
            self._smaller[times] = self._derived(partial(shrunk, times=times))
        return self._smaller[times]

    def start_smaller(self, times: int) -> "Moment":
        """The smaller moment, to go on from what has been repaired at this size."""
        if self.output is not self.now:
            self._smaller[times] = Moment(shrunk(self.output, times))
        return self.smaller(times)

    @cached_property
    def uprights(self) -> Uprights:
        return Uprights.of(self.now[0])

    def _derived(self, derive: Callable[[Planes], Planes]) -> "Moment":
        moment = Moment(derive(self.now), None if self.seen is self.now else derive(self.seen))
        if self.output is not self.now:
            moment.output = derive(self.output)
        return moment


def distinct(now: Moment, others: Iterable[Moment], repeats: int = 0) -> Iterator[Moment]:
    """Of the moments that lead away from `now`, those that are no repeat: a repeat has its dirt.

    `repeats` is how many are known on the other side.
    """
    last = now
    for other in others:
        repeats += 1
        if repeats >= MOST_REPEATS or not alike(last.seen[0], other.seen[0]):
            last, repeats = other, 0
            yield other


def alike(one: Canvas, other: Canvas) -> bool:
    """Whether two planes show the same, but for a codec's errors. A few rows settle most cases."""
    first, second = one.picture, other.picture
    for step in 1 + len(first) // _SAMPLED_ROWS, 1 + len(first) // (8 * _SAMPLED_ROWS):
        moved = (cv2.absdiff(first[::step], second[::step]) > _MOVED).sum()
        if moved * step > _MOVED_SHARE * first.size:
            return False
    return True


def shrunk(planes: Planes, times: int = COARSER) -> Planes:
    smaller = tuple(Canvas(-(-each.height // times), -(-each.width // times)) for each in planes)
    for plane, small in zip(planes, smaller, strict=True):
        if times == COARSER:  # OpenCV is quick only by halves
            shrink(plane, small)
        else:
            whole = plane.data[MARGIN:, MARGIN:][: times * small.height, : times * small.width]
            cv2.resize(whole, (small.width, small.height), small.picture, 0, 0, cv2.INTER_AREA)
            small.mirror()
    return smaller


def _field(planes: Planes, parity: int) -> Planes:
    """Both get one size, with rows from the margin if need be."""
    chroma_rows = -(-planes[0].height // 4)
    return tuple(
        Canvas.of(plane.data[MARGIN + parity :: 2, MARGIN : MARGIN + plane.width][:rows])
        for plane, rows in zip(planes, (2 * chroma_rows, chroma_rows, chroma_rows), strict=False)
    )


def woven(top: Planes, bottom: Planes, like: Planes) -> Planes:
    planes = tuple(each.blank() for each in like)
    for plane, *fields in zip(planes, top, bottom, strict=True):
        for parity, field in enumerate(fields):
            rows = plane.picture[parity::2]
            rows[:] = field.picture[: len(rows)]
        plane.mirror()
    return planes
