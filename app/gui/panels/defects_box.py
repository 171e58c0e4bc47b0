"""The defect map in use, and the buttons that find, edit, load and save it."""

from PyQt6.QtWidgets import QProgressBar, QWidget

from ...viewer.damage import defects
from ...viewer.session import Session
from ...viewer.state import State
from ...viewer.state_parts import Tool
from ..actions import Actions
from ..controls.basic import STRETCH, button, column, label, row
from ..words import sentence
from .brush_width import brush_width


class DefectsBox(QWidget):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        names = "find-defects", "marking", "brush", "load-map", "save-map", "clear-map"
        find, mark, brush, load, save, clear = (
            button(actions[name], text=True, framed=True) for name in names
        )
        summary = label(role="note", wrap=True)
        summary.setAccessibleName("Defect map")
        progress, finding = QProgressBar(), QWidget()
        progress.setAccessibleName("Search progress")
        progress.setTextVisible(False)
        finding.setLayout(row(progress, button(actions["stop-finding"], text=True, framed=True)))
        width = brush_width(session)
        self.setLayout(
            column(
                label("Hot and dead pixels", "heading"),
                row(find, mark, brush, STRETCH),
                finding,
                width,
                summary,
                row(load, save, clear, STRETCH),
            )
        )
        watch = session.watch
        watch(_summary, summary.setText)
        watch(lambda state: bool(_summary(state)), summary.setVisible)
        watch(lambda state: state.editing.finding is not None, finding.setVisible)
        watch(lambda state: round(100 * (state.editing.finding or 0)), progress.setValue)
        watch(lambda state: state.editing.marks_defects, brush.setVisible)
        watch(lambda state: state.editing.tool is Tool.BRUSH, width.setVisible)
        for each in (load, save, clear):
            watch(
                lambda s: s.editing.marks_defects or s.settings.defects is not None, each.setVisible
            )


def _summary(state: State) -> str:
    marked, hint = state.settings.defects, ""
    if state.editing.tool is Tool.BRUSH:
        hint = " Drag to mark, in every frame. Shift or the right button erases."
    elif state.editing.marks_defects:
        hint = " Click a pixel to add or remove it, in every frame."
    if marked is None:
        seen = "Some have been seen." if "fixed" in state.diagnosis.damage else ""
        return hint.strip() or seen
    if reason := defects.misfit(state):
        return sentence(reason)
    return f"{defects.counted(marked)}{', not saved' * state.map_is_unsaved}.{hint}"
