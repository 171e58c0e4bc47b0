"""The bar under the picture: play, step, seek and speed, and the ways to keep the result."""

from PyQt6.QtCore import QSignalBlocker, QSize, Qt
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QAbstractSpinBox, QSpinBox, QWidget

from ...viewer.session import Session
from ...viewer.state import SPEEDS, State
from ..actions import Actions
from ..controls.basic import STRETCH, button, column, combo, label, named, row
from ..words import clock
from .damage_strip import DamageStrip
from .timeline import Timeline, TimelineWheel
from .volume import Volume

_LEAST_DIGITS, _ROOMY_DIGITS = 78, 120
_LONGEST_NAME = 20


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
        self._keeping = [button(actions[name]) for name in ("snapshot", "record", "send", "export")]
        self._strip, self._number = DamageStrip(session), self._number_box()
        volume, microphone = Volume(session, actions), button(actions["microphone"])
        seeking = QWidget()
        TimelineWheel(session, self._timeline, self._strip)
        seeking.setLayout(column(self._timeline, self._strip, spacing=0))
        self._part = [button(actions[name], text=True) for name in ("in-point", "out-point")]
        loop = button(actions["loop"])
        buttons = row(
            button(actions["previous"]),
            play,
            button(actions["next"]),
            self._time,
            self._number,
            speed,
            loop,
            volume,
            STRETCH,
            microphone,
            *self._keeping[:3],
            *self._part,
            self._keeping[3],
            spacing=3,
        )
        speed.setFixedWidth(self.fontMetrics().horizontalAdvance("0.25x") + 34)
        layout = column(seeking, buttons, spacing=2)
        layout.setContentsMargins(8, 2, 8, 2)
        self.setLayout(layout)
        self.setMinimumWidth(_LEAST_DIGITS * self.fontMetrics().horizontalAdvance("0"))
        for each in (seeking, self._number, loop):
            session.watch(lambda state: state.seekable, each.setVisible)
        session.watch(lambda state: state.seekable, lambda _: self._fit())
        session.watch(lambda state: state.has_sound, volume.setVisible)
        session.watch(lambda state: state.on_camera, microphone.setVisible)
        session.watch(lambda state: state.last_frame, self._set_last_frame)
        session.watch(lambda state: SPEEDS.index(state.speed), speed.setCurrentIndex)
        session.watch(actions.is_enabled("faster"), speed.setVisible)
        session.watch(_widest_time, self._make_room)
        session.watch(lambda state: state.shown, lambda _: self.follow())

    def type_frame(self) -> None:
        self._session.set(full_screen=False)
        self._number.setFocus()
        self._number.selectAll()

    def follow(self) -> None:
        """Show the time of the frame on the screen."""
        state, shown = self._session.state, self._session.display.latest
        if state.source and shown:
            self._timeline.show_number(state.source.number_at(shown.time))
            self._strip.follow()
            if not self._number.hasFocus():
                with QSignalBlocker(self._number):
                    self._number.setValue(min(state.source.number_at(shown.time), state.last_frame))
            info = state.source.info
            now = clock(float(shown.time - info.start), 0 if shown.pace and state.playing else 2)
            name = state.source.frame_name(shown.result.original.index)
            name = self.fontMetrics().elidedText(
                name, Qt.TextElideMode.ElideLeft, self._time.width()
            )
            self._time.setText("Still" if info.still else name or now + _length(state))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._fit()

    def _fit(self) -> None:
        """In a narrow window the buttons lose their words, and some are left to the menu."""
        roomy = self.width() > _ROOMY_DIGITS * self.fontMetrics().horizontalAdvance("0")
        style = Qt.ToolButtonStyle
        self._keeping[0].setVisible(roomy)
        for each in self._part:
            each.setVisible(roomy and self._session.state.seekable)
        for each in self._keeping:
            each.setToolButtonStyle(
                style.ToolButtonTextBesideIcon if roomy else style.ToolButtonIconOnly
            )

    def _number_box(self) -> QSpinBox:
        box = named(QSpinBox(), "Frame number", "The frame's number, from 0. Type one to go there.")
        box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        box.setButtonSymbols(QAbstractSpinBox.ButtonSymbols.NoButtons)
        box.setAlignment(Qt.AlignmentFlag.AlignCenter)
        box.setKeyboardTracking(False)
        box.setPrefix("frame ")
        box.valueChanged.connect(self._go_to)
        return box

    def _go_to(self, number: int) -> None:
        self._session.navigation.pause_at(number)

    def _set_last_frame(self, last: int) -> None:
        with QSignalBlocker(self._number):
            self._number.setMaximum(last)
        self._number.setFixedWidth(self.fontMetrics().horizontalAdvance(f" frame {last} ") + 10)

    def _make_room(self, widest: str) -> None:
        self._time.setFixedWidth(self.fontMetrics().horizontalAdvance(f" {widest}0 "))


def _widest_time(state: State) -> str:
    length, name = _length(state), state.source.frame_name(0) if state.source else ""
    return name[-_LONGEST_NAME:] or f"{length.removeprefix(' / ') or '0:00'}.00{length}"


def _length(state: State) -> str:
    if state.source and state.source.info.live:
        return " / live"
    length = state.source and state.source.info.duration
    if not length:
        return ""
    return f" / {clock(float(length), 2) if length < 2 else clock(round(length))}"
