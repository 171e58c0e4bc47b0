"""The frames round the one that is being repaired, and their running mean."""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import cv2

from ..canvas import LEVEL
from ..draft import Draft
from ..yuv import Planes
from .mean import RunningMean

LOOKAHEAD = 4
"""A transfer shows a frame at most this often. More that are alike are a still scene."""
# Frames differ if this share of their samples has moved by more than a codec would move them.
_MOVED, _MOVED_SHARE = 14 * LEVEL, 4e-4
_GLANCED_ROWS = 32


@dataclass(frozen=True)
class Moment:
    """A frame, with what the learned stage compares it to."""

    now: Draft
    before: tuple[Draft, ...]
    """The frame before. At the start of a scene, `dust` falls back on the next but one."""
    other: tuple[Draft, ...]
    """The last but one. `dust` takes the next frame, or that one at a scene's end."""
    mean: Planes
    mean_frames: int
    dust: bool


class History:
    """Chooses a frame's neighbours. A repeat has the same dirt, so it takes others."""

    def __init__(self, dust: bool) -> None:
        self._dust = dust
        self._shown: deque[Draft] = deque(maxlen=3)
        """The last of each run of repeats."""
        self._mean, self._repeats = RunningMean(), 0

    def skip(self) -> None:
        """Let a frame pass unseen. The earlier ones are then too old to be its successor's."""
        self._shown.clear()

    def advance(self, now: Draft, ahead: Sequence[Draft] = ()) -> Moment:
        """The moment holds until the next call."""
        self._repeats = self._repeats + 1 if self._shown and alike(self._shown[-1], now) else 0
        repeated = self._shown.pop() if 0 < self._repeats < LOOKAHEAD else None
        earlier = [*reversed(self._shown), *filter(None, [repeated])]
        self._shown.append(now)
        self._mean.add(now.repaired)
        before, other = earlier[:1], earlier[1:2] or earlier[:1] * bool(repeated)
        if self._dust:
            later = changes([now, *ahead])
            if not later and self._repeats + len(ahead) >= LOOKAHEAD:
                later = [*ahead][-1:]
            distinct = [each for each in earlier if each is not repeated]
            before, other = distinct[:1] + later[1:2], later[:1] + distinct[1:2]
        mean = self._mean.planes, self._mean.frames
        return Moment(now, tuple(before), tuple(other), *mean, self._dust)


def changes(drafts: Iterable[Draft]) -> list[Draft]:
    """Those that differ from the one before."""
    return [later for earlier, later in pairwise(drafts) if not alike(earlier, later)]


def alike(one: Draft, other: Draft) -> bool:
    """Whether two frames show the same, but for a codec's errors. A glance settles most cases."""
    if one.seen == other.seen:
        return True
    first, second = (each.seen[each.picture.colour == "rgb"].picture for each in (one, other))
    for step in 1 + len(first) // _GLANCED_ROWS, 1 + len(first) // (8 * _GLANCED_ROWS):
        moved = (cv2.absdiff(first[::step], second[::step]) > _MOVED).sum()
        if moved * step > _MOVED_SHARE * first.size:
            return False
    return True
