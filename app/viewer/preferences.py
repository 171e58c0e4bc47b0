"""The settings that outlast a run, as a JSON file. `docs/window.md` defines the format."""

import json
import os
import re
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import platformdirs
from desalt.filters.noise import Noise
from desalt.filters.plugins.loading import is_file

from ..errors import DesaltError
from .state import MOST_RECENT, State
from .state_parts import Theme
from .view import Mode

VERSION = 1
_LARGEST_SIDE = 2**15
_UNUSABLE = TypeError, ValueError, KeyError, OverflowError
_KEY = re.compile(r'"(\w+)"\s*:\s*')

Stored = TypeVar("Stored")


class _Preference(NamedTuple):
    get: Callable[[State], object]
    put: Callable[[State, Any], State]
    """Raises TypeError, ValueError or KeyError for a value that it cannot take."""


def _a(kind: type[Stored], value: object) -> Stored:
    if type(value) is not kind:
        raise TypeError(value)
    return value


def _texts(value: object) -> tuple[str, ...]:
    return tuple(_a(str, each) for each in _a(list, value))


def _switch(name: str) -> _Preference:
    def put(state: State, value: object) -> State:
        return state.changed(**{name: _a(bool, value)})

    return _Preference(lambda state: state.get(name), put)


def _put_size(state: State, value: Any) -> State:
    width, height = (_a(int, side) for side in value)
    if not (0 < width < _LARGEST_SIDE and 0 < height < _LARGEST_SIDE):
        raise ValueError(value)
    return state.changed(size=(width, height))


def _put_volume(state: State, value: Any) -> State:
    if type(value) not in (int, float) or not 0 <= value <= 1:
        raise ValueError(value)
    return state.changed(volume=float(value))


def _put_filter(state: State, value: Any) -> State:
    """A stored effort governs play only: release 0.1 stored one whether or not it was chosen."""
    settings = replace(state.settings, filter=value["name"], params=_a(dict, value["params"]))
    return state.changed(
        settings=settings.without_effort(),
        play_effort=settings.effort if settings.repairs else None,
        filter_on_trial=_a(bool, value.get("on_trial", False)),
    )


def _get_filter(state: State) -> object:
    if is_file(state.settings.filter):  # a file is run only when the user names it
        return None
    settings = state.settings.without_effort()
    settings = settings.at(state.play_effort) if state.play_effort else settings
    trial = {"on_trial": True} if state.demo.filter_on_trial else {}
    return {"name": settings.filter, "params": dict(settings.params), **trial}


_ENTRIES = {
    **{name: _switch(name) for name in ("loop", "overlays", "panel", "record_panes", "muted")},
    "volume": _Preference(lambda s: s.sound.volume, _put_volume),
    "theme": _Preference(
        lambda s: s.chrome.theme.value, lambda s, value: s.changed(theme=Theme(value))
    ),
    "mode": _Preference(
        lambda s: s.view.mode.value,
        lambda s, value: replace(s, view=replace(s.view, mode=Mode(value))),
    ),
    "mirror": _Preference(
        lambda s: s.view.mirror,
        lambda s, value: replace(s, view=replace(s.view, mirror=_a(bool, value))),
    ),
    "size": _Preference(lambda s: s.chrome.size, _put_size),
    "folder": _Preference(
        lambda s: s.saving.folder and str(s.saving.folder),
        lambda s, value: s.changed(folder=Path(_a(str, value))),
    ),
    "recent": _Preference(lambda s: s.recent, lambda s, value: replace(s, recent=_texts(value))),
    "filter": _Preference(_get_filter, _put_filter),
    "demo_noise": _Preference(
        lambda s: [str(noise) for noise in s.demo.demo_noise],
        lambda s, value: s.changed(
            demo_noise=tuple(map(Noise.parse, _texts(value))) or s.demo.demo_noise
        ),
    ),
}


