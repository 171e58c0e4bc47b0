"""The questions that the window asks. None of them stops the picture."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QAbstractButton, QDialog, QFileDialog, QMessageBox, QWidget

from ...media.stacks import kind_of
from ...viewer.damage import defects
from ...viewer.saving import naming
from ...viewer.session import Session
from .url import UrlDialog

_ANY = "All files (*)"
_VIDEOS = f"Video (*.mp4 *.mkv *.mov *.webm *.avi *.gif);;{_ANY}"
_IMAGES = f"Images (*.png *.tif *.tiff *.jpg);;{_ANY}"
_MASKS = "Maps and masks (*.txt *.map *.png *.tif *.tiff *.bmp *.fit *.fits);;"
_MAPS = f"Defect maps (*.txt *.map);;{_ANY}"


def present(dialog: QDialog) -> None:
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open()


class Dialogs:
    def __init__(self, parent: QWidget, session: Session) -> None:
        self._parent, self._session = parent, session

    def open_file(self) -> None:
        self._ask_existing("Open a video or an image", _ANY, self._open)

    def open_folder(self) -> None:
        self._ask_existing("Open a folder of images", None, self._open)

    def open_url(self) -> None:
        dialog = UrlDialog(self._parent)
        dialog.chosen.connect(self._session.open)
        present(dialog)

    def choose_folder(self) -> None:
        title = "Keep snapshots and recordings in"
        self._ask_existing(title, None, lambda path: self._session.set(folder=path))

    def record_to(self) -> None:
        start = partial(self._session.outputs.start_recording, overwrite=True)
        self._ask_new("Record to", naming.recording_path(self._session.state), _VIDEOS, start)

    def export(self) -> None:
        state = self._session.state
        title = "Export, with the added noise" if state.settings.noises else "Export"
        path = naming.export_path(state)
        kinds = _ANY if kind_of(path) else _VIDEOS if state.moves else _IMAGES
        start = partial(self._session.outputs.export, overwrite=True)
        self._ask_new(title, path, kinds, start)

    def load_map(self) -> None:
        self._ask_existing(
            "Load a defect map", _MASKS + _MAPS, partial(defects.load, self._session)
        )

    def save_map(self, then: Callable[[], object] = bool) -> None:
        def save(path: Path) -> None:
            defects.save(self._session, path)
            if not self._session.state.map_is_unsaved:
                then()

        self._ask_new("Save the defect map", naming.map_path(self._session.state), _MAPS, save)

    def offer_to_save_map(self, then: Callable[[], object]) -> None:
        """Do `then` once the map is saved or given up."""
        kinds = QMessageBox.StandardButton
        choices = kinds.Save | kinds.Discard | kinds.Cancel
        text = "The defect map has changes that are not saved."
        box = QMessageBox(QMessageBox.Icon.Question, "desalt", text, choices, self._parent)

        def answered(button: QAbstractButton) -> None:
            if box.standardButton(button) == kinds.Save:
                self.save_map(then)
            elif box.standardButton(button) == kinds.Discard:
                defects.clear(self._session)
                then()

        box.buttonClicked.connect(answered)
        present(box)

    def _open(self, path: Path) -> None:
        self._session.open(str(path))

    def _ask_existing(self, title: str, kinds: str | None, then: Callable[[Path], object]) -> None:
        """With no `kinds`, ask for a folder."""
        folder = naming.source_folder(self._session.state)
        dialog = QFileDialog(self._parent, title, str(folder), kinds or "")
        modes = QFileDialog.FileMode
        dialog.setFileMode(modes.ExistingFile if kinds else modes.Directory)
        _ask(dialog, then)

    def _ask_new(self, title: str, path: Path, kinds: str, then: Callable[[Path], object]) -> None:
        """The dialog itself asks for consent to replace a file."""
        dialog = QFileDialog(self._parent, title, str(path), kinds)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(path.suffix)
        _ask(dialog, then)


def _ask(dialog: QFileDialog, then: Callable[[Path], object]) -> None:
    dialog.accepted.connect(lambda: then(Path(dialog.selectedFiles()[0])))
    present(dialog)
