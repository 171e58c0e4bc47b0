"""The bar under the picture: play, step, seek and speed, and the ways to keep the result."""

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtWidgets import QWidget

from ..player.session import Session
from ..player.state import SPEEDS, State
from .actions import Actions
from .parts import button, combo, label, row
from .timeline import Timeline
from .words import clock


class Transport(QWidget):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self._session = session
        self._timeline, self._time = Timeline(session), label(role="note")
        self._time.setAccessibleName("Time")
        self._time.setAlignment(Qt.AlignmentFlag.AlignCenter)
        speed = combo("Speed", lambda index: session.set(speed=SPEEDS[index]), letters=3)
        speed.addItems(f"{each:g}x" for each in SPEEDS)
        play = button(actions["play"])
        play.setIconSize(QSize(20, 20))
        layout = row(
            button(actions["previous"]),
            play,
            button(actions["next"]),
            self._time,
            self._timeline,
            6,
            speed,
            button(actions["loop"]),
            12,
            *(button(actions[name], text=True) for name in ("snapshot", "record", "export")),
            spacing=3,
        )
        layout.setStretchFactor(self._timeline, 1)
        layout.setContentsMargins(8, 4, 8, 2)
        self.setLayout(layout)
        session.watch(lambda state: SPEEDS.index(state.speed), speed.setCurrentIndex)
        session.watch(actions.is_enabled("faster"), speed.setEnabled)
        session.watch(_length, self._make_room)
        session.watch(lambda state: state.shot, lambda _: self.follow())

    def follow(self) -> None:
        """Show the time of the frame on the screen."""
        state, shot = self._session.state, self._session.latest
        if state.source and shot:
            self._timeline.show_time(shot.time)
            info = state.source.info
            now = clock(float(shot.time - info.start), 0 if shot.pace and state.playing else 2)
            self._time.setText("Still" if info.still else now + _length(state))

    def _make_room(self, length: str) -> None:
        widest = f" {length.removeprefix(' / ')}00.00{length} "
        self._time.setFixedWidth(self.fontMetrics().horizontalAdvance(widest))


def _length(state: State) -> str:
    if state.source and state.source.info.live:
        return " / live"
    length = state.source and state.source.info.duration
    return f" / {clock(round(length))}" if length else ""
