"""The manual, the version, and the details that a bug report needs."""

import os
import platform
import re
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from PyQt6.QtCore import Qt, QUrl, qVersion
from PyQt6.QtGui import QDesktopServices, QGuiApplication, QTextCursor
from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QMessageBox, QTextBrowser, QWidget

from ... import log
from ...version import VERSION
from ...viewer.saving.command_line import command_line
from ...viewer.state import State
from ..controls.basic import column

_PAGES = Path(__file__).resolve().parents[3] / "docs"  # in a checkout and a wheel alike
_PICTURE = re.compile(r"^!\[.*\n", re.MULTILINE)
_PACKAGES = "av", "numba", "numpy", "opencv-python-headless", "onnxruntime", "miniaudio", "PyQt6"


class ManualDialog(QDialog):
    """The pages that were installed with this version, so it needs no network."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("desalt: manual")
        self._text = QTextBrowser()
        self._text.setAccessibleName("Manual page")
        self._text.setOpenLinks(False)
        self._text.anchorClicked.connect(self._follow)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        if home := buttons.addButton("First page", QDialogButtonBox.ButtonRole.ActionRole):
            home.clicked.connect(lambda: self._show("window.md"))
        layout = column(self._text, buttons)
        layout.setContentsMargins(10, 10, 10, 10)
        self.setLayout(layout)
        self.resize(min(820, parent.width()), round(0.9 * parent.height()))
        self._show("window.md")

    def _show(self, name: str) -> None:
        self._text.setMarkdown(_PICTURE.sub("", (_PAGES / name).read_text("utf-8")))

    def _follow(self, link: QUrl) -> None:
        if not link.isRelative():
            QDesktopServices.openUrl(link)
            return
        if link.path().endswith(".md") and (_PAGES / link.path()).is_file():
            self._show(link.path())
        if link.fragment():
            self._scroll_to(link.fragment())

    def _scroll_to(self, anchor: str) -> None:
        """Qt gives Markdown's headings no anchors."""
        document = self._text.document()
        assert document is not None
        for block in map(document.findBlockByNumber, range(document.blockCount())):
            name = re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")
            if block.blockFormat().headingLevel() and name == anchor:
                self._text.moveCursor(QTextCursor.MoveOperation.End)  # so that it ends up on top
                self._text.setTextCursor(QTextCursor(block))


def about_box(parent: QWidget) -> QMessageBox:
    text = (
        f"desalt {VERSION}\n\nA real-time video denoiser for impulse noise.\n"
        "Free software under the GNU GPL, version 3 or later."
    )
    close = QMessageBox.StandardButton.Close
    return QMessageBox(QMessageBox.Icon.NoIcon, "About desalt", text, close, parent)


def details(state: State) -> str:
    """The versions, the machine, what the window is doing and the latest lines of the log."""
    lines = [
        f"desalt {VERSION}, Python {platform.python_version()}",
        f"{platform.platform()}, {os.cpu_count()} cores",
        f"Qt {qVersion()} on {QGuiApplication.platformName()}",
        ", ".join(f"{name} {_version(name)}" for name in _PACKAGES),
    ]
    if state.source:
        readings = state.readings
        lines += [str(state.source.info), command_line(state)[0]]
        lines += [f"{readings.fps or 0:.1f} fps, {readings.dropped} dropped. {readings.why_slow}"]
    return "\n".join([*lines, *(each.text for each in state.notices), "", *log.recent()])


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "absent"
