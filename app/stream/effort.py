"""Chooses a filter's effort for frames that wait on the clock."""

import logging
from collections import deque

BEST, REALTIME = "best", "realtime"

_FRAMES, _TOO_MANY = 8, 5  # so that neither loading nor a hiccup counts as slowness
_IN_A_ROW, _HOPELESS = 3, 3  # fewer will do, if each takes this many times its budget
_SHARE = 0.8  # of a frame's time: decoding, drawing and encoding need the rest

_log = logging.getLogger(__name__)


class Governor:
    """Chooses an effort from the time that frames take.

    `best` while that keeps up, and `realtime` from then on. It never goes back.
    """

    def __init__(self) -> None:
        self.effort = BEST
        self._late: deque[bool] = deque(maxlen=_FRAMES)
        self._hopeless = 0

    def observe(self, seconds: float, budget: float, dropping: bool = False) -> None:
        """Hear what a frame took, what it may take, and whether the one before was dropped."""
        self._late.append(dropping or seconds > _SHARE * budget)
        self._hopeless = self._hopeless + 1 if seconds > _HOPELESS * budget else 0
        if self.effort == BEST and (sum(self._late) >= _TOO_MANY or self._hopeless >= _IN_A_ROW):
            _log.info("best takes %.0f of a frame's %.0f ms", 1000 * seconds, 1000 * budget)
            self.effort = REALTIME
