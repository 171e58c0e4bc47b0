"""Asks where to send the restored picture, and keeps a stream key out of sight."""

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLayout, QLineEdit, QWidget

from ...media.read.cameras import VIRTUAL_CAMERA
from ...media.send.targets import label_of
from ..controls.basic import add_field, combo, label

_CAMERA_NOTE = "Then choose the virtual camera in your call, browser or broadcast."
_STREAM_NOTE = "Start the receiver first. The source's sound goes too."
_WIDTH = 360


class SendDialog(QDialog):
    chosen = pyqtSignal(str, arguments=["target"])

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Send to")
        self._form = form = QFormLayout(self)
        form.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self._kind = combo("Send to what", self._follow_kind)
        self._kind.addItems(("The virtual camera", "A stream"))
        self._kind.setMinimumWidth(_WIDTH)
        self._address, self._key, self._note = QLineEdit(), QLineEdit(), label(role="note")
        add_field(form, "Send to", self._kind)
        for name, field, example in (
            ("Address", self._address, "udp://, tcp://, rtmp://, rtsp:// or srt://"),
            ("Stream key", self._key, "If needed"),
        ):
            field.setAccessibleName(name)
            field.setPlaceholderText(example)
            add_field(form, name, field)
        self._key.setEchoMode(QLineEdit.EchoMode.Password)
        self._address.editingFinished.connect(self._lift_key)
        form.addRow(self._note)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        if send := buttons.addButton("Send", QDialogButtonBox.ButtonRole.AcceptRole):
            send.setAccessibleName("Start sending")
            form.addRow(buttons)
            send.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(self._choose)
        self._follow_kind(0)

    def _follow_kind(self, is_stream: int) -> None:
        for field in (self._address, self._key):
            self._form.setRowVisible(field, bool(is_stream))
        self._note.setText(_STREAM_NOTE if is_stream else _CAMERA_NOTE)

    def _lift_key(self) -> None:
        """Move a key that was pasted with its address to the field that hides it."""
        typed = self._address.text().strip()
        before, hidden, _ = label_of(typed).partition("/***")
        if hidden and typed.startswith(before) and before.count("/") > 2 and not self._key.text():
            self._key.setText(typed.removeprefix(f"{before}/"))
            self._address.setText(before)

    def _choose(self) -> None:
        address, key = self._address.text().strip(), self._key.text().strip()
        if not self._kind.currentIndex():
            self.chosen.emit(VIRTUAL_CAMERA)
        elif key and address.lower().startswith("srt:"):
            self.chosen.emit(f"{address}{'&' if '?' in address else '?'}streamid={key}")
        else:
            self.chosen.emit(f"{address.rstrip('/')}/{key}" if key else address)
