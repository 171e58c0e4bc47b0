"""The plain controls that the rest are made from."""

from collections.abc import Callable
from typing import TypeVar

from PyQt6.QtCore import QEvent, QObject, Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

Control = TypeVar("Control", bound=QWidget)
Box = TypeVar("Box", bound=QBoxLayout)

NOTCH = 120
"""Qt's unit for one click of a wheel."""
INDENT = 20
"""Of a check box's text, and of the fields that belong to it."""

STRETCH = None
"""Among a row's or a column's items, the space that is left over."""


class _WheelGuard(QObject):
    """Scrolling the panel must not change the controls that pass under the pointer."""

    def __init__(self, control: QWidget) -> None:
        QObject.__init__(self, control)
        QObject.installEventFilter(control, self)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if event and event.type() == QEvent.Type.Wheel:
            event.ignore()
            return True
        return False


def named(control: Control, name: str, tip: str = "") -> Control:
    """Name a control for screen readers. Tab gives it the keys, and a click does not."""
    control.setAccessibleName(name)
    control.setAccessibleDescription(tip)
    control.setToolTip(tip or name)
    control.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    _WheelGuard(control)
    return control


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setProperty("role", role)
    made.setWordWrap(wrap)
    if role == "note" and wrap:
        font = made.font()
        font.setPointSizeF(0.92 * font.pointSizeF())
        made.setFont(font)
    return made


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role and (style := widget.style()):
        widget.setProperty("role", role)
        style.polish(widget)


def field_title(text: str) -> QLabel:
    """All are of one width, so that the controls after them line up."""
    made = label()
    metrics = made.fontMetrics()
    made.setFixedWidth(metrics.horizontalAdvance("Sensitivity") + INDENT + 4)
    made.setText(metrics.elidedText(text, Qt.TextElideMode.ElideRight, made.width()))
    made.setToolTip(text)
    return made


def add_field(form: QFormLayout, title: str, field: QWidget | QLayout) -> None:
    """With a label as tall as its field, or Qt would set it above the field's baseline."""
    made = label(title)
    made.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)
    form.addRow(made, field)


def button(action: QAction, text: bool = False, framed: bool = False) -> QToolButton:
    made, style = QToolButton(), Qt.ToolButtonStyle
    made.setDefaultAction(action)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    made.setProperty("role", "framed" if framed else "")
    made.setToolButtonStyle(style.ToolButtonTextOnly if text else style.ToolButtonIconOnly)
    made.setAccessibleName(action.text().replace("&", "").rstrip("…"))
    return made


def text_button(text: str, name: str, clicked: Callable[[], object]) -> QToolButton:
    made = named(QToolButton(), name)
    made.setText(text)
    made.setProperty("role", "framed")
    made.clicked.connect(lambda: clicked())
    return made


def combo(name: str, chosen: Callable[[int], object], letters: int = 8) -> QComboBox:
    """`chosen` gets the index that the user picks."""
    made = named(QComboBox(), name)
    made.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    made.setMinimumContentsLength(letters)
    made.activated.connect(chosen)
    return made


def switch(text: str, name: str, clicked: Callable[[bool], object], tip: str = "") -> QCheckBox:
    made = named(QCheckBox(text), name, tip)
    made.clicked.connect(clicked)
    return made


def row(*items: QWidget | QLayout | int | None, spacing: int = 6) -> QHBoxLayout:
    """A number among the items is a gap."""
    return _filled(QHBoxLayout(), items, spacing)


def column(*items: QWidget | QLayout | int | None, spacing: int = 6) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, spacing)


def empty(box: QLayout) -> None:
    """Delete the widgets that lie directly in a layout."""
    while item := box.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


def _filled(box: Box, items: tuple[QWidget | QLayout | int | None, ...], spacing: int) -> Box:
    box.setContentsMargins(0, 0, 0, 0)
    box.setSpacing(spacing)
    for item in items:
        if item is STRETCH:
            box.addStretch()
        elif isinstance(item, int):
            box.addSpacing(item)
        elif isinstance(item, QLayout):
            box.addLayout(item)
        else:
            box.addWidget(item)
    return box
