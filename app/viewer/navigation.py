"""Moving through a source: seeking, stepping, the in and out points, and the timeline's zoom."""

from fractions import Fraction

from ..playback.player import Player
from .damage.scan import DamageScan
from .display import Display
from .state import SPEEDS
from .store import Store

_NARROWEST_SPAN = 20  # frames


class Navigation:
    def __init__(self, store: Store, player: Player, display: Display, scan: DamageScan) -> None:
        self._store, self._player, self._display, self._scan = store, player, display, scan

    @property
    def number(self) -> int:
        """That of the frame on show."""
        source, shown = self._store.state.source, self._display.latest
        return source.number_at(shown.time) if source and shown else 0

    def seek(self, time: Fraction) -> None:
        if self._store.state.seekable:
            self._player.seek(time)

    def go_to(self, number: int) -> None:
        if source := self._store.state.source:
            self.seek(source.time_in(number))

    def pause_at(self, number: int) -> None:
        self._store.set(playing=False)
        self.go_to(number)

    def go_to_damage(self, direction: int) -> None:
        """Pause on the next (1), the previous (-1) or the worst (0) damaged frame."""
        scan = self._scan
        number = scan.neighbour(self.number, direction) if direction else scan.worst()
        so_far = "" if scan.done else " so far: the search is still running"
        if number is None:
            where = ("", " after this one", " before this one")[direction]
            self._store.tell(f"No damaged frame has been found{where}{so_far}.")
            return
        self.pause_at(number)
        if so_far and not direction:
            self._store.tell(f"This is the worst frame{so_far}.")

    def skip(self, seconds: int) -> None:
        if shown := self._display.latest:
            self.seek(shown.time + seconds)

    def restart(self) -> None:
        if source := self._store.state.source:
            self.seek(source.info.start)

    def step(self, frames: int) -> None:
        self._store.set(playing=False)
        self._player.step(frames)

    def change_speed(self, steps: int) -> None:
        place = SPEEDS.index(self._store.state.speed) + steps
        self._store.set(speed=SPEEDS[min(max(place, 0), len(SPEEDS) - 1)])

    def set_in_point(self) -> None:
        """Make the frame on show the first to export."""
        state, shown = self._store.state, self._display.latest
        if shown and state.source:
            start, end = shown.time - state.source.info.start, state.out_point
            self._store.set(in_point=start, out_point=end if end and end > start else None)

    def set_out_point(self) -> None:
        """Make the frame on show the last to export."""
        state, shown = self._store.state, self._display.latest
        if shown and state.source:
            start, time = state.in_point, shown.time - state.source.info.start
            duration = shown.result.original.duration
            end = time + duration - min(duration / 10, Fraction(1, 1000))  # times are rounded
            self._store.set(in_point=start if start and start < end else None, out_point=end)

    def zoom_timeline(self, steps: int, about: int | None = None) -> None:
        """Halve the timeline's span for each step, about a frame: by default the one on show."""
        first, last = self._store.state.span
        about = min(max(self.number if about is None else about, first), last)
        length = max(round((last - first) / 2**steps), _NARROWEST_SPAN)
        self._show_span(about - round(length * (about - first) / max(last - first, 1)), length)

    def scroll_timeline(self, share: float) -> None:
        first, last = self._store.state.span
        self._show_span(first + round(share * (last - first)), last - first)

    def bring_into_view(self, number: int) -> None:
        first, last = self._store.state.span
        if not first <= number <= last:
            self._show_span(number - (last - first) // 2, last - first)

    def _show_span(self, first: int, length: int) -> None:
        end = self._store.state.last_frame
        first = min(max(first, 0), end - length)
        self._store.set(zoomed_span=(first, first + length) if length < end else None)
