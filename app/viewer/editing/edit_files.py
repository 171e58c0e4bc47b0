"""Saves and loads a source's edits, and holds unsaved ones while another source is open."""

import os
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ...edits import file
from ...edits.file import Edits
from ...errors import DesaltError
from ...inspection.output_name import own_path
from ...media.write.target import check_output
from ...playback.events import Opened
from ...stream.settings import Settings
from ...text_file import write_text
from ..damage import defects
from ..state import State
from ..state_parts import Editing
from ..store import Store
from . import history

_SUFFIX = ".edits.txt"


@dataclass(frozen=True)
class SourceEdits:
    """One source's edits, and where they go."""

    source: Opened
    settings: Settings
    editing: Editing

    @property
    def path(self) -> Path | None:
        """Where they can be saved without a question."""
        beside = beside_source(self.source)
        is_free = beside and not os.path.lexists(beside)
        return self.editing.edits_file or (beside if is_free else None)


def beside_source(source: Opened) -> Path | None:
    """The file that opening the source offers."""
    own = None if source.request.is_demo else own_path([*map(Path.absolute, source.files)])
    return own.parent / f"{own.name}{_SUFFIX}" if own else None


class EditFiles:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._held: dict[str, SourceEdits] = {}
        """By the source's name."""

    @property
    def present(self) -> SourceEdits | None:
        state = self._store.state
        return SourceEdits(state.source, state.applied, state.editing) if state.source else None

    @property
    def unsaved(self) -> list[SourceEdits]:
        present = self.present if self._store.state.corrections_are_unsaved else None
        return [*filter(None, [present]), *self._held.values()]

    def switched(self, state: State, source: Opened) -> State:
        """The state with the corrections of the `source` that is about to be open."""
        if state.source is None:  # any corrections are the command line's, and for this source
            return state
        if state.corrections_are_unsaved:
            self._held[state.source.kept_name] = SourceEdits(
                state.source, state.applied, state.editing
            )
        held = self._held.pop(source.kept_name, None)
        own, editing = (held.settings, held.editing) if held else (Settings(), Editing())
        return state.changed(
            settings=replace(
                state.settings, corrections=own.corrections, corrected_size=own.corrected_size
            ),
            tool=None if state.editing.corrects else state.editing.tool,
            sketch=None,
            undos=(),
            redos=(),
            edits_file=editing.edits_file,
            saved=editing.saved,
        )

    def offer(self) -> None:
        state = self._store.state
        if reason := _misfit(state, replace(state.settings, defects=None)):
            self._store.fail(DesaltError(reason))
            self._store.set(edits_file=None, saved=Edits())
            history.amend(self._store, corrections=())
        path = state.source and beside_source(state.source)
        is_fresh = not (state.editing.edits_file or state.settings.corrections)
        if path and is_fresh and os.path.isfile(path):  # noqa: PTH113  # never raises
            text = f"There are saved edits for this source: {path.name}"
            self._store.offer(text, "Load them", partial(self.load, path))

    def load(self, path: Path) -> None:
        """Corrections and defects that are not saved stay, beside the file's."""
        store = self._store
        try:
            loaded = Settings.parse(edits=path)
        except DesaltError as error:
            store.fail(error)
            return
        if reason := _misfit(store.state, loaded):
            store.fail(DesaltError(reason))
            return
        state = store.state
        known = {*state.editing.saved.corrections, *loaded.corrections}
        unsaved = (each for each in state.settings.corrections if each not in known)
        history.change(store, corrections=(*loaded.corrections, *unsaved))
        if loaded.defects:
            held = state.applied.defects if state.map_is_unsaved else None
            merged = defects.joined(held, loaded.defects) if held else loaded.defects
            history.amend(store, defects=merged, defects_path=None)
        chosen = {name: getattr(loaded, name) for name in ("filter", "params", "noises", "seed")}
        store.set(
            settings=replace(store.state.settings, **chosen),
            edits_file=path.absolute(),
            saved=loaded.as_edits(),
            filter_on_trial=False,
            noise_is_demos=False,
        )

    def save(self, edited: SourceEdits, path: Path) -> bool:
        store, edits = self._store, edited.settings.as_edits()
        try:
            check_output(path, overwrite=True, inputs=edited.source.files)
            write_text(path, file.as_text(edits), overwrite=True)
        except DesaltError as error:
            store.fail(error)
            return False
        if edited.source is store.state.source:
            store.set(edits_file=path.absolute(), saved=edits)
        self._held.pop(edited.source.kept_name, None)
        store.tell(f"Edits saved as {path}", path)
        return True


def _misfit(state: State, settings: Settings) -> str:
    info, size = state.source and state.source.info, settings.as_edits().size
    if not (info and size) or size == (info.width, info.height):
        return ""
    return "the edits are for {}x{} pictures, and this source's are {}x{}".format(
        *size, info.width, info.height
    )
