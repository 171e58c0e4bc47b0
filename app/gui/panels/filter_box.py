"""Chooses a filter, the main one or its rival, and sets its parameters."""

from dataclasses import replace
from functools import partial
from itertools import groupby

from desalt.filters.declaration import Value
from desalt.filters.registry import available, lookup
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QStandardItem, QStandardItemModel
from PyQt6.QtWidgets import QWidget

from ...stream.settings import Settings
from ...viewer.session import Session
from ...viewer.state import State
from ..controls.basic import column, combo, empty, label
from ..controls.param_field import ParamField

_RECONSTRUCTION = "A reconstruction: its paper leaves details open."


class FilterBox(QWidget):
    def __init__(self, session: Session, rival: bool) -> None:
        super().__init__()
        self._session, self._rival = session, rival
        self._name = "Rival filter" if rival else "Filter"
        self._list = combo(self._name, self._choose)
        self._list.setModel(self._catalogue())
        self._list.setMaxVisibleItems(40)
        self._summary = label(role="note", wrap=True)
        self._params = column()
        self._fields: dict[str, ParamField] = {}
        heading = label("Compare with" if rival else "Filter", "heading")
        self.setLayout(column(heading, self._list, self._summary, self._params))
        session.watch(self._chosen_name, self._show_filter)
        session.watch(self._chosen, self._show_params)

    def _chosen(self, state: State) -> Settings | None:
        return state.rival if self._rival else state.settings

    def _chosen_name(self, state: State) -> str | None:
        chosen = self._chosen(state)
        return chosen.filter if chosen else None

    def _catalogue(self) -> QStandardItemModel:
        model = QStandardItemModel(self)
        if self._rival:
            model.appendRow(QStandardItem("Nothing"))
        for suits, group in groupby(available(), lambda each: each.suits):
            heading, bold = QStandardItem(suits.value), self.font()
            bold.setBold(True)
            heading.setFont(bold)
            heading.setFlags(Qt.ItemFlag.NoItemFlags)
            model.appendRow(heading)
            for each in group:
                item = QStandardItem(each.name + "  (reconstruction)" * each.reconstruction)
                item.setData(each.name, Qt.ItemDataRole.UserRole)
                item.setToolTip(each.summary)
                model.appendRow(item)
        return model

    def _show_filter(self, name: str | None) -> None:
        empty(self._params)
        self._fields = {}
        self._list.setCurrentIndex(self._list.findData(name) if name else 0)
        self._summary.setVisible(name is not None)
        if name:
            declared = lookup(name)
            caveat = f" {_RECONSTRUCTION}" * declared.reconstruction
            self._summary.setText(declared.summary + caveat)
            self._summary.setToolTip(declared.paper)
            for param in declared.params:
                field = ParamField(self._name, param, partial(self._set_param, param.name))
                self._fields[param.name] = field
                self._params.addWidget(field)

    def _show_params(self, settings: Settings | None) -> None:
        if settings:
            for name, field in self._fields.items():
                field.show_value(settings.params.get(name, "best"))

    def _choose(self, index: int) -> None:
        name, chosen = self._list.itemData(index), self._chosen(self._session.state)
        if name != self._chosen_name(self._session.state):
            self._use(replace(chosen or Settings(), filter=name, params={}) if name else None)

    def _set_param(self, name: str, value: Value) -> None:
        if chosen := self._chosen(self._session.state):
            self._use(replace(chosen, params={**chosen.params, name: value}))

    def _use(self, settings: Settings | None) -> None:
        self._session.set(**{"rival" if self._rival else "settings": settings})
