"""The bottom line: what the source is, brief messages, the pace, and any recording or sending."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QLabel, QStatusBar, QWidget

from ...inspection.words import scanning
from ...viewer.render import readout
from ...viewer.session import Session
from ...viewer.state import State
from ...viewer.state_parts import Notice
from .. import words
from ..canvas.captions import Captions
from ..controls.basic import label, row, set_role, text_button
from .messages import reveal


class StatusBar(QStatusBar):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setSizeGripEnabled(False)
        self.setContentsMargins(10, 0, 8, 2)
        self._session = session
        self._values = _named("Values under the pointer", "note")
        self._message, self._pace = _named("Message"), _named("Pace", "note")
        recording, sending = _named("Recording", "recording"), _named("Sending", "recording")
        self._folder = text_button("Show in folder", "Show in folder", self._reveal)
        line, layout = QWidget(), row(self._values, self._message, self._folder, spacing=16)
        for each in (self._values, self._message):
            layout.setStretchFactor(each, 1)
        for each in (self._pace, sending, recording):
            layout.addWidget(each)
        line.setLayout(layout)
        line.setFixedHeight(self._folder.sizeHint().height())  # or the picture would move
        self.addWidget(line, 1)
        watch = session.watch
        watch(lambda s: (s.pointer, s.shown, s.source, s.diagnosis), lambda _: self._read())
        watch(_brief, self._show_message)
        for shown, text in ((recording, self._recording_line), (sending, self._sending_line)):
            watch(text, shown.setText)
        watch(lambda state: bool(state.saving.recording), recording.setVisible)
        watch(lambda state: bool(state.saving.sending), sending.setVisible)

    def show_pace(self, captions: Captions | None) -> None:
        """None where the scoreboard has it."""
        self._pace.setText((captions.warning or captions.pace_line) if captions else "")
        set_role(self._pace, "warning" if captions and captions.warning else "note")

    def _show_message(self, notice: Notice | None) -> None:
        text = words.sentence(notice.text) if notice else ""
        self._message.setText(" ".join(text.split("\n")))
        self._message.setVisible(notice is not None)
        for each in (self._values, self._pace):
            each.setVisible(notice is None)
        self._folder.setVisible(bool(notice and notice.path))

    def _reveal(self) -> None:
        if (notice := _brief(self._session.state)) and notice.path:
            reveal(notice.path)

    def _read(self) -> None:
        state, shown = self._session.state, self._session.display.latest
        if shown and state.pointer and (values := readout.values(shown, *state.pointer)):
            panes = (
                f"{words.pane_name(shown, p)} {' '.join(map(str, v))}" for p, v in values.items()
            )
            place = "x {}  y {}".format(*state.pointer)
            self._values.setText(
                "     ".join(filter(None, (place, readout.channels(shown), *panes)))
            )
        elif shown and state.source:
            result, info, findings = shown.result, state.source.info, state.diagnosis.findings
            picture, seen = result.restored.picture, findings or result.noise
            kind = f"{picture.peak.bit_length()}-bit {readout.channels(shown) or picture.colour}"
            rate = "" if info.still else f"{float(info.rate):.4g} fps"
            fields = result.original.properties.fields
            scan = scanning(fields, seen.cadence if seen else "progressive")
            parts = f"{picture.width}x{picture.height}", kind, rate, scan * (scan != "progressive")
            self._values.setText("  ·  ".join(filter(None, (*parts, "? lists the keys"))))

    def _recording_line(self, state: State) -> str:
        if (status := state.saving.recording) is None:
            return ""
        path = self._elided(str(status.path))
        return f"Recording {words.clock(status.seconds)} · {words.megabytes(status.bytes)} · {path}"

    def _sending_line(self, state: State) -> str:
        if (status := state.saving.sending) is None:
            return ""
        doing = "Sending" if status.connected else "Connecting"
        missed = f" · {status.dropped} missed" * bool(status.dropped)
        return f"{doing} to {self._elided(status.label)}{missed}"

    def _elided(self, text: str) -> str:
        return self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideLeft, self.width() // 5)


def _named(name: str, role: str = "") -> QLabel:
    made = label(role=role)
    made.setAccessibleName(name)
    made.setMinimumWidth(1)
    return made


def _brief(state: State) -> Notice | None:
    return next((each for each in reversed(state.notices) if each.is_brief), None)
