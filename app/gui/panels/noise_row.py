"""The controls of one layer of noise."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from desalt.filters.noise import KINDS, Noise
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QWidget

from ..controls.basic import column, combo, label, row, switch, text_button
from ..controls.number_field import NumberField

_SPARSE = 0.05  # a kind whose usual amount is below this needs finer steps


class NoiseRow(QWidget):
    def __init__(
        self, name: str, changed: Callable[[Noise | None], None], raised: Callable[[], None]
    ) -> None:
        """`changed` gets None when the layer is switched off."""
        super().__init__()
        self._changed = changed
        self._noise: Noise | None = None
        self._kind = combo(f"{name} kind", self._choose)
        self._kind.addItem("None")
        for number, kind in enumerate(KINDS.values(), 1):
            self._kind.addItem(kind.name, kind.name)
            self._kind.setItemData(number, kind.summary, Qt.ItemDataRole.ToolTipRole)
        self._summary = label(role="note", wrap=True)
        self._amount = NumberField("Density", f"{name} amount", "How much noise is added.")
        self._amount.changed.connect(lambda percent: self._change(amount=round(percent / 100, 6)))
        self._salt = NumberField("Bright", f"{name} salt", "The share of marks that are bright.")
        self._salt.set_range(0, 100, 5, 1, " %")
        self._salt.changed.connect(lambda percent: self._change(salt=round(percent / 100, 6)))
        self._whole = switch(
            "Whole pixels",
            f"{name} on whole pixels",
            lambda on: self._change(whole_pixels=on),
            "Hit every channel of a pixel alike.",
        )
        self._raise = text_button("↑", f"Apply {name.lower()} earlier", raised)
        self._remove = text_button(
            "\N{MULTIPLICATION SIGN}", f"Remove {name.lower()}", lambda: changed(None)
        )
        head = row(self._kind, self._raise, self._remove, spacing=4)
        head.setStretch(0, 1)
        self.setLayout(
            column(head, self._summary, self._amount, self._salt, self._whole, spacing=4)
        )

    def show_noise(self, noise: Noise | None, can_rise: bool) -> None:
        self._noise, kind = noise, KINDS[noise.kind] if noise else None
        self._kind.setCurrentIndex(self._kind.findData(noise.kind) if noise else 0)
        self._summary.setText(kind.summary if kind else "The source is filtered as it is.")
        self._raise.setVisible(can_rise)
        self._remove.setVisible(noise is not None)
        self._amount.setVisible(kind is not None)
        self._salt.setVisible(kind is not None and kind.has_salt)
        self._whole.setVisible(kind is not None and not kind.always_whole)
        if noise and kind:
            step, decimals = (0.1, 2) if kind.default < _SPARSE else (1, 1)
            self._amount.title.setText(
                "Density" if kind.amount_means.endswith(" hit") else "Amount"
            )
            self._amount.set_range(100 * kind.low, 100 * kind.high, step, decimals, " %")
            self._amount.show_value(100 * noise.amount)
            self._salt.show_value(100 * noise.salt)
            self._whole.setChecked(noise.whole_pixels)

    def _choose(self, index: int) -> None:
        name = self._kind.itemData(index)
        if name != (self._noise and self._noise.kind):
            self._changed(Noise(name, KINDS[name].default) if name else None)

    def _change(self, **changes: Any) -> None:
        if self._noise:
            self._changed(replace(self._noise, **changes))
