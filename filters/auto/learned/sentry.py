"""Shows the network the parts that the patrol chooses, and says when all must be searched."""

from functools import partial

from ...threads import run_all
from ..budget import Budget
from ..motion.flow import moved_by_flow
from ..network import Windows
from .evidence import MOST_DEMAND, Evidence
from .features import Views, views_of
from .findings import Findings, are_grain
from .history import Moment
from .patrol import Patrol

# Where other work takes most of the time, it looks only this often.
_BUSY_PERIOD, _BUSY_TURN = 4, 2


class Sentry:
    def __init__(
        self, patrol: Patrol, evidence: Evidence, budget: Budget, suspicion: float
    ) -> None:
        self._patrol, self._evidence, self._budget = patrol, evidence, budget
        self._certain, self._last_find = MOST_DEMAND - suspicion, -_BUSY_PERIOD
        self._prepared: list[Views] = []

    @property
    def has_turn(self) -> bool:
        """Whether to look even in a busy frame."""
        return self._patrol.frames % _BUSY_PERIOD == _BUSY_TURN

    def wakes(self, moment: Moment) -> bool:
        busy = moment.now.noisy_samples or self._budget.degrains
        if busy and not self.has_turn:
            return False
        if self._budget.hurried and not (busy or self._prepared):  # half the work in each frame
            self._prepared = self._parts(moment)
            return False
        if not (found := self.finds(moment)):
            return False
        # A search stalls play, so in a hurry a doubtful find needs a second soon after.
        again = self._patrol.frames - self._last_find <= _BUSY_PERIOD
        self._last_find = self._patrol.frames
        if wakes := again or self._budget.network == "large" or self._is_certain(found):
            self._patrol.suspect(slice(None))  # or the search would pass over this very part
        return wakes

    def finds(self, moment: Moment) -> Findings | None:
        parts, self._prepared = self._prepared or self._parts(moment), []
        for found in run_all([partial(self._findings, views) for views in parts]):
            if not moment.now.noisy_samples and are_grain([found]):
                break
            self._evidence.note_leftovers(found.suspects, found.specks, MOST_DEMAND)
            if self._is_certain(found) or self._evidence.spreads([found]):
                return found
        return None

    def _parts(self, moment: Moment) -> list[Views]:
        self._patrol.glance(moment)
        parts = (self._patrol.likeliest_part(moment) for _ in range(self._budget.patrols))
        return [views_of(part, [moved_by_flow] * 2) for part in parts if part]

    def _findings(self, views: Views) -> Findings:
        windows = Windows.covering(views.now[0].height, views.now[0].width)
        return Findings.of(self._budget.network, views, windows)

    def _is_certain(self, found: Findings) -> bool:
        return bool((found.suspects.proof > self._certain).any())
