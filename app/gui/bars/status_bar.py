"""The bottom line: the values under the pointer, and any recording or export in progress."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QProgressBar, QStatusBar, QWidget

from ...viewer.render import readout
from ...viewer.session import Session
from ...viewer.state import ExportStatus, State
from .. import words
from ..actions import Actions
from ..controls.basic import button, label, row

_STEPS = 1000


class StatusBar(QStatusBar):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self.setSizeGripEnabled(False)
        self.setContentsMargins(10, 0, 8, 2)
        self._session = session
        self._values, self._recording = label(role="note"), label(role="recording")
        self._values.setAccessibleName("Values under the pointer")
        self._values.setMinimumWidth(1)
        self._recording.setAccessibleName("Recording")
        self._export_name, self._progress, self._export = label(), QProgressBar(), QWidget()
        self._export_name.setAccessibleName("Export status")
        self._progress.setAccessibleName("Export progress")
        self._progress.setTextVisible(False)
        self._progress.setFixedWidth(100)
        cancel = button(actions["cancel-export"], text=True, framed=True)
        self._export.setLayout(row(self._export_name, self._progress, cancel, spacing=8))
        self.addWidget(self._values, 1)
        self.addPermanentWidget(self._recording)
        self.addPermanentWidget(self._export)
        session.watch(
            lambda state: (state.pointer, state.shown, state.source), lambda _: self._read()
        )
        session.watch(self._recording_line, self._recording.setText)
        session.watch(lambda state: state.exports, self._show_exports)

    def _read(self) -> None:
        state, shown = self._session.state, self._session.latest
        if shown and state.pointer and (values := readout.values(shown, *state.pointer)):
            panes = (
                f"{words.pane_name(shown, p)} {' '.join(map(str, v))}" for p, v in values.items()
            )
            place = "x {}  y {}".format(*state.pointer)
            self._values.setText(
                "     ".join(filter(None, (place, readout.channels(shown), *panes)))
            )
        elif shown and state.source:
            picture, info = shown.result.restored.picture, state.source.info
            kind = f"{picture.peak.bit_length()}-bit {readout.channels(shown) or picture.colour}"
            rate = "" if info.still else f"{float(info.rate):.4g} fps"
            parts = f"{picture.width}x{picture.height}", kind, rate, "? lists the keys"
            self._values.setText("  ·  ".join(filter(None, parts)))

    def _recording_line(self, state: State) -> str:
        if (status := state.recording) is None:
            return ""
        path = self._elided(str(status.path))
        return f"Recording {words.clock(status.seconds)} · {words.megabytes(status.bytes)} · {path}"

    def _show_exports(self, exports: tuple[ExportStatus, ...]) -> None:
        self._export.setVisible(bool(exports))
        if exports:
            status, waiting = exports[0], len(exports) - 1
            parts = (
                f"Exporting {self._elided(status.path.name)}",
                "" if status.share is None else f"{status.share:.0%}",
                ""
                if status.seconds_left is None
                else f"{words.clock(status.seconds_left + 1)} left",
                f"{waiting} more to come" * bool(waiting),
            )
            self._export_name.setText(" · ".join(filter(None, parts)))
            self._progress.setMaximum(0 if status.share is None else _STEPS)
            self._progress.setValue(round(_STEPS * (status.share or 0)))

    def _elided(self, text: str) -> str:
        return self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideLeft, self.width() // 5)
