"""The export dialog's start and length, which are the window's own in and out points."""

from fractions import Fraction

from PyQt6.QtCore import QSignalBlocker, Qt, pyqtSignal
from PyQt6.QtWidgets import QDoubleSpinBox, QWidget

from ...viewer.session import Session
from ..controls.basic import STRETCH, label, named, row, text_button


class PartField(QWidget):
    changed = pyqtSignal(arguments=[])

    def __init__(self, session: Session) -> None:
        super().__init__()
        assert session.state.source is not None
        self._session, self._info = session, session.state.source.info
        self._start, self._length = self._seconds("From second"), self._seconds("Length in seconds")
        self._start.valueChanged.connect(self._move)
        self._length.valueChanged.connect(self._resize)
        whole = text_button("Whole", "Export all of it", lambda: self._set(None, None))
        self.setLayout(row(self._start, label("for"), self._length, whole, STRETCH))
        self._show()

    def commit(self) -> None:
        """Take what is being typed: a click on a button need not take the focus from it."""
        for box in (self._start, self._length):
            if box.hasFocus():
                box.clearFocus()

    def _seconds(self, name: str) -> QDoubleSpinBox:
        box = named(QDoubleSpinBox(), name)
        box.setSuffix(" s")
        box.setRange(0, float(self._info.duration or 0))
        box.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
        box.setKeyboardTracking(False)
        box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        return box

    def _move(self, seconds: float) -> None:
        state = self._session.state
        start = min(Fraction(str(seconds)), state.last_frame / self._info.rate)
        self._set(start, state.out_point and state.out_point - (state.in_point or 0) + start)

    def _resize(self, seconds: float) -> None:
        start, end = self._session.state.in_point, self._session.state.out_point
        self._set(start, (start or 0) + Fraction(str(seconds)) if seconds else end)

    def _set(self, start: Fraction | None, end: Fraction | None) -> None:
        self._session.set(in_point=start, out_point=end)
        self._show()
        self.changed.emit()

    def _show(self) -> None:
        state, whole = self._session.state, self._info.duration or 0
        start = state.in_point or 0
        with QSignalBlocker(self._start), QSignalBlocker(self._length):
            self._start.setValue(float(start))
            self._length.setValue(float(min(state.out_point or whole, whole) - start))
