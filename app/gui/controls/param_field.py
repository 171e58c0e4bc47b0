"""The control for one parameter of a filter, made from its declaration."""

from collections.abc import Callable
from math import floor, log10

from desalt.filters.declaration import Param, Value
from PyQt6.QtWidgets import QCheckBox, QComboBox, QLayout, QWidget

from .basic import column, combo, label, row, switch
from .number_field import NumberField


class ParamField(QWidget):
    def __init__(self, owner: str, param: Param, changed: Callable[[Value], None]) -> None:
        super().__init__()
        name = f"{owner} {param.name}"
        self._control: QCheckBox | QComboBox | NumberField
        line: QWidget | QLayout
        if isinstance(param.default, bool):
            line = self._control = switch(param.name, name, changed, param.summary)
        elif isinstance(param.default, str):
            self._control = combo(name, lambda index: changed(param.choices[index]))
            self._control.addItems(param.choices)
            line = row(label(param.name), self._control)
        else:
            line = self._control = NumberField(param.name, name, param.summary)
            self._control.set_range(param.low, param.high, *_step_and_decimals(param))
            self._control.changed.connect(lambda value: changed(type(param.default)(value)))
        self.setLayout(column(line, label(param.summary, "note", wrap=True), spacing=1))

    def show_value(self, value: Value) -> None:
        if isinstance(self._control, QCheckBox):
            self._control.setChecked(bool(value))
        elif isinstance(self._control, QComboBox):
            self._control.setCurrentText(str(value))
        else:
            self._control.show_value(float(value))


def _step_and_decimals(param: Param) -> tuple[float, int]:
    if isinstance(param.default, int):
        return 2 if param.odd else 1, 0
    power = floor(log10((param.high - param.low) / 40))
    return 10.0**power, max(1, -power)
