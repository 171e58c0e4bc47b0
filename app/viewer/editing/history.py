"""Undo and redo, for the defect map and the corrections alike."""

from dataclasses import replace
from typing import Any

from ..state import State
from ..state_parts import Version
from ..store import Store

_MOST_UNDOS = 100


def change(store: Store, **changes: Any) -> None:
    """Change some fields of `Version`, as one step."""
    store.set(undos=(*store.state.editing.undos, _version(store.state))[-_MOST_UNDOS:], redos=())
    amend(store, **changes)


def amend(store: Store, **changes: Any) -> None:
    """Change them as a part of the last step."""
    store.put(with_version(store.state, _version(store.state)._replace(**changes)))


def undo(store: Store) -> None:
    editing = store.state.editing
    if editing.undos:
        store.set(undos=editing.undos[:-1], redos=(*editing.redos, _version(store.state)))
        store.put(with_version(store.state, editing.undos[-1]))


def redo(store: Store) -> None:
    editing = store.state.editing
    if editing.redos:
        store.set(redos=editing.redos[:-1], undos=(*editing.undos, _version(store.state)))
        store.put(with_version(store.state, editing.redos[-1]))


def with_version(state: State, version: Version) -> State:
    info = state.source.info if state.source and version.corrections else None
    size = (info.width, info.height) if info else None
    return replace(
        state, settings=replace(state.settings, **version._asdict(), corrected_size=size)
    )


def _version(state: State) -> Version:
    return Version(*(getattr(state.settings, name) for name in Version._fields))
