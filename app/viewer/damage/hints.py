"""Offers the remedy for what the filter has seen and left, one at a time."""

from collections import Counter, deque

from desalt.filters.stage import Leftover

from ...playback.display_frame import DisplayFrame
from ...stream.hints import SEEN, leftovers
from ..store import Store
from .scan import DamageScan

_FRAMES = 25


class Hints:
    """Judges by the latest frames shown, and by the scan, which skips none however slow play is.

    A hint stays until its remedy is in use. One that is dismissed is over for this source.
    """

    def __init__(self, store: Store, scan: DamageScan) -> None:
        self._store, self._scan = store, scan
        self._recent: deque[tuple[Leftover, ...]] = deque(maxlen=_FRAMES)
        self._dismissed: set[Leftover] = set()
        store.watch(lambda state: state.source, lambda _: self._dismissed.clear())
        store.watch(lambda s: (s.source, s.settings.filter, s.settings.noises), self._forget)
        store.watch(lambda state: state.settings, lambda _: self.poll())

    def note(self, shown: DisplayFrame) -> None:
        if shown.result.noise and not (shown.draft or shown.has_original):
            self._recent.append(shown.result.noise.left)

    def dismiss(self) -> None:
        if hint := self._store.state.hint:
            self._dismissed.add(hint)
            self.poll()

    def _forget(self, _: object) -> None:
        self._recent.clear()
        self._store.set(hint=None)

    def poll(self) -> None:
        state = self._store.state
        seen = Counter(kind for left in self._recent for kind in left)
        if state.hint:
            seen[state.hint] = _FRAMES
        left = leftovers(seen, _FRAMES if state.moves else 1, state.applied)
        left += leftovers(self._scan.left, max(self._scan.measured, _FRAMES), state.applied)
        hint = next((kind for kind in SEEN if kind in left and kind not in self._dismissed), None)
        if hint != state.hint:
            self._store.set(hint=hint)