def location() -> Path:
    folder = os.environ.get("DESALT_CONFIG_DIR") or platformdirs.user_config_dir("desalt", False)
    return Path(folder, "window.json")


def load() -> tuple[State, str]:
    """The state to start from, and a complaint if any of the file could not be used."""
    try:
        stored, fault = _read()
    except DesaltError as error:
        return State(), f"{error}: using the defaults"
    state = State()
    for name, entry in _ENTRIES.items():
        state = state if stored.get(name) is None else entry.put(state, stored[name])
    return state, fault


def save(started: State, ended: State) -> None:
    """Store only what changed in the window: not a command line's choices, nor another's file.

    A file with faults is first copied aside. One that is newer or unreadable is left alone.
    """
    try:
        stored, fault = _read()
    except DesaltError:
        return
    others = tuple(stored.get("recent") or ())
    ended = replace(ended, recent=_merged(started.recent, ended.recent, others))
    started = replace(started, recent=others)
    for name, entry in _ENTRIES.items():
        if entry.get(ended) != entry.get(started):
            stored[name] = entry.get(ended)
    path = location()
    partial = path.with_suffix(f".{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if fault:
            shutil.copyfile(path, _spare_name())
        partial.write_text(json.dumps(stored | {"version": VERSION}, indent=2) + "\n", "utf-8")
        partial.replace(path)
    except OSError as error:
        raise DesaltError(f"cannot keep the settings in {path}: {error.strerror}") from None


def _merged(
    started: tuple[str, ...], ended: tuple[str, ...], stored: tuple[str, ...]
) -> tuple[str, ...]:
    """The recent sources: those that this window opened, then what other windows have stored."""
    for split in range(len(ended) + 1):
        opened, older = ended[:split], ended[split:]
        if tuple(each for each in started if each not in opened)[: len(older)] == older:
            break
    cleared = set(started) - set(ended) if len(ended) < MOST_RECENT else set()
    kept = (each for each in stored if each not in cleared)
    return tuple(dict.fromkeys((*opened, *kept)))[:MOST_RECENT]


def _read() -> tuple[dict[str, Any], str]:
    """The usable part of the file, and what is wrong with the rest."""
    path, fault = location(), ""
    try:
        data = path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return {"version": VERSION}, ""
    except OSError as error:
        raise DesaltError(f"cannot read {path} ({error.strerror})") from None
    try:
        stored = _a(dict, json.loads(data))
        _a(int, stored["version"])
    except (*_UNUSABLE, RecursionError) as error:
        line = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        stored = _salvaged(data.decode(json.detect_encoding(data), "replace"))
        fault = f"the settings in {path} are damaged{line}: using those that can be read"
    if type(version := stored.get("version")) is int and version > VERSION:
        raise DesaltError(f"the settings in {path} are from a newer desalt")
    if refused := [name for name, value in stored.items() if not _is_usable(name, value)]:
        fault = f"{path} has unusable values for {', '.join(refused)}: using defaults"
    usable = {name: value for name, value in stored.items() if name not in refused}
    return usable, fault and f"{fault}. On closing, the file is kept as {_spare_name().name}"


def _salvaged(text: str) -> dict[str, Any]:
    """Each of our keys that is followed by a usable value, whatever lies between them."""
    found, place = {}, 0
    while key := _KEY.search(text, place):
        place = key.end()
        with suppress(ValueError, RecursionError):
            value, place = json.JSONDecoder().raw_decode(text, place)
            if key[1] in (*_ENTRIES, "version") and _is_usable(key[1], value):
                found[key[1]] = value
    return found


def _is_usable(name: str, value: object) -> bool:
    try:
        if name in _ENTRIES and value is not None:
            _ENTRIES[name].put(State(), value)
    except _UNUSABLE:
        return False
    return True


def _spare_name() -> Path:
    names = (location().with_name(f"window.damaged{f'-{n}' * (n > 1)}.json") for n in count(1))
    return next(each for each in names if not os.path.lexists(each))
