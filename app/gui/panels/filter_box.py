"""Chooses a filter, the main one or its rival, and sets its parameters."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import groupby

from desalt.filters.declaration import Filter, Param, Value
from desalt.filters.registry import available, lookup
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QStandardItem, QStandardItemModel
from PyQt6.QtWidgets import QWidget

from ...stream.settings import Settings
from ...viewer import choices
from ...viewer.session import Session
from ...viewer.state import State
from ..actions import Actions
from ..controls.basic import STRETCH, button, column, combo, empty, label, row
from ..controls.param_field import ParamField
from ..words import short_name

_RECONSTRUCTION = "A reconstruction: its paper leaves details open."
_AUTOMATIC = "automatic"
_EFFORT = "Automatic takes best while it keeps up. Paused frames get best."


class FilterBox(QWidget):
    def __init__(self, session: Session, actions: Actions, rival: bool) -> None:
        super().__init__()
        self._session, self._rival = session, rival
        self._name = "Rival filter" if rival else "Filter"
        self._list = combo(self._name, self._choose)
        self._list.setMaxVisibleItems(40)
        self._summary = label(role="note", wrap=True)
        self._params, self._listed = column(), list[Filter]()
        self._fields: dict[str, ParamField] = {}
        heading = label("Compare with" if rival else "Filter", "heading")
        own = [] if rival else [button(actions["load-filter"], text=True, framed=True)]
        self.setLayout(column(row(heading, STRETCH, *own), self._list, self._summary, self._params))
        session.watch(
            lambda state: (self._chosen_name(state), state.settings.revision),
            lambda chosen: self._show_filter(chosen[0]),
        )
        session.watch(self._values, self._show_params)

    def _chosen(self, state: State) -> Settings | None:
        return state.rival if self._rival else state.settings

    def _chosen_name(self, state: State) -> str | None:
        chosen = self._chosen(state)
        return chosen.filter if chosen else None

    def _catalogue(self) -> QStandardItemModel:
        model = QStandardItemModel(self._list)
        if self._rival:
            model.appendRow(QStandardItem("Nothing"))
        for suits, group in groupby(self._listed, lambda each: each.suits):
            heading, bold = QStandardItem(suits.value), self.font()
            bold.setBold(True)
            heading.setFont(bold)
            heading.setFlags(Qt.ItemFlag.NoItemFlags)
            model.appendRow(heading)
            for each in group:
                item = QStandardItem(
                    short_name(each.name) + "  (reconstruction)" * each.reconstruction
                )
                item.setData(each.name, Qt.ItemDataRole.UserRole)
                item.setToolTip(each.summary)
                model.appendRow(item)
        return model

    def _show_filter(self, name: str | None) -> None:
        empty(self._params)
        self._fields = {}
        if self._listed != (every := available()):  # a filter of the user's own has been loaded
            self._listed = every
            self._list.setModel(self._catalogue())
        self._list.setCurrentIndex(self._list.findData(name) if name else 0)
        self._summary.setVisible(name is not None)
        if name:
            declared = lookup(name)
            caveat = f" {_RECONSTRUCTION}" * declared.reconstruction
            self._summary.setText(declared.summary + caveat)
            self._summary.setToolTip(declared.paper)
            for param in sorted(declared.params, key=lambda each: each.name != "degrain"):
                self._add_field(param, Settings(name).repairs)
            self._show_params(self._values(self._session.state))

    def _add_field(self, param: Param, repairs: bool) -> None:
        changed: Callable[[Value], None]
        title, changed = param.name, partial(self._set_param, param.name)
        if repairs and param.name == "effort":
            if self._rival:  # both sides play at one effort
                return
            efforts = (_AUTOMATIC, *param.choices)
            param = replace(param, default=_AUTOMATIC, summary=_EFFORT, choices=efforts)
            title, changed = "Play effort", self._set_effort
        elif repairs:
            title = param.name.capitalize()
        field = ParamField(self._name, param, changed, title, explained=not repairs)
        self._fields[param.name] = field
        self._params.addWidget(field)

    def _values(self, state: State) -> tuple[str | None, dict[str, Value]]:
        chosen = self._chosen(state)
        values = {"effort": state.play_effort or _AUTOMATIC, **(chosen.params if chosen else {})}
        return self._chosen_name(state), values

    def _show_params(self, named: tuple[str | None, dict[str, Value]]) -> None:
        for name, field in self._fields.items():
            if name in named[1]:  # a filter's file may have just been loaded again
                field.show_value(named[1][name])

    def _choose(self, index: int) -> None:
        name = self._list.itemData(index)
        if name == self._chosen_name(self._session.state):
            return
        if self._rival:
            self._session.set(rival=Settings(name) if name else None)
        else:
            choices.choose_filter(self._session, name)

    def _set_effort(self, value: Value) -> None:
        choices.set_play_effort(self._session, None if value == _AUTOMATIC else str(value))

    def _set_param(self, name: str, value: Value) -> None:
        if chosen := self._chosen(self._session.state):
            chosen = replace(chosen, params={**chosen.params, name: value})
            if self._rival:
                self._session.set(rival=chosen)
            else:
                choices.use_filter(self._session, chosen)
