"""The settings that outlast a run, as a JSON file. `docs/window.md` defines the format."""

import json
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import platformdirs
from desalt.filters.noise import Noise
from desalt.filters.plugins.loading import is_file

from ..errors import DesaltError
from .state import State, Theme
from .view import Mode

VERSION = 1
_LARGEST_SIDE = 2**15

Kind = TypeVar("Kind")


class _Entry(NamedTuple):
    get: Callable[[State], object]
    put: Callable[[State, Any], State]
    """Raises TypeError, ValueError or KeyError for a value that it cannot take."""


def _a(kind: type[Kind], value: object) -> Kind:
    if type(value) is not kind:
        raise TypeError(value)
    return value


def _texts(value: object) -> tuple[str, ...]:
    return tuple(_a(str, each) for each in _a(list, value))


def _switch(name: str) -> _Entry:
    def put(state: State, value: object) -> State:
        changes: dict[str, Any] = {name: _a(bool, value)}
        return replace(state, **changes)

    return _Entry(lambda state: getattr(state, name), put)


def _put_size(state: State, value: Any) -> State:
    width, height = (_a(int, side) for side in value)
    if not (0 < width < _LARGEST_SIDE and 0 < height < _LARGEST_SIDE):
        raise ValueError(value)
    return replace(state, size=(width, height))


def _put_filter(state: State, value: Any) -> State:
    settings = replace(state.settings, filter=value["name"], params=_a(dict, value["params"]))
    return replace(state, settings=settings)


def _get_filter(state: State) -> object:
    if is_file(state.settings.filter):  # a file is run only when the user names it
        return None
    return {"name": state.settings.filter, "params": dict(state.settings.params)}


_ENTRIES = {
    **{name: _switch(name) for name in ("loop", "overlays", "panel", "record_panes")},
    "theme": _Entry(lambda s: s.theme.value, lambda s, value: replace(s, theme=Theme(value))),
    "mode": _Entry(
        lambda s: s.view.mode.value,
        lambda s, value: replace(s, view=replace(s.view, mode=Mode(value))),
    ),
    "mirror": _Entry(
        lambda s: s.view.mirror,
        lambda s, value: replace(s, view=replace(s.view, mirror=_a(bool, value))),
    ),
    "size": _Entry(lambda s: s.size, _put_size),
    "folder": _Entry(
        lambda s: s.folder and str(s.folder),
        lambda s, value: replace(s, folder=Path(_a(str, value))),
    ),
    "recent": _Entry(lambda s: s.recent, lambda s, value: replace(s, recent=_texts(value))),
    "filter": _Entry(_get_filter, _put_filter),
    "demo_noise": _Entry(
        lambda s: [str(noise) for noise in s.demo_noise],
        lambda s, value: replace(
            s, demo_noise=tuple(map(Noise.parse, _texts(value))) or s.demo_noise
        ),
    ),
}


class _Newer(DesaltError):
    """The file is a later release's, and must not be replaced."""


def location() -> Path:
    folder = os.environ.get("DESALT_CONFIG_DIR") or platformdirs.user_config_dir("desalt", False)
    return Path(folder, "window.json")


def load() -> tuple[State, str]:
    """The state to start from, and a complaint if any of the file could not be used."""
    state, refused = State(), []
    try:
        stored = _read()
    except DesaltError as error:
        return state, str(error)
    for name, entry in _ENTRIES.items():
        try:
            state = state if stored.get(name) is None else entry.put(state, stored[name])
        except (TypeError, ValueError, KeyError, OverflowError):
            refused.append(name)
    if refused:
        return state, f"{location()} has unusable values for {', '.join(refused)}: using defaults"
    return state, ""


def save(started: State, ended: State) -> None:
    """Store only what changed in the window: not a command line's choices, nor another's file."""
    try:
        stored = _read()
    except _Newer:
        return
    except DesaltError:
        stored = {}
    for name, entry in _ENTRIES.items():
        try:
            if stored.get(name) is not None:
                entry.put(started, stored[name])
        except (TypeError, ValueError, KeyError, OverflowError):
            del stored[name]
        if entry.get(ended) != entry.get(started):
            stored[name] = entry.get(ended)
    path = location()
    partial = path.with_suffix(f".{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_text(json.dumps({"version": VERSION} | stored, indent=2) + "\n", "utf-8")
        partial.replace(path)
    except OSError as error:
        raise DesaltError(f"cannot keep the settings in {path}: {error.strerror}") from None


def _read() -> dict[str, Any]:
    path = location()
    try:
        stored = _a(dict, json.loads(path.read_bytes()))
        version = _a(int, stored["version"])
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except OSError as error:
        raise DesaltError(f"cannot read {path} ({error.strerror}): using the defaults") from None
    except (TypeError, ValueError, KeyError, RecursionError):
        raise DesaltError(f"the settings in {path} are damaged: using the defaults") from None
    if version > VERSION:
        raise _Newer(f"the settings in {path} are from a newer desalt: using the defaults")
    return stored
