"""The plain ways to ask for a file or an answer. None of them stops the picture."""

import os
from collections.abc import Callable, Container, Mapping
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog, QFileDialog, QMessageBox, QWidget

from ...viewer.saving.naming import completed

ANY = "All files (*)"

Then = Callable[[Path], object]


def present(dialog: QDialog) -> None:
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open()


def ask(parent: QWidget, text: str, answers: Mapping[str, Callable[[], object]]) -> None:
    """Offer `answers` by their words, beside Cancel, which is what Return and Esc mean."""
    cancel = QMessageBox.StandardButton.Cancel
    box = QMessageBox(QMessageBox.Icon.Question, "desalt", text, cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(cancel)
    for words in answers:
        box.addButton(words, QMessageBox.ButtonRole.ActionRole)

    def answered() -> None:
        if (button := box.clickedButton()) and button.text() in answers:
            answers[button.text()]()

    box.finished.connect(answered)
    present(box)


def ask_existing(parent: QWidget, title: str, folder: Path, kinds: str | None, then: Then) -> None:
    """With no `kinds`, ask for a folder."""
    dialog = QFileDialog(parent, title, str(folder), kinds or "")
    modes = QFileDialog.FileMode
    dialog.setFileMode(modes.ExistingFile if kinds else modes.Directory)
    _choose(dialog, then)


def ask_name(
    parent: QWidget, title: str, path: Path, kinds: str, then: Then, confirm: bool = True
) -> None:
    """Ask for a name to save under, exactly as it is typed."""
    dialog = QFileDialog(parent, title, str(path), kinds)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setOption(QFileDialog.Option.DontConfirmOverwrite, not confirm)
    _choose(dialog, then)


def ask_new(
    parent: QWidget, title: str, path: Path, kinds: str, suffixes: Container[str], then: Then
) -> None:
    """Ask for a name, add the suffix if it has none, and get consent to replace any such file.

    Qt's own default suffix is added only after GTK has asked about the name without it.
    """

    def complete(typed: Path) -> None:
        final = completed(typed, path.suffix, suffixes)
        if final != typed and os.path.lexists(final):
            ask(parent, f"{final} exists already.", {"Replace": lambda: then(final)})
        else:
            then(final)

    ask_name(parent, title, path, kinds, complete)


def _choose(dialog: QFileDialog, then: Then) -> None:
    dialog.accepted.connect(lambda: then(Path(dialog.selectedFiles()[0])))
    present(dialog)
