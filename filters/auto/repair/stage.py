"""Repairs a run of frames, whole or field by field, and says what it took and what it left."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np

from ...stage import Leftover
from ..analysis.moment import MOST_REPEATS, Moment, alike, distinct, woven
from ..budget import Budget
from ..canvas import Canvas
from ..draft import Draft
from ..network.runtime import Network
from ..network.tiles import tiles
from ..yuv import Planes, from_420
from .decide import NO_FINDS, Finds
from .leftovers import Leftovers
from .repairer import Repairer, ShrunkenRepairer
from .views import CELLS, KINDS, RepairMode

_MEMORY, _NAMED_SHARE = 0.9, 0.6
# In a smaller picture the network would see mostly its mirror images.
_LEAST_SIDE = 12

_CROWDED_OUT = (
    "At this size, realtime has no time for the repair network beside {}, "
    "so other damage stays. The effort best takes it."
)
_SHRUNKEN = (
    "At this size, realtime looks for dirt in a shrunken frame, so the finest specks stay. "
    "The effort best takes them."
)
_TOO_LARGE = (
    "At this size, realtime shows the repair network only the likeliest parts of each frame, "
    "so damage that is everywhere stays in part. The effort best takes it."
)


@dataclass(frozen=True)
class Repairs:
    planes: Planes
    kinds: tuple[str, ...] = ()
    share: float = 0
    """Of the samples that were damaged."""
    left: tuple[Leftover, ...] = ()
    note: str = ""


class RepairStage:
    def __init__(
        self, mode: RepairMode, suspicion: float, budget: Budget, network: Network
    ) -> None:
        self._start = partial(Repairer, suspicion=suspicion, budget=budget, network=network)
        self._mode, self._budget = mode, budget
        self._repairers: dict[int | None, Repairer | ShrunkenRepairer] = {}
        """For whole frames, and for each field."""
        self._earlier: deque[Draft] = deque(maxlen=MOST_REPEATS + 1)
        self._leftovers, self._kinds = Leftovers(mode, self._start), np.zeros(len(KINDS))
        self._frames, self._shrinks = 0, budget.dust_shrinks if mode.dust else 1

    def repair(self, draft: Draft, later: Sequence[Draft], combed: bool) -> Repairs:
        earlier, self._frames = list(self._earlier), self._frames + 1
        self._earlier.appendleft(draft)
        if rival := self._budget.crowded_out_by(draft, self._mode.dust):
            return Repairs(draft.repaired, note=_CROWDED_OUT.format(rival))
        rests = (self._frames - 1) % self._budget.idle_period and not self._mode.dust
        tiny = min(draft.luma.picture.shape) < _LEAST_SIDE
        if (
            draft.graphics
            or tiny
            or (rests and all(each.idle for each in self._repairers.values()))
        ):
            return Repairs(draft.repaired, left=self._leftovers.left)
        moment, parities = draft.moment, (0, 1) if combed else (None,)
        finds = sum((self._repair(each, draft, earlier, later) for each in parities), NO_FINDS)
        if combed and any(each.output is not each.now for each in moment.fields):
            moment.output = woven(moment.fields[0].output, moment.fields[1].output, moment.now)
        self._leftovers.note(finds, (_part(each, parities[0]) for each in [draft, *earlier]))
        planes, pixels = draft.repaired, moment.now[0].picture.size
        if moment.output is not moment.now:
            planes = from_420(moment.output, moment.now, planes, draft.picture.colour)
        note = self._left_out(moment.now[0]) if finds.damaged else ""
        return Repairs(
            planes, self._named(finds), finds.damaged / pixels, self._leftovers.left, note
        )

    def repeat(self) -> None:
        """The last frame is shown again."""
        self._earlier.appendleft(self._earlier[0])

    def _repair(
        self, parity: int | None, draft: Draft, earlier: Sequence[Draft], later: Sequence[Draft]
    ) -> Finds:
        moment = _part(draft, parity)
        if parity not in self._repairers:
            mode = replace(self._mode, measured=draft.scales[0].stretched)
            self._repairers[parity] = self._repairer(moment.now[0], mode)
        backs, forths = ((_part(each, parity) for each in side) for side in (earlier, later))
        before = list(islice(distinct(moment, backs), 1 + self._mode.dust))
        if draft.finished and before and before[0] is earlier[0].moment:
            moment.motion = draft.motion  # sharp impulses did not mislead its search
        still = bool(later and before) and alike(before[0].seen[0], moment.seen[0])
        after = distinct(moment, forths, (MOST_REPEATS - len(later)) * still)
        return self._repairers[parity].repair(moment, before, after)[0]

    def _repairer(self, luma: Canvas, mode: RepairMode) -> Repairer | ShrunkenRepairer:
        if self._shrinks == 1:
            return self._start((luma.height, luma.width), mode)
        return ShrunkenRepairer((luma.height, luma.width), mode, self._shrinks, self._start)

    def _left_out(self, luma: Canvas) -> str:
        if self._shrinks > 1:
            return _SHRUNKEN
        count = len(tiles(luma.height, luma.width, CELLS.side))
        return _TOO_LARGE * (self._budget.tiles(count)[1] < count)

    def _named(self, finds: Finds) -> tuple[str, ...]:
        """The one or two kinds that have lately been repaired most."""
        if not finds.damaged or not finds.repaired.any():
            return ()
        self._kinds = _MEMORY * self._kinds + finds.repaired / finds.repaired.sum()
        least = _NAMED_SHARE * self._kinds.max()
        return tuple(KINDS[n] for n in np.argsort(-self._kinds)[:2] if self._kinds[n] > least)


def _part(draft: Draft, parity: int | None) -> Moment:
    return draft.moment if parity is None else draft.moment.fields[parity]
