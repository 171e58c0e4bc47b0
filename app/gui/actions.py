"""Turns the table of commands into Qt's actions, which follow the state, and into menus."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import QMainWindow, QMenu

from ..viewer.session import Session
from ..viewer.state import State
from .icons import icon
from .theme import colours

Test = Callable[[State], bool]


@dataclass(frozen=True)
class Command:
    name: str
    text: str
    keys: str
    """Separated by spaces. The first is the one shown."""
    run: Callable[[], object]
    checked: Test | None = None
    enabled: Test = lambda state: True
    icon: str | Callable[[State], str] = ""
    short: str | Callable[[State], str] = ""
    """Its text on a button."""


@dataclass(frozen=True)
class Submenu:
    title: str
    commands: Sequence[Command] = ()


Menus = Mapping[str, Sequence[Command | Submenu | None]]
"""By title. None is a separator."""

Entries = list[Command | Submenu | None]


def switch(session: Session, field: str, text: str, keys: str, **more: Any) -> Command:
    """The command that flips a field of the state."""

    def is_on(state: State) -> bool:
        return bool(state.get(field))

    def flip() -> None:
        session.set(**{field: not is_on(session.state)})

    return Command(field.replace("_", "-"), text, keys, flip, is_on, **more)


class Actions:
    def __init__(self, window: QMainWindow, session: Session, menus: Menus) -> None:
        self._window, self._session = window, session
        self._made: dict[str, tuple[str, Command, QAction]] = {}
        self.submenus: dict[str, QMenu] = {}
        bar = window.menuBar()
        assert bar is not None
        for title, entries in menus.items():
            menu = QMenu(title, window)
            bar.addMenu(menu)
            self._fill(menu, title.replace("&", ""), entries)

    def __getitem__(self, name: str) -> QAction:
        return self._made[name][2]

    def is_enabled(self, name: str) -> Test:
        return self._made[name][1].enabled

    def with_keys(self, menu: str) -> list[QAction]:
        return [
            action for title, each, action in self._made.values() if title == menu and each.keys
        ]

    def redraw_icons(self) -> None:
        for _, _, action in self._made.values():
            self._set_icon(action, action.data())

    def _fill(self, menu: QMenu, title: str, entries: Sequence[Command | Submenu | None]) -> None:
        for entry in entries:
            if entry is None:
                menu.addSeparator()
            elif isinstance(entry, Submenu):
                inner = self.submenus[entry.title.replace("&", "")] = QMenu(entry.title, menu)
                menu.addMenu(inner)
                self._fill(inner, title, entry.commands)
            else:
                self._made[entry.name] = title, entry, self._action(entry)
                menu.addAction(self[entry.name])

    def _action(self, command: Command) -> QAction:
        action, watch = QAction(command.text, self._window), self._session.watch
        action.setObjectName(command.name)
        action.setShortcuts([QKeySequence(key) for key in command.keys.split()])
        action.setIconVisibleInMenu(False)
        key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(command.text.replace("&", "") + f"  ({key})" * bool(key))
        action.triggered.connect(partial(self._run, command))
        self._window.addAction(action)  # so that its key works while the menus are hidden
        watch(command.enabled, action.setEnabled)
        if command.checked:
            action.setCheckable(True)
            watch(command.checked, action.setChecked)
        for value, react in (
            (command.icon, partial(self._set_icon, action)),
            (command.short, action.setIconText),
        ):
            if callable(value):
                watch(value, react)
            elif value:
                react(value)
        return action

    def _run(self, command: Command) -> None:
        command.run()
        if command.checked:  # Qt has flipped the tick, whether or not the state changed
            self[command.name].setChecked(command.checked(self._session.state))

    def _set_icon(self, action: QAction, name: str | None) -> None:
        if name:
            action.setData(name)
            action.setIcon(icon(name, colours()))
