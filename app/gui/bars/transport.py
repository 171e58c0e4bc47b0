"""The bar under the picture: play, step, seek and speed, and the ways to keep the result."""

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QWidget

from ...viewer.session import Session
from ...viewer.state import SPEEDS, State
from ..actions import Actions
from ..controls.basic import button, combo, label, row
from ..words import clock
from .timeline import Timeline

_ROOMY_DIGITS = 105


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
        self._keeping = [button(actions[name]) for name in ("snapshot", "record", "export")]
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
            *self._keeping,
            spacing=3,
        )
        layout.setStretchFactor(self._timeline, 1)
        layout.setContentsMargins(8, 4, 8, 2)
        self.setLayout(layout)
        session.watch(lambda state: SPEEDS.index(state.speed), speed.setCurrentIndex)
        session.watch(actions.is_enabled("faster"), speed.setEnabled)
        session.watch(_length, self._make_room)
        session.watch(lambda state: state.shown, lambda _: self.follow())

    def follow(self) -> None:
        """Show the time of the frame on the screen."""
        state, shown = self._session.state, self._session.latest
        if state.source and shown:
            self._timeline.show_time(shown.time)
            info = state.source.info
            now = clock(float(shown.time - info.start), 0 if shown.pace and state.playing else 2)
            self._time.setText("Still" if info.still else now + _length(state))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        """In a narrow window the buttons give up their words, to leave room for the timeline."""
        roomy = self.width() > _ROOMY_DIGITS * self.fontMetrics().horizontalAdvance("0")
        style = Qt.ToolButtonStyle
        for each in self._keeping:
            each.setToolButtonStyle(
                style.ToolButtonTextBesideIcon if roomy else style.ToolButtonIconOnly
            )

    def _make_room(self, length: str) -> None:
        widest = f" {length.removeprefix(' / ') or '0:00'}0.00{length} "
        self._time.setFixedWidth(self.fontMetrics().horizontalAdvance(widest))


def _length(state: State) -> str:
    if state.source and state.source.info.live:
        return " / live"
    length = state.source and state.source.info.duration
    if not length:
        return ""
    return f" / {clock(float(length), 2) if length < 2 else clock(round(length))}"
