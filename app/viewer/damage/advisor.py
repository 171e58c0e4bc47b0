"""Finds out what damage the open source has, as `desalt inspect` does, and applies the advice."""

import logging
from collections import Counter, deque
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from threading import Event

from desalt.filters.stage import Leftover

from ...errors import DesaltError
from ...frame import Frame
from ...inspection.findings import Damage, DamageReport, Sighting, advised
from ...inspection.sampling import RUN, inspect, inspect_runs
from ...media.read.source import open_source
from ...playback.display_frame import DisplayFrame
from ...playback.events import Opened
from ...stream.hints import common
from .. import choices
from ..state import State
from ..state_parts import Diagnosis
from ..store import Store
from .scan import DamageScan

_FRAMES = 25

_log = logging.getLogger(__name__)


def has_advice(state: State) -> bool:
    """Whether there is damage that the settings could remove and do not."""
    return advised(state.settings, state.diagnosis.damage) != state.settings


class Advisor:
    """A file is sampled from end to end, and a live source is judged by some frames in play.

    What the filter itself reports later, in play or in the scan, is added to that.
    """

    def __init__(self, store: Store, scan: DamageScan) -> None:
        self._store, self._scan, self._stop = store, scan, Event()
        self._recent: deque[tuple[Leftover, ...]] = deque(maxlen=_FRAMES)
        self._played: list[Frame] | None = []
        """None once this source's inspection has begun."""
        store.watch(lambda state: state.source, self._forget)

    def apply(self) -> None:
        state = self._store.state
        choices.use_filter(self._store, advised(state.settings, sorted(state.diagnosis.damage)))

    def note(self, shown: DisplayFrame) -> None:
        if shown.final and not shown.has_original:
            if noise := shown.result.noise:
                self._recent.append(noise.left)
                if shown.sides[0].settings.filter != "dust":  # whose repairs may be of dirt
                    sighting = Sighting.of(shown.result, Fraction(0))
                    self._add([each for each in sighting.damage if each == "impulses"])
            if self._played is not None and shown.pace and not self._store.state.is_file:
                self._played = [*self._played[1 - RUN :], shown.result.original]

    def poll(self) -> None:
        state, scan = self._store.state, self._scan
        seen = Counter(kind for left in self._recent for kind in left)
        self._add(common(seen, _FRAMES if state.moves else 1))
        self._add(common(scan.left, max(scan.measured, _FRAMES)))
        if self._played is None or not (state.source and _is_wanted(state)):
            return
        if state.is_file:
            self._begin(partial(_inspect_file, state.source, self._stop))
        elif len(self._played) == RUN:
            self._begin(partial(inspect_runs, [self._played], state.source.info.start, self._stop))

    def close(self) -> None:
        """It starts no more inspections of this source."""
        self._stop.set()
        self._played = None

    def _forget(self, _: object) -> None:
        self.close()
        self._stop, self._played = Event(), []
        self._recent.clear()
        self._store.set(diagnosis=Diagnosis())

    def _add(self, damage: Sequence[Damage]) -> None:
        if not (seen := self._store.state.diagnosis.seen).issuperset(damage):
            self._store.set(seen=seen.union(damage))

    def _begin(self, work: Callable[[], DamageReport]) -> None:
        def guarded() -> DamageReport | None:
            try:
                return work()
            except DesaltError as error:  # play meets it too, and tells the user
                _log.info("the inspection has stopped: %s", error)
                return None

        self._played = None
        self._store.set(checking=True)
        self._store.in_background(guarded, partial(self._finished, self._stop))

    def _finished(self, stop: Event, findings: DamageReport | None) -> None:
        if not stop.is_set():
            self._store.set(checking=False, findings=findings)


def _is_wanted(state: State) -> bool:
    """It costs seconds of the processor, so only while it can be read, and after any compile."""
    chrome = state.chrome
    is_in_sight = chrome.panel and not (chrome.experimenting or chrome.full_screen)
    return is_in_sight and not state.opening and bool(state.shown and state.shown.ready)


def _inspect_file(source: Opened, stop: Event) -> DamageReport:
    with open_source(source.request.name, source.request.mode, stop) as opened:
        return inspect(opened, stop)
