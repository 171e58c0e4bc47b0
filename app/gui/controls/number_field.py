"""A number that can be dragged roughly or typed exactly."""

from PyQt6.QtCore import QSignalBlocker, Qt, pyqtSignal
from PyQt6.QtWidgets import QAbstractSpinBox, QDoubleSpinBox, QSlider, QWidget

from .basic import field_title, named, row

_LARGEST = 1e9


class NumberField(QWidget):
    changed = pyqtSignal(float, arguments=["value"])
    """Only when the user changes it."""

    def __init__(self, title: str, name: str, tip: str) -> None:
        super().__init__()
        self._low = 0.0
        self.title = field_title(title)
        self._slider = named(QSlider(Qt.Orientation.Horizontal), name, tip)
        self._box = named(QDoubleSpinBox(), f"{name}, exactly", tip)
        self._box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._box.setButtonSymbols(QAbstractSpinBox.ButtonSymbols.NoButtons)
        self._box.setAlignment(Qt.AlignmentFlag.AlignRight)
        self._box.setKeyboardTracking(False)
        self._box.setFixedWidth(self.fontMetrics().horizontalAdvance("100.00 %") + 12)
        self._slider.valueChanged.connect(self._dragged)
        self._box.valueChanged.connect(self._typed)
        self.setLayout(row(self.title, self._slider, self._box))

    def set_range(
        self, low: float, high: float, step: float, decimals: int, unit: str = ""
    ) -> None:
        """With no decimals, only whole steps from `low` can be typed."""
        self._low = low
        with QSignalBlocker(self._slider), QSignalBlocker(self._box):
            self._box.setDecimals(decimals)
            self._box.setRange(low, high)
            self._box.setSingleStep(step)
            self._box.setSuffix(unit)
            self._slider.setRange(0, round((high - low) / step))
            self._slider.setPageStep(max(1, self._slider.maximum() // 10))

    def allow_any_typed(self) -> None:
        """Let numbers beyond the slider's range be typed."""
        self._box.setRange(-_LARGEST, _LARGEST)

    def show_value(self, value: float) -> None:
        with QSignalBlocker(self._slider), QSignalBlocker(self._box):
            self._box.setValue(value)
            self._slider.setValue(round((value - self._low) / self._box.singleStep()))

    def _dragged(self, steps: int) -> None:
        self.show_value(self._low + steps * self._box.singleStep())
        self.changed.emit(self._box.value())

    def _typed(self, value: float) -> None:
        if self._box.decimals():
            self.show_value(value)
            self.changed.emit(value)
        else:
            self._dragged(round((value - self._low) / self._box.singleStep()))
