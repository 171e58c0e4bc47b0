"""Finds out what the repair has left, so that the user can be told what to try."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from ...stage import Leftover
from ..analysis.moment import COARSER, Moment, distinct
from .decide import Finds
from .repairer import Repairer, Start
from .views import KINDS, RepairMode

# The first frames are all tried as `dust` would take them, and then one in so many.
_FIRST_TRIALS, _TRIAL_PERIOD = 4, 13
# A larger frame is tried shrunk.
_MOST_TRIED_PIXELS = 450_000
# A frame adds at most two spots to a count. Counts fade, and are reported from this size.
_MOST_IN_A_FRAME, _MEMORY, _REPORTED = 2, 0.8, 2.5


class Leftovers:
    def __init__(self, mode: RepairMode, start: Start) -> None:
        self._mode, self._start, self._frames = mode, start, 0
        self._trials: dict[tuple[int, int], Repairer] = {}
        self._counts: dict[Leftover, float] = {"specks": 0, "scratches": 0, "fixed": 0, "faint": 0}

    @property
    def left(self) -> tuple[Leftover, ...]:
        return tuple(name for name, count in self._counts.items() if count > _REPORTED)

    def note(self, finds: Finds, moments: Iterator[Moment]) -> None:
        """Take a frame's finds. The moments are that frame and those before it, going back."""
        missed = dict(zip(KINDS, finds.missed, strict=True))
        self._count("fixed", missed.pop("hot pixels"))
        del missed["smeared impulses"]  # those are many or none, and their near misses are grain
        self._count("faint", sum(missed.values()))
        self._frames += 1
        due = self._frames <= 2 + _FIRST_TRIALS or self._frames % _TRIAL_PERIOD == 0
        if due and not self._mode.scratches and (tried := self._tried(moments)):
            repaired = dict(zip(KINDS, tried.repaired, strict=True))
            self._count("specks", (repaired["dust"] + repaired["blocks"]) * (not self._mode.dust))
            self._count("scratches", repaired["scratches"])

    def _count(self, name: Leftover, spots: float) -> None:
        self._counts[name] = _MEMORY * self._counts[name] + min(spots, _MOST_IN_A_FRAME)

    def _tried(self, moments: Iterator[Moment]) -> Finds | None:
        """What `dust` finds in the last output but one, which now has a frame on each side."""
        latest = next(moments)
        three = [Moment(each.output) for each in (latest, *islice(distinct(latest, moments), 2))]
        if len(three) < 3:
            return None
        mode = RepairMode(dust=True, scratches=True)
        while three[0].now[0].picture.size > _MOST_TRIED_PIXELS:
            three, mode = (
                [each.smaller() for each in three],
                replace(mode, shrunk=mode.shrunk * COARSER),
            )
        shape = three[0].now[0].height, three[0].now[0].width
        if shape not in self._trials:
            self._trials[shape] = self._start(shape, mode)
        return self._trials[shape].repair(three[1], three[2:], three[:1])[0]
