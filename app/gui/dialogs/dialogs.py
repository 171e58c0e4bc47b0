"""The commands that ask something before they act."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtGui import QGuiApplication
from PyQt6.QtWidgets import QWidget

from ...media.write.formats import BY_SUFFIX
from ...viewer.saving import naming
from ...viewer.session import Session
from .asking import ANY, Then, ask, ask_existing, ask_new, present
from .edits import EditDialogs
from .export import ExportDialog
from .help import ManualDialog, about_box, details
from .send import SendDialog
from .url import UrlDialog

_VIDEOS = f"Video (*.mp4 *.mkv *.mov *.webm *.avi *.gif);;{ANY}"
_FILTERS = "Python files (*.py)"


class Dialogs:
    def __init__(self, parent: QWidget, session: Session) -> None:
        self._parent, self._session = parent, session
        self.edits = EditDialogs(parent, session)

    def open_file(self) -> None:
        self._ask_existing("Open a video or an image", ANY, self._open)

    def open_folder(self) -> None:
        self._ask_existing("Open a folder of images", None, self._open)

    def open_url(self) -> None:
        dialog = UrlDialog(self._parent)
        dialog.chosen.connect(self._session.sources.open)
        present(dialog)

    def choose_folder(self) -> None:
        title = "Keep snapshots and recordings in"
        self._ask_existing(title, None, lambda path: self._session.set(folder=path))

    def record_to(self) -> None:
        start = partial(self._session.captures.start_recording, overwrite=True)
        path = naming.recording_path(self._session.state)
        ask_new(self._parent, "Record to", path, _VIDEOS, BY_SUFFIX, start)

    def export(self) -> None:
        present(ExportDialog(self._parent, self._session))

    def send(self) -> None:
        """Ask where to, or stop."""
        if self._session.state.saving.sending:
            self._session.sending.stop()
            return
        dialog = SendDialog(self._parent)
        dialog.chosen.connect(self._session.sending.start)
        present(dialog)

    def load_filter(self) -> None:
        self._ask_existing("Load your own filter", _FILTERS, self._session.own_filters.load)

    def before_closing(self, close: Callable[[], object]) -> None:
        """Ask about all that closing would lose, and `close` if the user agrees."""
        then = partial(self.edits.once_all_is_safe, close)
        if exports := self._session.exports.unfinished:
            more = f", with {len(exports) - 1} more to come" * (len(exports) > 1)
            text = f"{exports[0].name} is still being exported{more}. It can go on next time."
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

    def _open(self, path: Path) -> None:
        self._session.sources.open(str(path))

    def _ask_existing(self, title: str, kinds: str | None, then: Then) -> None:
        ask_existing(self._parent, title, naming.source_folder(self._session.state), kinds, then)
