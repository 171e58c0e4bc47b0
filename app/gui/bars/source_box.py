"""Chooses the source: the demo, a camera in one of its modes, or a recent file."""

from PyQt6.QtWidgets import QWidget

from ...media.address import without_password
from ...viewer.cameras import camera_in_use
from ...viewer.session import Session
from ..actions import Actions
from ..controls.basic import button, combo, row
from ..words import short_name


class SourceBox(QWidget):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self._session = session
        self._list = combo("Source", self._choose, letters=20)
        self._list.setMinimumWidth(self._list.sizeHint().width() // 2)
        self._list.setPlaceholderText("Choose a source")
        self._modes = combo("Camera size and rate", self._choose_mode, letters=14)
        self.setLayout(row(button(actions["open"]), self._list, self._modes, spacing=4))
        session.watch(lambda s: (s.cameras, s.recent, s.source, s.opening), lambda _: self._show())

    def _choose(self, index: int) -> None:
        name, source = self._list.itemData(index), self._session.state.source
        if source and name == source.kept_name:  # the list has no password
            name = source.request.name
        self._session.sources.open(name)

    def _choose_mode(self, index: int) -> None:
        if camera := camera_in_use(self._session.state):
            self._session.sources.open(camera.source, camera.modes[index])

    def _show(self) -> None:
        state = self._session.state
        camera, source = camera_in_use(state), state.source
        entries = {"demo": "Demo"} | {each.source: each.name for each in state.cameras}
        entries |= {name: short_name(name) for name in state.recent}
        current = camera.source if camera else source and source.kept_name
        if source and current and current not in entries:
            entries[current] = source.info.label
        self._list.clear()
        for name, text in entries.items():
            self._list.addItem(text, name)
        self._list.setCurrentIndex(self._list.findData(current) if current else -1)
        if state.opening and state.asked:
            name = without_password(state.asked.name)
            self._list.addItem(f"Opening {entries.get(name) or short_name(name)}…", name)
            self._list.setCurrentIndex(self._list.count() - 1)
        self._modes.setVisible(bool(camera and camera.modes))
        if camera and camera.modes and source:
            info = source.info
            misses = [
                (
                    (mode.width, mode.height) != (info.width, info.height),
                    abs((mode.rate or 0) - info.rate),
                )
                for mode in camera.modes
            ]
            self._modes.clear()
            self._modes.addItems(map(str, camera.modes))
            self._modes.setCurrentIndex(misses.index(min(misses)))
