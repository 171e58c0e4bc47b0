"""What can be removed, in the user's words: a switch for each, and whether the source has it."""

from collections.abc import Callable
from functools import partial

from desalt.filters.registry import DEFAULT, lookup
from PyQt6.QtWidgets import QLabel, QWidget

from ...inspection.findings import Damage, advised, is_removed, without
from ...inspection.words import TITLES, extent
from ...viewer import choices
from ...viewer.session import Session
from ...viewer.state import State
from ..actions import Actions
from ..controls.basic import INDENT, STRETCH, button, column, label, row, set_role, switch
from ..controls.param_field import ParamField
from ..words import short_name

_ROWS: dict[Damage, str] = {
    "impulses": "Salt and pepper, sparkle, hot pixels and tape dropouts. The rest build on this.",
    "specks": "Dust, hairs and blotches that last one frame.",
    "scratches": "Upright lines on film. It takes film dirt with it.",
    "grain": "Sensor noise and film grain.",
}
_SLIDERS: dict[Damage, tuple[str, str]] = {
    "impulses": ("sensitivity", "Sensitivity"),
    "grain": ("degrain", "Strength"),
}


class RepairsBox(QWidget):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self._session, self._layout = session, column(spacing=8)
        self.setLayout(self._layout)
        for kind, tip in _ROWS.items():
            self._add_row(kind, tip)
        advice, note = button(actions["advice"], text=True), label(role="note", wrap=True)
        advice.setProperty("role", "main")
        note.setAccessibleName("Repairs note")
        self._layout.addLayout(row(advice, STRETCH))
        self._layout.addWidget(note)
        session.watch(_note, note.setText)
        session.watch(lambda state: bool(_note(state)), note.setVisible)

    def _add_row(self, kind: Damage, tip: str) -> None:
        title, watch = TITLES[kind], self._session.watch
        on, found = switch(title, title, partial(self._switch, kind), tip), label()
        found.setAccessibleName(f"{title}, in this source")
        self._layout.addLayout(row(on, STRETCH, found))
        watch(lambda state: is_removed(kind, state.settings), on.setChecked)
        watch(partial(_finding, kind), partial(_show_finding, found))
        if kind in _SLIDERS:
            name, words = _SLIDERS[kind]
            change: Callable[..., None] = partial(self._set, name)
            field = ParamField("Repair", lookup(DEFAULT).param(name), change, words, False)
            for each in field.findChildren(QLabel):
                each.setIndent(INDENT)
            self._layout.addWidget(field)
            watch(
                lambda s: (
                    s.settings.params[name] if s.settings.repairs and s.settings.has(name) else 0
                ),
                field.show_value,
            )
            watch(
                lambda state: state.settings.repairs and state.settings.has(name), field.setEnabled
            )

    def _switch(self, kind: Damage, on: bool) -> None:
        settings = self._session.state.settings
        chosen = advised(settings, [kind]) if on else without(kind, settings)
        choices.use_filter(self._session, chosen)

    def _set(self, name: str, value: float) -> None:
        choices.use_filter(self._session, self._session.state.settings.with_params(**{name: value}))


def _finding(kind: Damage, state: State) -> tuple[str, str, str]:
    """The words, their role, and the details."""
    diagnosis, findings = state.diagnosis, state.diagnosis.findings
    details = extent(findings, kind, state.seekable) if findings and kind in findings.damage else ""
    if kind in diagnosis.damage or (kind == "impulses" and "faint" in diagnosis.damage):
        return "found", "note" if is_removed(kind, state.settings) else "warning", details
    if findings:
        return "none found", "note", ""
    return "checking…" if diagnosis.checking else "", "note", ""


def _show_finding(found: QLabel, finding: tuple[str, str, str]) -> None:
    found.setText(finding[0])
    set_role(found, finding[1])
    found.setToolTip(finding[2])


def _note(state: State) -> str:
    settings = state.settings
    if settings.noises:
        return "Noise is being added, under Experiment."
    if not settings.repairs and settings.filter != "none":
        return f"The filter {short_name(settings.filter)} is in use, under Experiment."
    return ""
