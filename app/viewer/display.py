"""The frame on the screen, and the figures that go with it."""

from time import perf_counter

from ..playback.display_frame import DisplayFrame
from ..playback.meter import PlayMeter
from .render import shrink
from .store import Store

_READING_SECONDS = 0.25  # figures that changed with every frame could not be read


class Display:
    def __init__(self, store: Store) -> None:
        self._store, self.meter = store, PlayMeter()
        self.latest: DisplayFrame | None = None
        """The display frame on the screen. `state.shown` follows it a few times a second."""
        self._read_at = 0.0
        self._told: set[str] = set()

    def add(self, shown: DisplayFrame, draw_seconds: float) -> None:
        before, self.latest, now = self.latest, shown, perf_counter()
        if before is None:  # any sooner would hold up the window and its first picture
            self._store.in_background(shrink.warm_up, lambda _: None)
        self.meter.add(shown, now, draw_seconds)
        alike = before and (before.generation, before.ready) == (shown.generation, shown.ready)
        if not alike or shown.pace is None or now - self._read_at > _READING_SECONDS:
            self._read()
        notes = shown.result.noise.notes if shown.result.noise else ()
        if new := [each for each in notes if each not in self._told]:
            self._told.update(new)
            self._store.tell("\n".join(new), echo=True, lasting=True)

    def poll(self) -> None:
        stalled = perf_counter() - self._read_at > 2 * _READING_SECONDS
        if stalled and self._store.state.shown is not self.latest:
            self._read()

    def _read(self) -> None:
        self._read_at = perf_counter()
        self._store.set(shown=self.latest, readings=self.meter.readings(self.latest))
