"""What a command line asks of a session: to record from the start, and to end after a time."""

from pathlib import Path
from time import perf_counter

from ..playback.meter import PlayMeter
from .session import Session

# A filter with a memory reaches some kernels only after a few frames, and its effort must settle.
_READY_STREAK = 12


class Schedule:
    """Starts and ends a measured or recorded run.

    The span begins once the filter is ready, and a file then starts again from its beginning.

    So a first run, which compiles, gives the same figures and the same recording as any other.
    """

    def __init__(
        self, session: Session, record: Path | None, overwrite: bool, duration: float | None
    ) -> None:
        self._session, self._record, self._overwrite = session, record, overwrite
        self._left = duration
        self._polled_at: float | None = None
        self.over = False
        session.watch(lambda s: s.source, lambda _: session.advisor.close())  # it would cost frames

    def poll(self) -> None:
        session, now = self._session, perf_counter()
        shown, state = session.display.latest, session.state
        if self._polled_at is None:
            halted = not (state.playing and state.moves) and state.source
            if session.sources.failed:
                self.over = True
            elif session.display.meter.streak >= (1 if halted else _READY_STREAK):
                self._begin()
                self._polled_at = now
        elif self._left is not None:
            if not (shown and not shown.ready and state.playing):
                self._left -= now - self._polled_at
            self._polled_at, self.over = now, self._left <= 0

    def _begin(self) -> None:
        session = self._session
        # Ready before the seek, so as to miss none of the frames that it brings.
        first = session.player.generation + session.state.seekable
        if session.state.moves:
            session.display.meter = PlayMeter(first)
        if self._record:
            session.captures.start_recording(self._record, self._overwrite, first)
        session.navigation.restart()
