"""The slider that shows and sets the place in a clip."""

from fractions import Fraction

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtGui import QMouseEvent
from PyQt6.QtWidgets import QSlider, QStyle

from ...viewer.session import Session
from ..controls.basic import named

HANDLE = 14


class Timeline(QSlider):
    """One step is one frame at the source's nominal rate."""

    def __init__(self, session: Session) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._session = session
        named(self, "Timeline")
        self.valueChanged.connect(session.go_to)
        session.watch(lambda state: state.last_frame, self._set_length)

    def show_time(self, time: Fraction) -> None:
        source = self._session.state.source
        if source and not self.isSliderDown():
            with QSignalBlocker(self):
                self.setValue(min(source.number_at(time), self.maximum()))

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        """Jump to the click, and drag on from there."""
        if event and event.button() == Qt.MouseButton.LeftButton:
            x, span = round(event.position().x()) - HANDLE // 2, self.width() - HANDLE
            self.setValue(QStyle.sliderValueFromPosition(0, self.maximum(), x, span))
        super().mousePressEvent(event)

    def _set_length(self, last: int) -> None:
        with QSignalBlocker(self):
            self.setRange(0, last)
            self.setPageStep(max(1, last // 10))
        self.setEnabled(last > 0)
