"""The bar over the picture: the source, the way to compare, and the zoom."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QWidget

from ...viewer.session import Session
from ...viewer.view import Mode
from ..actions import Actions
from ..controls.basic import STRETCH, button, label, row
from .source_box import SourceBox


class TopBar(QWidget):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self._zoom = label(role="note")
        self._zoom.setAccessibleName("Zoom")
        self._zoom.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._zoom.setFixedWidth(self.fontMetrics().horizontalAdvance("6400%") + 4)
        layout = row(
            SourceBox(session, actions),
            STRETCH,
            *(button(actions[mode.value], text=True, framed=True) for mode in Mode),
            STRETCH,
            button(actions["zoom-out"]),
            self._zoom,
            button(actions["zoom-in"]),
            button(actions["fit"], text=True),
            button(actions["actual-size"], text=True),
            12,
            button(actions["full-screen"]),
            button(actions["panel"]),
            spacing=3,
        )
        layout.setContentsMargins(8, 5, 8, 5)
        self.setLayout(layout)

    def show_zoom(self, zoom: float) -> None:
        self._zoom.setText(f"{zoom:.0%}")
