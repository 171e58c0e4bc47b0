"""The tools that overrule the filter, and what has been done with them."""

from PyQt6.QtWidgets import QWidget

from ...edits.corrections import Keep
from ...viewer.session import Session
from ...viewer.state import State
from ...viewer.state_parts import Scope, Tool
from ..actions import Actions
from ..controls.basic import STRETCH, button, column, combo, field_title, label, row
from .brush_width import brush_width

_HOW = {
    Tool.KEEP: "Click a repair to undo it, or drag out a region that nothing may touch.",
    Tool.MEND: "Brush over what was missed, in this frame only.",
}


class CorrectionsBox(QWidget):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        names = "keep", "mend", "outlines", "save-edits"
        keep, mend, outlines, save = (button(actions[n], text=True, framed=True) for n in names)
        undo, redo = button(actions["undo"]), button(actions["redo"])
        scopes, frames = list(Scope), QWidget()
        scope = combo("Frames to keep it in", lambda index: session.set(scope=scopes[index]))
        scope.addItems(each.value for each in scopes)
        frames.setLayout(row(field_title("For"), scope))
        width, how, summary = (
            brush_width(session),
            label(role="note", wrap=True),
            label(role="note"),
        )
        summary.setAccessibleName("Corrections")
        self.setLayout(
            column(
                row(label("Corrections", "heading"), STRETCH, undo, redo, spacing=0),
                row(keep, mend, outlines, STRETCH),
                how,
                frames,
                width,
                row(summary, STRETCH, save),
            )
        )
        watch = session.watch
        watch(lambda state: state.editing.corrects, how.setVisible)
        watch(_how, how.setText)
        watch(lambda s: s.editing.tool is Tool.KEEP and s.moves, frames.setVisible)
        watch(lambda state: scopes.index(state.editing.scope), scope.setCurrentIndex)
        watch(lambda state: state.editing.tool is Tool.MEND, width.setVisible)
        watch(_summary, summary.setText)
        watch(lambda state: bool(_summary(state)), summary.setVisible)
        watch(lambda state: state.corrections_are_unsaved, save.setVisible)
        for each in (undo, redo):
            watch(lambda state: bool(state.editing.undos or state.editing.redos), each.setVisible)


def _how(state: State) -> str:
    tool = state.editing.tool
    return f"{_HOW[tool]} The right button takes one away." if tool and tool in _HOW else ""


def _summary(state: State) -> str:
    corrections = state.settings.corrections
    if not (corrections or state.corrections_are_unsaved):
        return ""
    kept = sum(isinstance(each, Keep) for each in corrections)
    saved = "not saved" if state.corrections_are_unsaved else "saved"
    return f"{kept} kept, {len(corrections) - kept} mended, {saved}"
