"""Mute and volume, for a source that has sound."""

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtWidgets import QSlider, QWidget

from ...viewer.session import Session
from ..actions import Actions
from ..controls.basic import button, named, row


class Volume(QWidget):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self._slider = named(QSlider(Qt.Orientation.Horizontal), "Volume")
        self._slider.setRange(0, 100)
        self._slider.setFixedWidth(56)
        self._slider.valueChanged.connect(lambda to: session.set(volume=to / 100, muted=False))
        self.setLayout(row(button(actions["muted"]), self._slider, spacing=0))
        session.watch(lambda state: state.sound.volume, self._show)
        session.watch(lambda state: state.sound.no_speaker, self._explain)

    def _show(self, volume: float) -> None:
        with QSignalBlocker(self._slider):
            self._slider.setValue(round(100 * volume))

    def _explain(self, no_speaker: bool) -> None:
        self._slider.setEnabled(not no_speaker)
        self._slider.setToolTip("No audio output was found." if no_speaker else "Volume")
