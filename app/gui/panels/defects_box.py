"""The defect map in use, and the buttons that edit, load and save it."""

from PyQt6.QtWidgets import QWidget

from ...viewer.damage import defects
from ...viewer.session import Session
from ...viewer.state import State
from ..actions import Actions
from ..controls.basic import STRETCH, button, column, label, row
from ..words import sentence


class DefectsBox(QWidget):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        names = "marking", "load-map", "save-map", "clear-map"
        buttons = row(*(button(actions[name], text=True, framed=True) for name in names), STRETCH)
        summary = label(role="note", wrap=True)
        summary.setAccessibleName("Defect map")
        self.setLayout(column(label("Defect map", "heading"), buttons, summary))
        session.watch(_summary, summary.setText)


def _summary(state: State) -> str:
    marked = state.settings.defects
    hint = " Zoom in, and click a pixel to add or remove it." * state.marking
    if marked is None:
        return hint.strip() or "Marked pixels are repaired before the filter."
    if reason := defects.misfit(state):
        return sentence(reason)
    counts = {"pixel": len(marked.pixels), "column": len(marked.columns), "row": len(marked.rows)}
    parts = [f"{n} {kind}{'s' * (n != 1)}" for kind, n in counts.items() if n or kind == "pixel"]
    return f"{', '.join(parts)}{', not saved' * state.map_is_unsaved}.{hint}"
