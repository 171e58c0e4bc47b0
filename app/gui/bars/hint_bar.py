"""One line under the picture: what the filter has seen and left, and a button for the remedy."""

from desalt.filters.stage import Leftover
from PyQt6.QtWidgets import QFrame

from ...stream.hints import SEEN
from ...viewer.session import Session
from ..actions import Actions
from ..controls.basic import label, row, text_button

_REMEDIES: dict[Leftover, str] = {
    "specks": "Try dust",
    "scratches": "Try dust",
    "faint": "Raise the sensitivity",
    "fixed": "Find defects",
    "grain": "Remove grain",
}


class HintBar(QFrame):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self._session, self._actions = session, actions
        self.setObjectName("hint")
        self._text, self._remedy = label(), text_button("", "Follow the hint", self._follow)
        self._text.setAccessibleName("Hint")
        self._text.setMinimumWidth(1)
        self._remedy.setProperty("role", "main")
        dismiss = text_button("Dismiss", "Dismiss the hint", session.hints.dismiss)
        layout = row(self._text, self._remedy, dismiss)
        layout.setStretch(0, 1)
        layout.setContentsMargins(14, 4, 8, 4)
        self.setLayout(layout)

    def show_hint(self, hint: Leftover | None) -> None:
        self.setVisible(hint is not None)
        if hint:
            self._text.setText(f"{self._session.state.settings.filter} has left {SEEN[hint]}.")
            self._remedy.setText(_REMEDIES[hint])
            self._remedy.setToolTip(_REMEDIES[hint])

    def _follow(self) -> None:
        session = self._session
        match session.state.hint:
            case "specks":
                session.choose_filter("dust")
            case "fixed":
                self._actions["find-defects"].trigger()
            case "grain":
                session.use_filter(session.state.settings.with_params(degrain=1.0))
