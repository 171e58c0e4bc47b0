"""The exports, under the picture: each with its progress, its time left, pause and cancel."""

from functools import partial

from PyQt6.QtWidgets import QFrame, QProgressBar, QScrollArea, QWidget

from ...viewer.session import Session
from ...viewer.state_parts import ExportStatus
from .. import words
from ..controls.basic import column, label, row, text_button

_STEPS = 1000
_MOST_ROWS = 4  # in sight at once


class ExportList(QScrollArea):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._stack, inner = session, column(spacing=0), QWidget()
        self._rows: dict[int, _ExportRow] = {}
        self.setObjectName("exports")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setWidgetResizable(True)
        inner.setLayout(self._stack)
        self.setWidget(inner)

    def follow_state(self) -> None:
        self._session.watch(lambda s: () if s.chrome.full_screen else s.saving.exports, self._show)

    def _show(self, exports: tuple[ExportStatus, ...]) -> None:
        for number in self._rows.keys() - {each.number for each in exports}:
            self._rows[number].hide()
            self._rows.pop(number).deleteLater()
        for status in exports:
            if status.number not in self._rows:
                self._rows[status.number] = _ExportRow(self._session, status.number)
                self._stack.addWidget(self._rows[status.number])
            self._rows[status.number].show_status(status)
        heights = [each.sizeHint().height() for each in self._rows.values()]
        self.setFixedHeight(sum(heights[:_MOST_ROWS]) + 2)
        self.setVisible(bool(exports))


class _ExportRow(QWidget):
    def __init__(self, session: Session, number: int) -> None:
        super().__init__()
        exports = session.exports
        self._text, self._progress = label(), QProgressBar()
        self._text.setAccessibleName("Export status")
        self._text.setMinimumWidth(1)
        self._progress.setAccessibleName("Export progress")
        self._progress.setTextVisible(False)
        self._progress.setFixedWidth(140)
        self._pause = text_button(
            "Resume", "Pause or resume the export", partial(exports.pause_or_resume, number)
        )
        self._pause.setFixedWidth(self._pause.sizeHint().width())
        cancel = text_button("Cancel", "Cancel the export", partial(exports.cancel, number))
        layout = row(self._text, self._progress, self._pause, cancel, spacing=8)
        layout.setStretch(0, 1)
        layout.setContentsMargins(14, 3, 8, 3)
        self.setLayout(layout)

    def show_status(self, status: ExportStatus) -> None:
        share, left = status.share, status.seconds_left
        parts = (
            status.path.name,
            "exporting" if status.phase == "running" else status.phase,
            f"{share:.0%}" if share else "",
            "" if left is None else f"{words.clock(left + 1)} left",
        )
        self._text.setText(" · ".join(filter(None, parts)))
        self._pause.setText("Pause" if status.phase in ("running", "waiting") else "Resume")
        self._progress.setMaximum(0 if share is None and status.phase == "running" else _STEPS)
        self._progress.setValue(round(_STEPS * (share or 0)))
