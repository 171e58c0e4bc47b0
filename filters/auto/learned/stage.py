"""Decides where the network runs, and makes the repairs that it proves.

While footage shows no damage, it only patrols: it looks at one small part of each frame, the most
suspicious that it has not lately cleared. Once it finds damage it looks further. So clean footage
is cheap, and all but untouched.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...stage import Leftover
from ...threads import run_all
from ..budget import SECOND_LOOK_PIXELS, Budget
from ..motion.search import Motion
from ..network import HALO, Windows
from ..packing import add_changes
from ..yuv import Planes, from_420
from . import outputs, polish
from .carry import Carry
from .dashes import Dashes
from .evidence import MOST_DEMAND, Evidence
from .features import Views, views_of
from .findings import Findings, Spots, are_grain
from .history import Moment
from .patrol import Patrol
from .screen import BLOCK
from .sentry import Sentry

_WAKEFUL_FRAMES = 4
_LEAST_WINDOWS, _WINDOWS_PER_FIND = 16, 4
# The weights for film and the network for dashes raise false alarms, so they wait for this demand.
_AMID_MUCH_DAMAGE = -1.0
_SECOND_LOOK = 4 * BLOCK


@dataclass(frozen=True)
class Repairs:
    planes: Planes
    kinds: tuple[str, ...] = ()
    share: float = 0
    """Of the samples that were damaged."""
    left: tuple[Leftover, ...] = ()


class LearnedStage:
    def __init__(
        self, height: int, width: int, suspicion: float, budget: Budget, dust: bool
    ) -> None:
        self._shape, self._suspicion, self._budget = (height, width), suspicion, budget
        self._movers = [Motion(height, width, budget.hurried).moved for _ in range(2)]
        self._patrol, self._evidence = Patrol(height, width), Evidence(suspicion, dust)
        self._found, self._wakeful, self._demand = 0, 1, MOST_DEMAND
        self._sentry = Sentry(self._patrol, self._evidence, budget, suspicion)
        self._carry: Carry | None = None
        self._dashes: Dashes | None = None
        self._hands_over = budget.network == "small" and not (dust and budget.sees_all)
        """Whether the network for dashes works alone, once they abound."""

    def repair(self, moment: Moment) -> Repairs:
        draft, room = moment.now, self._budget.room(moment.now)
        self._patrol.advance()
        if self._dashes and self._hands_over and not draft.graphics and self._dashes_go_on(moment):
            changed, share = self._dashes.repair(moment)
            return self._repairs(changed, moment, (outputs.DASHES,), share)
        dashes, self._dashes = self._dashes, None
        if draft.graphics or not (self._wakeful or self._sentry.wakes(moment)):
            self._carry = None
            return Repairs(draft.repaired, left=self._evidence.leftovers)
        if self._carry and not moment.dust:  # the mean shows these, and motion costs much
            moment = replace(moment, before=(), other=())
        views = views_of(moment, self._movers)
        if moment.dust and self._demand < _AMID_MUCH_DAMAGE and not views.measured:
            views = replace(views, film=True)
        if moment.mean_frames == 1:  # it may be a still, which is worth the wait
            findings = self._look_at_all(views, self._budget.network)
        elif self._carry:
            findings = self._look(views, self._carry.due(room), "large")
        else:
            findings = self._search(views, room)
        if not draft.noisy_samples and are_grain(findings):
            findings = []
        suspects = Spots.of(findings)
        demand = self._demand = self._evidence.weigh(findings)
        self._evidence.note_leftovers(suspects, sum(each.specks for each in findings), demand)
        self._found = int(np.count_nonzero(suspects.proof > max(demand, 0)))
        alert = self._found or self._evidence.widespread
        self._wakeful = _WAKEFUL_FRAMES if alert else max(self._wakeful - 1, 0)
        if not (self._found or self._carry):
            return Repairs(draft.repaired, left=self._evidence.leftovers)
        kinds = self._evidence.name(suspects, demand)
        carries = not self._budget.sees_all and kinds == (outputs.HOT,)
        self._carry = (self._carry or Carry(views.now)) if carries else None
        changed = self._changed(views.now, self._second_look(views, findings) + findings, demand)
        if kinds == (outputs.DASHES,) and demand < _AMID_MUCH_DAMAGE and not views.measured:
            self._dashes = dashes or Dashes(*self._shape)
            if dashes and not self._hands_over:
                changed = dashes.refine(moment, changed)
            elif self._budget.sees_all:
                self._dashes.follow(changed)
        share = sum(each.damaged for each in findings) / self._budget.pixels
        return self._repairs(changed, moment, kinds, share)

    def _repairs(
        self, changed: Planes, moment: Moment, kinds: tuple[str, ...], share: float
    ) -> Repairs:
        draft = moment.now
        planes = from_420(changed, draft.repaired_420, draft.repaired, draft.picture.colour)
        planes = polish.polished(planes, draft, self._budget.best and not moment.dust)
        return Repairs(planes, kinds, share, self._evidence.leftovers)

    def _dashes_go_on(self, moment: Moment) -> bool:
        """Their network cannot tell, so the patrol must still find them, and nothing else."""
        if not self._sentry.has_turn:
            return True
        if found := self._sentry.finds(moment):
            self._wakeful = _WAKEFUL_FRAMES
            return self._evidence.name(found.suspects, 0) == (outputs.DASHES,)
        self._wakeful -= 1
        return self._wakeful > 1

    def _search(self, views: Views, room: int) -> list[Findings]:
        """Look at the likeliest blocks, and at all that there is room for if they show much."""
        affordable, widespread = self._budget.sees_all, self._evidence.widespread
        if not (widespread and affordable):
            side = 3 * BLOCK if affordable else 2 * BLOCK
            most = max(room // side**2, 1)
            few = min(most, _LEAST_WINDOWS + _WINDOWS_PER_FIND * self._found)
            self._patrol.score(views.now[0], views.before[0], views.other[0])
            findings = self._look_round(views, most if widespread else few, side)
            if not (affordable and self._evidence.spreads(findings)):
                return findings
        return self._look_at_all(views, self._budget.whole_network)

    def _look_at_all(self, views: Views, size: str) -> list[Findings]:
        return self._look(views, Windows.covering(*self._shape), size)

    @staticmethod
    def _look(views: Views, windows: Windows, size: str) -> list[Findings]:
        return windows.each_batch(partial(Findings.of, size, views))

    def _look_round(self, views: Views, count: int, side: int) -> list[Findings]:
        corners = self._patrol.likeliest(count) - (side - BLOCK) // 2
        windows = Windows.at(corners, (side, side), self._shape, (side - BLOCK) // 4)
        findings = self._look(views, windows, self._budget.network)
        suspects = Spots.of(findings)
        self._patrol.suspect(suspects.blocks[suspects.proof > outputs.SURE - self._suspicion])
        return findings

    def _second_look(self, views: Views, findings: list[Findings]) -> list[Findings]:
        """Give the large network the most damaged parts of what only the small one has seen."""
        if not findings or findings[0].size == "large" or not self._budget.best:
            return []
        suspects, columns = Spots.of(findings), -(-self._shape[1] // BLOCK)
        places = BLOCK * np.stack(np.divmod(suspects.blocks[suspects.proof > 0], columns), axis=1)
        squares, counts = np.unique(places // _SECOND_LOOK, axis=0, return_counts=True)
        side = _SECOND_LOOK + 2 * HALO
        chosen = squares[np.argsort(-counts, kind="stable")[: SECOND_LOOK_PIXELS // side**2]]
        windows = Windows.at(chosen * _SECOND_LOOK - HALO, (side, side), self._shape)
        return self._look(views, windows, self._budget.network)

    def _changed(self, now: Planes, findings: list[Findings], demand: float) -> Planes:
        """Where windows overlap, the first has the last word."""
        proven = [each for each in findings[::-1] if self._carry or each.suspects.proof.size]
        masks = run_all([partial(each.wanted, demand) for each in proven])
        if self._carry:
            for each, wanted in zip(proven, masks, strict=True):
                self._carry.renew(each.change, wanted, each.windows)
        changed = self._carry.applied(now) if self._carry else tuple(each.copy() for each in now)
        for each, wanted in zip(proven, masks, strict=True):
            add_changes(each.change, wanted, each.windows, now, changed)
        for canvas in changed:
            canvas.mirror()
        return changed
