"""One plane's way through the dense stage, and what is remembered of it."""

from collections.abc import Callable
from math import log2

import cv2
import numpy as np

from ...picture import Array
from ...threads import over_bands
from ..canvas import LIMIT, MISSING, Canvas
from ..estimate.bars import Bars, find_bars
from ..estimate.impulses import NOTHING_FOUND, ImpulseEstimate, ImpulseEstimator, Regime
from ..motion.search import Match, Motion
from ..motion.warp import shift, warp
from . import tint
from .backdrop import draw_backdrop
from .mend import Evidence, mend
from .tile import FULL_CONFIDENCE

# How far the odds of damage move, in bits or nats, when the sensitivity doubles.
_SUSPICION_STEP = 1.5


def suspicion_of(sensitivity: float) -> float:
    return _SUSPICION_STEP * log2(sensitivity)


class PlaneRestorer:
    """For each frame call `observe` and `repair`; then read `result`."""

    def __init__(
        self,
        shape: tuple[int, ...],
        sensitivity: float,
        fast: bool,
        stagger: int = 0,
        leaves: Callable[[ImpulseEstimate], bool] = lambda _: False,
    ) -> None:
        """Give each plane another `stagger`, so that their estimates fall in different frames.

        `leaves` says which noise is not for this stage.
        """
        self._leaves = leaves
        self.fast, self._suspicion = fast, suspicion_of(sensitivity)
        self.seen = self.result = Canvas(*shape)
        self._seen_before = self._result_before = self._working = self._confidence = self.seen
        self._estimator = ImpulseEstimator(sensitivity, stagger)
        self._motion = Motion(shape[0], shape[1], fast)
        self.guide: PlaneRestorer | None = None
        """A plane of the same size, whose motion serves for this one."""
        self.estimate = self._estimate_before = NOTHING_FOUND
        self._frames, self._followed = 0, False
        self._bars: Bars | None = None
        self._median: Canvas | None = None
        self._match: Match | None = None

    def observe(self, seen: Canvas, prompted: bool = False) -> None:
        """`prompted` says that another plane of this picture has outliers."""
        self._frames += 1
        self._seen_before, self._result_before = self.seen, self.result
        self._estimate_before, self._match = self.estimate, None
        found = self._estimator.estimate(seen, self.seen if self._frames > 1 else None, prompted)
        found = NOTHING_FOUND if self._leaves(found) else found
        self.seen = self.result = self._working = seen
        self.estimate, self._bars, self._median = found, None, None
        if found.regime is Regime.OUTLIERS:
            self._median = seen.blank()
            over_bands(_median, len(seen.data), seen.data, self._median.data)
        elif found.regime is Regime.EXTREMES:
            if found.scatter:
                self._working = seen.blank()
                self._working.data[:] = found.scatter.snap(seen.data)
            self._bars = None if found.boxes else find_bars(self._working, found)
        if self._bars:
            self._working = self._bars.hidden(self._working)
            self._result_before = self._bars.hidden(self._result_before)

    def repair(self) -> Evidence | None:
        """Return what the repair drew on, which is what the networks are fitted to."""
        if self.estimate.regime is Regime.CLEAN:
            return None
        evidence = self._for_outliers(self._median) if self._median else self._for_extremes()
        self._followed = False
        self.result, self._confidence = self.seen.blank(), self.seen.blank()
        if self.estimate.boxes:
            self.result.copy_from(self.seen)
            self._confidence.data[:] = FULL_CONFIDENCE
        mend(evidence, self._suspicion, self.result, self._confidence)
        if self.estimate.regime is Regime.EXTREMES:
            self._confidence.mirror()
        if self.estimate.scatter:  # true black and white keep their own values
            np.copyto(
                self.result.data, self.seen.data, where=self.result.data == self._working.data
            )
        if self._bars:
            self._bars.paint(self.result)
        return evidence

    def follow(self, green: Canvas) -> None:
        """In place of `repair`, for an estimate that `tint.suits`."""
        self.result = tint.repair(self.seen, green, self.estimate.levels)
        self._followed = True

    def _for_extremes(self) -> Evidence:
        found, past = self.estimate, self._past()
        # Holes this small need no backdrop, and confidence counts mostly where nothing moves.
        shortcut = self.fast and past and not (found.heavy or found.clipped)
        if past and shortcut:
            rough = past
        else:
            rough = self.seen.blank()
            draw_backdrop(self._working, found.levels, found.shares, rough)
        confidence = self.seen.blank()
        if not past or self._estimate_before.regime is not Regime.EXTREMES or self._followed:
            confidence.data[:] = FULL_CONFIDENCE if past else 0
        elif shortcut:
            confidence = self._confidence
        else:
            shift(self._confidence, self.match().vectors, confidence)
        seen = self._working
        return Evidence(found, seen, rough, past or rough, bool(past), self.fast, confidence)

    def _for_outliers(self, median: Canvas) -> Evidence:
        found, past = self.estimate, self._past()
        if not past or found.fixed:  # the last input has the same impulses, so it proves nothing
            earlier = past or median
        elif self.fast:  # it matters most where the picture is still
            earlier = self._seen_before
        else:
            earlier = self.seen.blank()
            shift(self._seen_before, self.match().vectors, earlier)
        seen = self._without_overflows()
        return Evidence(found, seen, median, past or median, bool(past), self.fast, None, earlier)

    def _without_overflows(self) -> Canvas:
        """Impulses far beyond deep data all clamp to one value, and would vouch for each other."""
        sides = zip(self.estimate.levels, self.estimate.shares, strict=True)
        overflows = [level for level, share in sides if abs(level) == LIMIT and share]
        if self.estimate.clipped or not overflows:
            return self.seen
        marked = self.seen.copy()
        marked.data[np.isin(marked.data, overflows)] = MISSING
        return marked

    def match(self) -> Match:
        """Found on demand, since clean footage has no use for it."""
        if self.guide is not None:
            return self.guide.match()
        if self._match is None:
            pictures, found = (self._working, self._result_before), self.estimate
            if found.regime is Regime.OUTLIERS:
                self._match = self._motion.match(*pictures, median=self._median, scarce=found.heavy)
            else:
                self._match = self._motion.match(*pictures, found.levels, scarce=found.heavy)
        return self._match

    @property
    def motion(self) -> Array | None:
        """The vectors of this frame's match, if there was one, and within a scene."""
        return self._match.vectors if self._match and self._match.same_scene else None

    def has_past(self) -> bool:
        return self._frames > 1 and self.match().same_scene

    def _past(self) -> Canvas | None:
        """The last output, moved onto this frame, unless it showed another scene."""
        if not self.has_past():
            return None
        past = self.seen.blank()
        warp(self._result_before, self.match().vectors, past, self.fast)
        return past


def _median(data: Array, target: Array, top: int, bottom: int) -> None:
    """Of 3x3 samples. OpenCV would repeat a band's edge rows, so those are done again."""
    cv2.medianBlur(data[top:bottom], 3, target[top:bottom])
    for row in {max(top, 1), min(bottom, len(data) - 1) - 1}:
        target[row] = cv2.medianBlur(data[row - 1 : row + 2], 3)[1]
