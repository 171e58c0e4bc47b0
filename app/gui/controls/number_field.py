"""A number that can be dragged roughly or typed exactly."""

from PyQt6.QtCore import QSignalBlocker, Qt, pyqtSignal
from PyQt6.QtWidgets import QAbstractSpinBox, QDoubleSpinBox, QSlider, QWidget

from .basic import label, named, row


class NumberField(QWidget):
    changed = pyqtSignal(float, arguments=["value"])
    """Only when the user changes it."""

    def __init__(self, title: str, name: str, tip: str) -> None:
        super().__init__()
        self.title = label(title)
        self.title.setMinimumWidth(self.fontMetrics().horizontalAdvance("Density "))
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
        with QSignalBlocker(self._slider), QSignalBlocker(self._box):
            self._box.setDecimals(decimals)
            self._box.setRange(low, high)
            self._box.setSingleStep(step)
            self._box.setSuffix(unit)
            self._slider.setRange(0, round((high - low) / step))
            self._slider.setPageStep(max(1, self._slider.maximum() // 10))

    def show_value(self, value: float) -> None:
        with QSignalBlocker(self._slider), QSignalBlocker(self._box):
            self._box.setValue(value)
            self._slider.setValue(round((value - self._box.minimum()) / self._box.singleStep()))

    def _dragged(self, steps: int) -> None:
        self.show_value(self._box.minimum() + steps * self._box.singleStep())
        self.changed.emit(self._box.value())

    def _typed(self, value: float) -> None:
        self.show_value(value)
        if self._box.decimals():
            self.changed.emit(value)
        else:
            self._dragged(self._slider.value())
