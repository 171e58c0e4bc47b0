"""Lists the keys, from the same table that makes the menus."""

from PyQt6.QtCore import QMargins, Qt
from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QFrame, QGridLayout, QScrollArea, QWidget

from ..actions import Actions
from ..controls.basic import STRETCH, column, label, row

_COLUMNS = ("File", "Repair"), ("Play", "Filter"), ("View", "Help")
_MOUSE = "The wheel zooms, a drag pans or moves the wipe, and a double click fills the screen."


class KeysDialog(QDialog):
    def __init__(self, parent: QWidget, actions: Actions) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keys")
        columns = []
        for menus in _COLUMNS:
            grid = QGridLayout()
            grid.setHorizontalSpacing(12)
            grid.setVerticalSpacing(3)
            for menu in menus:
                heading = label(menu, "heading")
                heading.setContentsMargins(0, 10, 0, 2)
                grid.addWidget(heading, grid.rowCount(), 0, 1, 2)
                for action in actions.with_keys(menu):
                    line = grid.rowCount()
                    grid.addWidget(label(_key(action), "key"), line, 0, Qt.AlignmentFlag.AlignRight)
                    grid.addWidget(label(action.text().replace("&", "")), line, 1)
            columns.append(column(grid, STRETCH))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        lists, scroll = QWidget(), QScrollArea()
        lists.setLayout(row(*columns, spacing=24))
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setWidget(lists)
        self.resize(lists.sizeHint().grownBy(QMargins(32, 10, 32, 70)).boundedTo(parent.size()))
        layout = column(scroll, row(label(_MOUSE, "note"), buttons), spacing=14)
        layout.setContentsMargins(22, 6, 22, 14)
        self.setLayout(layout)


def _key(action: QAction) -> str:
    return action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
