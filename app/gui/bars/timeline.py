"""The slider that shows and sets the place in a clip."""

from fractions import Fraction

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtGui import QMouseEvent
from PyQt6.QtWidgets import QSlider, QStyle

from ...viewer.session import Session
from ...viewer.state import State
from ..controls.basic import named

_HANDLE = 14


class Timeline(QSlider):
    """One step is one frame at the source's nominal rate."""

    def __init__(self, session: Session) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._session = session
        named(self, "Timeline")
        self.valueChanged.connect(self._seek)
        session.watch(_last_step, self._set_length)

    def show_time(self, time: Fraction) -> None:
        source = self._session.state.source
        if source and not self.isSliderDown():
            with QSignalBlocker(self):
                steps = round((time - source.info.start) * source.info.rate)
                self.setValue(min(steps, self.maximum()))

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        """Jump to the click, and drag on from there."""
        if event and event.button() == Qt.MouseButton.LeftButton:
            x, span = round(event.position().x()) - _HANDLE // 2, self.width() - _HANDLE
            self.setValue(QStyle.sliderValueFromPosition(0, self.maximum(), x, span))
        super().mousePressEvent(event)

    def _set_length(self, last: int) -> None:
        with QSignalBlocker(self):
            self.setRange(0, last)
            self.setPageStep(max(1, last // 10))
        self.setEnabled(last > 0)

    def _seek(self, step: int) -> None:
        if source := self._session.state.source:
            # The middle of the frame, because a file's times are rounded.
            self._session.seek(source.info.start + (step + Fraction(1, 2)) / source.info.rate)


def _last_step(state: State) -> int:
    if not (state.seekable and state.source and state.source.info.duration):
        return 0
    return min(round(state.source.info.duration * state.source.info.rate), 2**31) - 1
