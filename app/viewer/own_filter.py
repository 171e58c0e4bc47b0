"""Loads a filter of the user's own, and loads it again whenever its file is saved."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from desalt.filters.declaration import Filter
from desalt.filters.plugins.loading import is_file
from desalt.filters.registry import load, resolve

from ..errors import DesaltError
from ..stream.settings import Settings
from . import choices
from .store import Store

Stamp = tuple[int, int] | None
"""When a file was last written, and its size."""


class OwnFilters:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._loaded: dict[str, Stamp] = {}
        self._seen: dict[str, Stamp] = {}

    def load(self, path: Path) -> None:
        if is_file(name := str(path)):
            self._load(name, choose=True)
        else:
            self._store.fail(DesaltError(f"{path} is not a Python file: a filter's ends in .py"))

    def poll(self) -> None:
        """A file must be the same at two looks, since an editor may save it in steps."""
        state = self._store.state
        if any(each.phase != "cut off" for each in state.saving.exports):
            return  # or an export would change its filter halfway
        for name in filter(is_file, state.commands.recipe.filters):
            before, stamp = self._seen.get(name), _stamp(name)
            self._seen[name] = stamp
            if self._loaded.setdefault(name, stamp) != stamp and stamp and stamp == before:
                self._load(name, choose=False)

    def _load(self, name: str, choose: bool) -> None:
        """The file runs in the background. The filter and its settings then change together."""
        self._loaded[name] = _stamp(name)
        self._store.in_background(partial(_declared, name), partial(self._use, choose))

    def _use(self, choose: bool, declared: Filter) -> None:
        store, state, name = self._store, self._store.state, declared.name
        try:
            load(name)
        except (DesaltError, ValueError) as error:  # it has changed again
            store.fail(DesaltError(str(error)))
            return
        store.set(
            settings=_renewed(state.settings, name, state.settings.revision + 1),
            rival=state.rival and _renewed(state.rival, name, 0),
            notices=tuple(each for each in state.notices if not each.failure),
        )
        if choose:
            choices.choose_filter(store, name)
        store.tell(f"{Path(name).name} is loaded. Saving it loads it again.")


def _declared(name: str) -> Filter:
    try:
        return resolve(name)
    except ValueError as error:
        raise DesaltError(str(error)) from None


def _renewed(settings: Settings, name: str, revision: int) -> Settings:
    """With those of its parameters that the file still takes."""
    if settings.filter != name:
        return replace(settings, revision=revision)
    renewed = replace(settings, params={}, revision=revision)
    for key, value in settings.params.items():
        with suppress(DesaltError):
            renewed = renewed.with_params(**{key: value})
    return renewed


def _stamp(name: str) -> Stamp:
    try:
        status = Path(name).expanduser().stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
