"""The control for one parameter of a filter, made from its declaration."""

from collections.abc import Callable
from dataclasses import replace
from math import floor, log10

from desalt.filters.declaration import Param, Value
from PyQt6.QtWidgets import QCheckBox, QComboBox, QLayout, QLineEdit, QWidget

from .basic import column, combo, field_title, label, named, row, switch
from .number_field import NumberField


class ParamField(QWidget):
    def __init__(
        self,
        owner: str,
        param: Param,
        changed: Callable[[Value], None],
        title: str,
        explained: bool,
    ) -> None:
        """Unless it is `explained`, its summary is only a tooltip."""
        super().__init__()
        name = f"{owner} {param.name}"
        self._control: QCheckBox | QComboBox | QLineEdit | NumberField
        line: QWidget | QLayout
        if isinstance(param.default, bool):
            line = self._control = switch(title, name, changed, param.summary)
        elif param.choices:
            self._control = combo(name, lambda index: changed(param.choices[index]))
            self._control.addItems(param.choices)
            self._control.setToolTip(param.summary)
            line = row(field_title(title), self._control)
        elif isinstance(param.default, str):
            text = self._control = named(QLineEdit(), name, param.summary)
            text.editingFinished.connect(lambda: changed(text.text()))
            line = row(field_title(title), text)
        else:
            line = self._control = NumberField(title, name, param.summary)
            dragged = param if param.bounded else _with_likely_range(param)
            self._control.set_range(dragged.low, dragged.high, *_step_and_decimals(dragged))
            if not param.bounded:
                self._control.allow_any_typed()
            self._control.changed.connect(lambda value: changed(type(param.default)(value)))
        notes = [label(param.summary, "note", wrap=True)] if param.summary and explained else []
        self.setLayout(column(line, *notes, spacing=1))

    def show_value(self, value: Value) -> None:
        if isinstance(self._control, QCheckBox):
            self._control.setChecked(bool(value))
        elif isinstance(self._control, QComboBox):
            self._control.setCurrentText(str(value))
        elif isinstance(self._control, QLineEdit):
            self._control.setText(str(value))
        else:
            self._control.show_value(float(value))


def _with_likely_range(param: Param) -> Param:
    """A range for the slider of a number that has no limits: from 0 to well past its default."""
    default = float(param.default)
    reach = max(4 * abs(default), 10) if isinstance(param.default, int) else 4 * abs(default) or 1
    return replace(param, low=-reach if default < 0 else 0, high=reach)


def _step_and_decimals(param: Param) -> tuple[float, int]:
    if isinstance(param.default, int):
        return 2 if param.odd else 1, 0
    power = floor(log10((param.high - param.low) / 40))
    return 10.0**power, max(1, -power)
