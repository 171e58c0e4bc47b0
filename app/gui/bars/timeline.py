"""The slider that shows and sets the place in a clip, or in the span that it is zoomed to."""

from PyQt6.QtCore import QEvent, QObject, QSignalBlocker, Qt
from PyQt6.QtGui import QMouseEvent, QWheelEvent
from PyQt6.QtWidgets import QSlider, QWidget

from ...viewer.session import Session
from ...viewer.state import State
from ..controls.basic import NOTCH, named
from ..words import clock

HANDLE = 14

_SCROLL_SHARE = 0.2  # of the span, for each click


def number_at(state: State, widget: QWidget, x: float) -> int:
    """The frame at a place across the timeline, or across a widget under it."""
    (first, last), share = state.span, (x - HANDLE / 2) / max(widget.width() - HANDLE, 1)
    return first + round(min(max(share, 0), 1) * (last - first))


def place_of(state: State, widget: QWidget, number: float) -> float:
    first, last = state.span
    return HANDLE / 2 + (widget.width() - HANDLE) * (number - first) / max(last - first, 1)


def name_of(state: State, number: int) -> str:
    """A frame's timecode or file name, and else its time."""
    assert state.source
    info = state.source.info
    name = state.source.frame_name(info.index_at(info.start + number / info.rate))
    return name or clock(float(number / info.rate), 2)


class TimelineWheel(QObject):
    """Over these widgets the wheel zooms the timeline, and with Shift or sideways scrolls it."""

    def __init__(self, session: Session, *widgets: QWidget) -> None:
        QObject.__init__(self, widgets[0])
        self._session, self._turned = session, 0
        for each in widgets:
            QObject.installEventFilter(each, self)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if not (isinstance(event, QWheelEvent) and isinstance(watched, QWidget)):
            return False
        turn, navigation = event.angleDelta(), self._session.navigation
        if abs(turn.x()) > abs(turn.y()) or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            navigation.scroll_timeline(-_SCROLL_SHARE * (turn.x() + turn.y()) / NOTCH)
            return True
        self._turned += turn.y()
        if notches := int(self._turned / NOTCH):
            self._turned -= notches * NOTCH
            about = number_at(self._session.state, watched, event.position().x())
            navigation.zoom_timeline(notches, about)
        return True


class Timeline(QSlider):
    """One step is one frame at the source's nominal rate."""

    def __init__(self, session: Session) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._session, self._number = session, 0
        named(self, "Timeline", "The wheel zooms it, and with Shift scrolls it.")
        self.valueChanged.connect(session.navigation.go_to)
        session.watch(lambda state: state.span, self._set_span)

    def show_number(self, number: int) -> None:
        if not self.isSliderDown():
            moved, self._number = number != self._number, number
            if moved:
                self._session.navigation.bring_into_view(number)
            with QSignalBlocker(self):
                self.setValue(min(number, self.maximum()))

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        """Jump to the click, and drag on from there."""
        if event and event.button() == Qt.MouseButton.LeftButton:
            number = number_at(self._session.state, self, event.position().x())
            with QSignalBlocker(self):  # the handle may be there already, if the frame is outside
                self.setValue(number)
            self._session.navigation.go_to(number)
        super().mousePressEvent(event)

    def _set_span(self, span: tuple[int, int]) -> None:
        first, last = span
        with QSignalBlocker(self):
            self.setRange(first, last)
            self.setPageStep(max(1, (last - first) // 10))
        self.setEnabled(last > 0)
