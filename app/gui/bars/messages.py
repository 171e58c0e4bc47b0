"""Messages, which lie under the picture and never stop it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtCore import QUrl
from PyQt6.QtGui import QDesktopServices
from PyQt6.QtWidgets import QFrame

from ...viewer.session import Session
from ...viewer.state import State
from ...viewer.state_parts import Notice
from ..controls.basic import column, empty, label, row, text_button
from ..words import sentence

_MOST_DETAIL_LINES = 6  # of a traceback; the terminal has all of it


class Messages(QFrame):
    """Those that stay. Brief ones go to the status line, so that the picture need not move."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._stack = session, column(spacing=1)
        self.setObjectName("messages")
        self.setLayout(self._stack)

    def follow_state(self) -> None:
        self._session.watch(_staying, self._show)

    def _show(self, notices: tuple[Notice, ...]) -> None:
        empty(self._stack)
        for notice in notices:
            card = self._card(notice)
            self._stack.addWidget(card)
            card.show()
        self.setVisible(bool(notices))

    def _card(self, notice: Notice) -> QFrame:
        heading, *details = notice.text.split("\n")
        shown = "\n".join([sentence(heading), *details[-_MOST_DETAIL_LINES:]])
        card, text = QFrame(), label(shown, "refusal" if notice.failure else "", wrap=True)
        text.setAccessibleName("Message")
        text.setAccessibleDescription(notice.text)
        text.setMinimumWidth(1)
        line = row(text, spacing=8)
        line.setStretch(0, 1)
        if notice.offer:
            words, act = notice.offer
            accept = text_button(words, words, partial(self._accept, notice, act))
            accept.setProperty("role", "main")
            line.addWidget(accept)
        if notice.play:
            line.addWidget(text_button("Play", "Play the export", partial(_play, notice)))
        if notice.path:
            show = partial(reveal, notice.path)
            line.addWidget(text_button("Show in folder", "Show in folder", show))
        line.addWidget(text_button("Dismiss", "Dismiss", partial(self._session.dismiss, notice)))
        line.setContentsMargins(12, 4, 8, 4)
        card.setLayout(line)
        return card

    def _accept(self, notice: Notice, act: Callable[[], object]) -> None:
        self._session.dismiss(notice)
        act()


def reveal(path: Path) -> None:
    _hand_over(path if path.is_dir() else path.parent)


def _staying(state: State) -> tuple[Notice, ...]:
    """Full screen has no status line."""
    return tuple(each for each in state.notices if state.chrome.full_screen or not each.is_brief)


def _play(notice: Notice) -> None:
    """In the system's player, which will not filter it again; failing that, here."""
    assert notice.path
    assert notice.play
    if notice.path.is_dir() or not _hand_over(notice.path):
        notice.play()


def _hand_over(path: Path) -> bool:
    return QDesktopServices.openUrl(QUrl.fromLocalFile(str(path.absolute())))
