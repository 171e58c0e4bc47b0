"""Messages, which float over the top of the picture and never stop it."""

from functools import partial
from pathlib import Path

from PyQt6.QtCore import QEvent, QObject, Qt, QUrl
from PyQt6.QtGui import QDesktopServices
from PyQt6.QtWidgets import QFrame, QWidget

from ...viewer.session import Session
from ...viewer.state import Notice
from ..controls.basic import column, empty, label, row, text_button
from ..words import sentence
from .canvas import Canvas

_WIDEST_EMS = 46
_DROP_EMS = 4
_MOST_DETAIL_LINES = 12  # of a traceback; the terminal has all of it


class Banner(QWidget):
    def __init__(self, session: Session, over: Canvas) -> None:
        QWidget.__init__(self, over)
        self._session, self._over = session, over
        self._stack = column()
        self.setLayout(self._stack)
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        QObject.installEventFilter(over, self)
        session.watch(lambda state: state.notices, self._show)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if event and event.type() == QEvent.Type.Resize:
            self._place()
        return False

    def _show(self, notices: tuple[Notice, ...]) -> None:
        empty(self._stack)
        for notice in notices:
            card = self._card(notice)
            self._stack.addWidget(card)
            card.show()
        self.setVisible(bool(notices))
        self._place()

    def _card(self, notice: Notice) -> QFrame:
        heading, *details = notice.text.split("\n")
        shown = "\n".join([sentence(heading), *details[-_MOST_DETAIL_LINES:]])
        card, text = QFrame(), label(shown, wrap=True)
        card.setObjectName("banner")
        card.setProperty("failure", notice.failure)
        text.setAccessibleName("Message")
        text.setAccessibleDescription(notice.text)
        text.setMinimumWidth(1)
        line = row(text, spacing=8)
        line.setStretch(0, 1)
        if notice.play:
            line.addWidget(text_button("Play", "Play the export", partial(_play, notice)))
        if notice.path:
            show = partial(_reveal, notice.path)
            line.addWidget(text_button("Show in folder", "Show in folder", show))
        line.addWidget(text_button("Dismiss", "Dismiss", partial(self._session.dismiss, notice)))
        line.setContentsMargins(14, 8, 8, 8)
        card.setLayout(line)
        return card

    def _place(self) -> None:
        """Below the panes' titles, and in type that grows with theirs."""
        em = self._over.em / self.devicePixelRatioF()
        self.setStyleSheet(f"QLabel {{ font-size: {round(0.85 * em)}px; }}")
        width = round(min(_WIDEST_EMS * em, self._over.width() - 2 * em))
        height = max(self._stack.totalHeightForWidth(width), 1)
        self.setGeometry((self._over.width() - width) // 2, round(_DROP_EMS * em), width, height)


def _play(notice: Notice) -> None:
    """In the system's player, which will not filter it again; failing that, here."""
    assert notice.path
    assert notice.play
    if notice.path.is_dir() or not _hand_over(notice.path):
        notice.play()


def _reveal(path: Path) -> None:
    _hand_over(path if path.is_dir() else path.parent)


def _hand_over(path: Path) -> bool:
    return QDesktopServices.openUrl(QUrl.fromLocalFile(str(path.absolute())))
