"""The questions about edits and defect maps, so that neither is ever lost unasked."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from ...viewer.damage import defects
from ...viewer.editing.edit_files import SourceEdits, beside_source
from ...viewer.saving import naming
from ...viewer.session import Session
from ..words import short_name
from .asking import ANY, Then, ask, ask_existing, ask_new

_MASKS = "Maps and masks (*.txt *.map *.png *.tif *.tiff *.bmp *.fit *.fits);;"
_MAPS = f"Defect maps (*.txt *.map);;{ANY}"
_EDITS = f"Edits (*.txt);;{ANY}"

Next = Callable[[], object]


class EditDialogs:
    def __init__(self, parent: QWidget, session: Session) -> None:
        self._parent, self._session, self._files = parent, session, session.edit_files

    def save(self) -> None:
        if edited := self._files.present:
            self._save(edited, bool)

    def save_as(self) -> None:
        if edited := self._files.present:
            self._save_as(edited, bool)

    def load(self) -> None:
        self._ask_existing("Load edits", _EDITS, self._files.load)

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

    def save_map(self, then: Next = bool) -> None:
        def save(path: Path) -> None:
            defects.save(self._session, path)
            if not self._session.state.map_is_unsaved:
                then()

        path = naming.map_path(self._session.state)
        suffixes = ".txt", ".map", path.suffix.lower()
        ask_new(self._parent, "Save the defect map", path, _MAPS, suffixes, save)

    def once_all_is_safe(self, then: Next) -> None:
        """Do `then` once every source's corrections, and the map, are saved or given up."""
        then = partial(self._once_map_is_safe, then)
        for edited in reversed(self._files.unsaved):
            text = f"The corrections to {short_name(edited.source.info.label)} are not saved."
            answers = {"Save": partial(self._save, edited, then), "Discard": then}
            then = partial(ask, self._parent, text, answers)
        then()

    def _save(self, edited: SourceEdits, then: Next) -> None:
        if (path := edited.path) and self._files.save(edited, path):
            then()
        else:
            self._save_as(edited, then)

    def _save_as(self, edited: SourceEdits, then: Next) -> None:
        def save(path: Path) -> None:
            if self._files.save(edited, path):
                then()

        path = edited.editing.edits_file or beside_source(edited.source) or Path.cwd() / "edits.txt"
        ask_new(self._parent, "Save edits", path, _EDITS, [".txt"], save)

    def _once_map_is_safe(self, then: Next) -> None:
        if self._session.state.map_is_unsaved:
            text = "The defect map has changes that are not saved."
            ask(self._parent, text, {"Save": partial(self.save_map, then), "Discard": then})
        else:
            then()

    def _ask_existing(self, title: str, kinds: str, then: Then) -> None:
        ask_existing(self._parent, title, naming.source_folder(self._session.state), kinds, then)
