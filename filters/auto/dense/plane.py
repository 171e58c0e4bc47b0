"""One plane's way through `auto`, and what is remembered of it."""

from math import log2

import cv2
import numpy as np

from ...picture import Array, Plane
from ...threads import over_bands
from ..canvas import LIMIT, MISSING, NOWHERE, Canvas, Scale
from ..dashes import Dashes
from ..estimate.survey import NOTHING_FOUND, Regime, Surveyor
from ..motion.search import Match, Motion
from ..motion.warp import shift, warp
from ..spots import Spots
from .backdrop import draw_backdrop
from .mend import Evidence, mend, mend_marks

# Under heavy noise, rare damage is looked for only this often, until some is found.
_PATROL_FRAMES, _HURRIED_PATROL_FRAMES = 8, 37
# Under noise heavier than this, repairs that went wrong would pass for rare damage.
_MOST_PATROLLED_DENSITY = 0.35
# How far the odds of damage move, in bits or nats, when the sensitivity doubles.
_SUSPICION_STEP = 1.5


def suspicion_of(sensitivity: float) -> float:
    return _SUSPICION_STEP * log2(sensitivity)


class PlaneRestorer:
    """For each frame call `observe`, `repair_dense` and `repair_sparse`; then read `result`."""

    def __init__(
        self,
        height: int,
        width: int,
        scale: Scale,
        sensitivity: float,
        hurried: bool,
        stagger: int = 0,
    ) -> None:
        """Give each plane another `stagger`, so that their chores fall in different frames."""
        self._patrol_period = _HURRIED_PATROL_FRAMES + stagger if hurried else _PATROL_FRAMES
        self.scale, self.hurried = scale, hurried
        self.suspicion = suspicion_of(sensitivity)
        self.seen, self._seen_before = Canvas(height, width), Canvas(height, width)
        self.result, self._result_before = (Canvas(height, width) for _ in range(2))
        self._rough, self._past, self._memory, self._confidence, self._heights = (
            self.seen.blank() for _ in range(5)
        )
        self._surveyor = Surveyor(sensitivity, stagger)
        self._motion = Motion(height, width, hurried)
        self.spots, self.dashes = Spots(height, width), Dashes()
        self.guide: PlaneRestorer | None = None
        """A plane of the same size, whose motion serves for this one."""
        self.survey = NOTHING_FOUND
        self.found: dict[str, int] = {}
        """How many samples each kind of rare damage has in this frame."""
        self.marks = NOWHERE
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
        past, rough = self.past(), self._rough
        # Holes this small need no backdrop, and confidence counts mostly where nothing moves.
        shortcut = (
            self.hurried and past is not None and not (outliers or found.heavy or found.clipped)
        )
        if past is not None and shortcut:
            rough = past
        elif not outliers:
            draw_backdrop(self.seen, found.levels, found.shares, rough)
        memory = self._memory
        if past is None:
            memory.data[:] = rough.data if outliers else 0
        elif shortcut:
            memory = self._confidence
            self._confidence, self._memory = self._memory, memory
        elif not outliers:
            shift(self._confidence, self.match().vectors, memory)
        elif found.fixed:  # the last input has the same impulses, so it is no witness
            memory = past
        elif self.hurried:  # it matters most where the picture is still
            memory = self._seen_before
        else:
            shift(self._seen_before, self.match().vectors, memory)
        seen = self._without_overflows() if outliers else self.seen
        return Evidence(found, seen, rough, past or rough, memory, past is not None, self.hurried)

    def _without_overflows(self) -> Canvas:
        """Impulses far beyond deep data all clamp to one value, and would vouch for each other."""
        sides = zip(self.survey.levels, self.survey.shares, strict=True)
        overflows = [level for level, share in sides if abs(level) == LIMIT and share]
        if self.survey.clipped or not overflows:
            return self.seen
        self._heights.data[:] = np.where(
            np.isin(self.seen.data, overflows), MISSING, self.seen.data
        )
        return self._heights

    def repair_dense(self) -> Evidence | None:
        """Return what the repair drew on, which is what the networks are fitted to."""
        if self.survey.regime is Regime.CLEAN:
            self.result.copy_from(self.seen)
            return None
        evidence = self._gather()
        mend(evidence, self.suspicion, self.result, self._confidence)
        if self.survey.regime is Regime.EXTREMES:
            self._confidence.mirror()
        return evidence

    def repair_sparse(self, luma: "PlaneRestorer | None" = None) -> None:
        """Chroma is also repaired wherever its `luma` was, for a tint too faint to find."""
        marks = self._patrol()
        self.found = {kind: len(places) for kind, places in marks.items() if len(places)}
        tinted = self.result.places_over(luma.result, luma.marks) if luma else NOWHERE
        self.marks = np.concatenate([tinted, *marks.values()])
        if len(self.marks):
            mend_marks(self.result, self.marks, self.past(), (self._heights, self._memory))

    def _patrol(self) -> dict[str, Array]:
        if self.survey.regime is not Regime.CLEAN:
            alert = self.spots.tribunal.alert or self.dashes.tribunal.alert
            due = alert or self._frames % self._patrol_period == 2
            if not due or self.survey.density > _MOST_PATROLLED_DENSITY:
                return {}
        return {"spots": self._find_spots(), "dashes": self._find_dashes()}

    def _find_spots(self) -> Array:
        return self.spots.tribunal.convict(
            self.spots.examine(self.result, self._heights), self.suspicion
        )

    def _find_dashes(self) -> Array:
        before = self._result_before if self._frames > 1 else None
        self.dashes.screen(self.result, before and self._seen_before, self._heights)
        # Most footage has none, which the last frame shows well enough without its motion.
        if self.dashes.tribunal.dismisses(
            self.dashes.examine(self.result, before, self._heights), self.suspicion
        ):
            return NOWHERE
        return self.dashes.tribunal.convict(
            self.dashes.examine(self.result, self.past(), self._heights), self.suspicion
        )

    def match(self) -> Match:
        """Found on demand, since clean footage has no use for it."""
        if self.guide is not None:
            return self.guide.match()
        if self._match is None:
            pictures, found = (self.seen, self._result_before), self.survey
            if found.regime is Regime.OUTLIERS:
                self._match = self._motion.match(*pictures, median=self._rough, scarce=found.heavy)
            else:
                self._match = self._motion.match(*pictures, found.levels, scarce=found.heavy)
        return self._match

    def has_past(self) -> bool:
        return self._frames > 1 and self.match().same_scene

    def past(self) -> Canvas | None:
        """The last output, moved onto this frame, unless it showed another scene."""
        if not self.has_past():
            return None
        if not self._warped:
            warp(self._result_before, self.match().vectors, self._past, self.hurried)
            self._warped = True
        return self._past


def _median(data: Array, target: Array, top: int, bottom: int) -> None:
    """Of 3x3 samples. OpenCV would repeat a band's edge rows, so those are done again."""
    cv2.medianBlur(data[top:bottom], 3, target[top:bottom])
    for row in {max(top, 1), min(bottom, len(data) - 1) - 1}:
        target[row] = cv2.medianBlur(data[row - 1 : row + 2], 3)[1]
