"""The bar over the picture: the source, the way to compare, and the zoom."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QWidget

from ...viewer.session import Session
from ...viewer.view import Mode
from ..actions import Actions
from ..controls.basic import STRETCH, button, combo, label, row
from .source_box import SourceBox

_LEAST_DIGITS, _ROOMY_DIGITS = 90, 135


class TopBar(QWidget):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self._zoom = label(role="note")
        self._zoom.setAccessibleName("Zoom")
        self._zoom.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._zoom.setFixedWidth(self.fontMetrics().horizontalAdvance("6400%") + 4)
        modes = [actions[mode.value] for mode in Mode]
        self._buttons = [button(each, text=True, framed=True) for each in modes]
        self._list = combo("View", lambda index: modes[index].trigger(), letters=8)
        self._list.addItems(each.iconText() for each in modes)
        session.watch(lambda state: list(Mode).index(state.view.mode), self._list.setCurrentIndex)
        layout = row(
            SourceBox(session, actions),
            STRETCH,
            *self._buttons,
            self._list,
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
        self.setMinimumWidth(_LEAST_DIGITS * self.fontMetrics().horizontalAdvance("0"))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        """In a narrow window a list takes the place of the views' buttons."""
        roomy = self.width() > _ROOMY_DIGITS * self.fontMetrics().horizontalAdvance("0")
        self._list.setVisible(not roomy)
        for each in self._buttons:
            each.setVisible(roomy)

    def show_zoom(self, zoom: float) -> None:
        self._zoom.setText(f"{zoom:.0%}")
