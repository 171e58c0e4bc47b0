"""The defect map in use, and the buttons that find, edit, load and save it."""

from PyQt6.QtWidgets import QProgressBar, QWidget

from ...viewer.damage import defects
from ...viewer.session import Session
from ...viewer.state import State
from ..actions import Actions
from ..controls.basic import STRETCH, button, column, label, row
from ..controls.number_field import NumberField
from ..words import sentence

_WIDEST_BRUSH = 51


class DefectsBox(QWidget):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        names = "find-defects", "marking", "brush", "load-map", "save-map", "clear-map"
        find, mark, brush, load, save, clear = (
            button(actions[name], text=True, framed=True) for name in names
        )
        undo, redo = button(actions["undo"]), button(actions["redo"])
        summary = label(role="note", wrap=True)
        summary.setAccessibleName("Defect map")
        progress, finding = QProgressBar(), QWidget()
        progress.setAccessibleName("Search progress")
        progress.setTextVisible(False)
        finding.setLayout(row(progress, button(actions["stop-finding"], text=True, framed=True)))
        width = NumberField("Width", "Brush width", "The brush's width, in the picture's pixels.")
        width.set_range(1, _WIDEST_BRUSH, 2, 0)
        width.changed.connect(lambda pixels: session.set(brush=round(pixels)))
        self.setLayout(
            column(
                row(label("Defect map", "heading"), STRETCH, undo, redo, spacing=0),
                row(find, mark, brush, STRETCH),
                finding,
                width,
                summary,
                row(load, save, clear, STRETCH),
            )
        )
        watch = session.watch
        watch(_summary, summary.setText)
        watch(lambda state: state.finding is not None, finding.setVisible)
        watch(lambda state: round(100 * (state.finding or 0)), progress.setValue)
        watch(lambda state: state.marking, brush.setVisible)
        watch(lambda state: state.marking and state.brushing, width.setVisible)
        watch(lambda state: state.brush, width.show_value)
        for each in (undo, redo):
            watch(lambda state: bool(state.undos or state.redos), each.setVisible)
        for each in (load, save, clear):
            watch(lambda s: s.marking or s.settings.defects is not None, each.setVisible)


def _summary(state: State) -> str:
    marked, hint = state.settings.defects, ""
    if state.marking and state.brushing:
        hint = " Drag to mark. Shift or the right button erases."
    elif state.marking:
        hint = " Zoom in, and click a pixel to add or remove it."
    if marked is None:
        return hint.strip() or "Hot and dead pixels, repaired before the filter."
    if reason := defects.misfit(state):
        return sentence(reason)
    return f"{defects.counted(marked)}{', not saved' * state.map_is_unsaved}.{hint}"
