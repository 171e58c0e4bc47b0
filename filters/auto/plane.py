"""One plane's way through `auto`, and what is remembered of it."""

from math import log2

import cv2
import numpy as np

from ..picture import Array, Plane
from ..threads import over_bands
from .backdrop import draw_backdrop
from .canvas import MISSING, Canvas, Scale
from .dashes import Dashes
from .mend import Evidence, mend, mend_marks
from .motion import Match, Motion
from .spots import Spots
from .survey import NOTHING_FOUND, Regime, Surveyor
from .warp import shift, warp

# Under heavy noise, rare damage is looked for only this often, until some is found.
_PATROL_FRAMES = 8
# Under noise heavier than this, repairs that went wrong would pass for rare damage.
_MOST_PATROLLED_DENSITY = 0.35
# How far the odds of damage move, in bits or nats, when the sensitivity doubles.
_SUSPICION_STEP = 1.5


def suspicion_of(sensitivity: float) -> float:
    return _SUSPICION_STEP * log2(sensitivity)


class PlaneRestorer:
    """For each frame call `observe`, `repair_dense` and `repair_sparse`; then read `result`."""

    def __init__(self, height: int, width: int, scale: Scale, sensitivity: float) -> None:
        self.scale = scale
        self.suspicion = suspicion_of(sensitivity)
        self.seen, self._seen_before = Canvas(height, width), Canvas(height, width)
        self.result, self._result_before = (Canvas(height, width, reference=True) for _ in range(2))
        self._rough, self._past, self._memory, self._confidence, self._heights = (
            self.seen.blank() for _ in range(5)
        )
        self._surveyor = Surveyor(sensitivity)
        self._motion = Motion(height, width)
        self.spots, self.dashes = Spots(height, width), Dashes()
        self.guide: PlaneRestorer | None = None
        """A plane of the same size, whose motion serves for this one."""
        self.survey = NOTHING_FOUND
        self.found: dict[str, int] = {}
        """How many samples each kind of rare damage has in this frame."""
        self._frames = 0
        self._match: Match | None = None
        self._warped = False

    def observe(self, plane: Plane, prompted: bool = False) -> None:
        """`prompted` says that another plane of this picture has outliers."""
        self._frames += 1
        self.seen, self._seen_before = self._seen_before, self.seen
        self.result, self._result_before = self._result_before, self.result
        self.seen.draw(plane, self.scale)
        self.survey = self._surveyor.survey(
            self.seen, self._seen_before if self._frames > 1 else None, prompted
        )
        self._match, self._warped = None, False

    def _gather(self) -> Evidence:
        found, outliers = self.survey, self.survey.regime is Regime.OUTLIERS
        if outliers:
            over_bands(_median, len(self.seen.data), self.seen.data, self._rough.data)
        else:
            draw_backdrop(self.seen, found.levels, found.shares, self._rough)
        past = self.past()
        if past is None:
            self._memory.data[:] = self._rough.data if outliers else 0
            return Evidence(found, self.seen, self._rough, self._rough, self._memory, False)
        if outliers and found.fixed:  # the last input has the same impulses, so it is no witness
            return Evidence(found, self.seen, self._rough, past, past, True)
        self._confidence.mirror()
        shift(
            self._seen_before if outliers else self._confidence, self.match().vectors, self._memory
        )
        return Evidence(found, self.seen, self._rough, past, self._memory, True)

    def repair_dense(self) -> Evidence | None:
        """Return what the repair drew on, which is what the networks are fitted to."""
        if self.survey.regime is Regime.CLEAN:
            self.result.copy_from(self.seen)
            return None
        evidence = self._gather()
        mend(evidence, self.suspicion, self.result, self._confidence)
        return evidence

    def repair_sparse(self) -> None:
        self.found = {}
        now = self.seen
        if self.survey.regime is not Regime.CLEAN:
            alert = self.spots.tribunal.alert or self.dashes.tribunal.alert
            due = alert or self._frames % _PATROL_FRAMES == 2
            if not due or self.survey.density > _MOST_PATROLLED_DENSITY:
                return
            now = self._rough
            now.copy_from(self.result)
        marks = {
            "spots": self.spots.tribunal.convict(
                self.spots.examine(now, self._heights), self.suspicion
            )
        }
        any_suspect = self.dashes.screen(
            now, self._result_before if self._frames > 1 else None, self._heights
        )
        hearing = self.dashes.examine(now, self.past() if any_suspect else None, self._heights)
        marks["dashes"] = self.dashes.tribunal.convict(hearing, self.suspicion)
        self.found = {kind: len(places) for kind, places in marks.items() if len(places)}
        if self.found:
            mend_marks(
                now, np.concatenate(list(marks.values())), self.past(), self._heights, self.result
            )

    def match(self) -> Match:
        """Found on demand, since clean footage has no use for it."""
        if self.guide is not None:
            return self.guide.match()
        if self._match is None:
            outliers = self.survey.regime is Regime.OUTLIERS
            ignored = (MISSING, MISSING) if outliers else self.survey.levels
            calm = self._rough if outliers else self.seen
            self._match = self._motion.match(self.seen, self._result_before, ignored, calm)
        return self._match

    def has_past(self) -> bool:
        return self._frames > 1 and self.match().same_scene

    def past(self) -> Canvas | None:
        """The last output, moved onto this frame, unless it showed another scene."""
        if not self.has_past():
            return None
        if not self._warped:
            warp(self._result_before, self.match().vectors, self._past)
            self._warped = True
        return self._past


def _median(data: Array, target: Array, top: int, bottom: int) -> None:
    """Of 3x3 samples. OpenCV would repeat a band's edge rows, so those are done again."""
    cv2.medianBlur(data[top:bottom], 3, target[top:bottom])
    for row in {max(top, 1), min(bottom, len(data) - 1) - 1}:
        target[row] = cv2.medianBlur(data[row - 1 : row + 2], 3)[1]
