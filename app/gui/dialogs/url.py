"""Asks for a stream's address, and keeps its password out of sight."""

import re
from urllib.parse import quote, unquote

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

_LOGIN = re.compile(r"(\w+://)([^:/@]*):([^/]*)@(.*)")


class UrlDialog(QDialog):
    chosen = pyqtSignal(str, arguments=["url"])

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Open URL")
        self.setMinimumWidth(480)
        form = QFormLayout(self)
        self._address, self._user, self._password = fields = QLineEdit(), QLineEdit(), QLineEdit()
        for name, field in zip(("Address", "User", "Password"), fields, strict=True):
            field.setAccessibleName(name)
            field.setPlaceholderText(
                "rtsp://, http:// or udp://" if name == "Address" else "If needed"
            )
            form.addRow(f"&{name}", field)
        self._password.setEchoMode(QLineEdit.EchoMode.Password)
        self._address.textChanged.connect(self._lift_login)
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Open | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form.addRow(buttons)
        self.accepted.connect(self._choose)

    def _lift_login(self, text: str) -> None:
        if found := _LOGIN.fullmatch(text.strip()):
            self._user.setText(unquote(found[2]))
            self._password.setText(unquote(found[3]))
            self._address.setText(found[1] + found[4])

    def _choose(self) -> None:
        url = self._address.text().strip()
        user, password = (quote(field.text(), safe="") for field in (self._user, self._password))
        if user or password:
            url = url.replace("://", f"://{user}:{password}@", 1)
        if url:
            self.chosen.emit(url)
