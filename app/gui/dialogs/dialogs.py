"""The commands that ask something before they act."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtGui import QGuiApplication
from PyQt6.QtWidgets import QWidget

from ...media.write.formats import BY_SUFFIX
from ...viewer.damage import defects
from ...viewer.saving import naming
from ...viewer.session import Session
from .asking import Then, ask, ask_existing, ask_new, present
from .export import ExportDialog
from .help import ManualDialog, about_box, details
from .url import UrlDialog

_ANY = "All files (*)"
_VIDEOS = f"Video (*.mp4 *.mkv *.mov *.webm *.avi *.gif);;{_ANY}"
_MASKS = "Maps and masks (*.txt *.map *.png *.tif *.tiff *.bmp *.fit *.fits);;"
_MAPS = f"Defect maps (*.txt *.map);;{_ANY}"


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
        path = naming.recording_path(self._session.state)
        ask_new(self._parent, "Record to", path, _VIDEOS, BY_SUFFIX, start)

    def export(self) -> None:
        present(ExportDialog(self._parent, self._session))

    def find_defects(self, sensitivity: float) -> None:
        find = partial(self._session.finder.start, sensitivity)
        if defects.misfit(self._session.state):  # then it is replaced, and not added to
            self._once_map_is_safe(find)
        else:
            find()

    def load_map(self) -> None:
        load = partial(defects.load, self._session)
        self._once_map_is_safe(
            partial(self._ask_existing, "Load a defect map", _MASKS + _MAPS, load)
        )

    def clear_map(self) -> None:
        self._once_map_is_safe(partial(defects.clear, self._session))

    def save_map(self, then: Callable[[], object] = bool) -> None:
        def save(path: Path) -> None:
            defects.save(self._session, path)
            if not self._session.state.map_is_unsaved:
                then()

        path = naming.map_path(self._session.state)
        suffixes = ".txt", ".map", path.suffix.lower()
        ask_new(self._parent, "Save the defect map", path, _MAPS, suffixes, save)

    def before_closing(self, close: Callable[[], object]) -> None:
        """Ask about all that closing would lose, and `close` if the user agrees."""
        then = partial(self._once_map_is_safe, close)
        if exports := self._session.state.exports:
            more = f", with {len(exports) - 1} more to come" * (len(exports) > 1)
            text = f"{exports[0].path.name} is still being exported{more}."
            ask(self._parent, text, {"Stop and close": then})
        else:
            then()

    def manual(self) -> None:
        ManualDialog(self._parent).show()

    def about(self) -> None:
        present(about_box(self._parent))

    def copy_details(self) -> None:
        if clipboard := QGuiApplication.clipboard():
            clipboard.setText(details(self._session.state))
            self._session.tell("Copied. The details name your files, but hold no password.")

    def _once_map_is_safe(self, then: Callable[[], object]) -> None:
        """Do `then` once any unsaved marks are saved or given up."""
        if self._session.state.map_is_unsaved:
            text, save = (
                "The defect map has changes that are not saved.",
                partial(self.save_map, then),
            )
            ask(self._parent, text, {"Save": save, "Discard": then})
        else:
            then()

    def _open(self, path: Path) -> None:
        self._session.open(str(path))

    def _ask_existing(self, title: str, kinds: str | None, then: Then) -> None:
        ask_existing(self._parent, title, naming.source_folder(self._session.state), kinds, then)
