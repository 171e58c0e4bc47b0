"""Names and places for the files that the window writes."""

import os
from collections.abc import Container
from datetime import datetime
from itertools import count
from pathlib import Path

import platformdirs

from ...media.read.images import is_image
from ...media.stacks import expanded, kind_of
from ..state import State

_LONGEST_STEM = 50


def source_folder(state: State) -> Path:
    own = _own_file(state)
    return own.absolute().parent if own else Path.cwd()


def snapshot_path(state: State, taken: Container[Path]) -> Path:
    return _stamped(state, platformdirs.user_pictures_path(), ".png", taken)


def recording_path(state: State) -> Path:
    return _stamped(state, platformdirs.user_videos_path(), ".mp4")


def export_path(state: State) -> Path:
    """For a run of images it is a folder, and has no suffix of ours."""
    own, taken = _own_file(state), [each.path for each in state.exports]
    suffix = expanded(own).suffix.lower() if own else ""
    is_stack = own and kind_of(own)  # whose samples only its own kind may hold
    if is_image_run(state):
        suffix = ""
    elif not is_stack and not (state.moves and suffix in (".mkv", ".mov", ".webm")):
        suffix = ".mp4" if state.moves else ".png"
    return _unused(source_folder(state), f"{_stem(state)}-clean", suffix, taken)


def is_image_run(state: State) -> bool:
    return len(state.inputs) > 1


def as_output(path: Path, is_folder: bool) -> str:
    """As `-o` takes it."""
    return f"{path}{os.sep}" if is_folder else str(path)


def completed(typed: Path, suffix: str, known: Container[str]) -> Path:
    """The name with `suffix` added, unless it ends in a known one. Other dots are part of it."""
    return typed if typed.suffix.lower() in known else typed.parent / (typed.name + suffix)


def map_path(state: State) -> Path:
    """The file that the map was last in, or else a new name."""
    versions = (*state.undos, (state.settings.defects, state.settings.defects_path))
    for defects, path in reversed(versions):
        if defects is None:
            break
        if path and not is_image(path):  # a mask is not written over
            return path
    return _unused(source_folder(state), f"{_stem(state)}-defects", ".txt")


def _own_file(state: State) -> Path | None:
    """The user's file that is the source, or the folder of its images."""
    source = state.source
    if source is None or source.request.is_demo or not source.files:
        return None
    return source.files[0] if len(source.files) == 1 else source.files[0].absolute().parent


def _stem(state: State) -> str:
    if own := _own_file(state):
        stem = own.name if is_image_run(state) else own.stem
        return stem.replace("%", "-")[:_LONGEST_STEM]  # a % would ask for numbered images
    if state.source is None or state.source.request.is_demo:
        return "demo"
    return "camera" if state.source.request.is_camera else "stream"


def _stamped(state: State, usual: Path, suffix: str, taken: Container[Path] = ()) -> Path:
    folder = state.folder or (usual if usual.is_dir() else Path.cwd())
    return _unused(folder, f"{_stem(state)}-{datetime.now():%Y%m%d-%H%M%S}", suffix, taken)


def _unused(folder: Path, stem: str, suffix: str, taken: Container[Path] = ()) -> Path:
    paths = (folder / f"{stem}{f'-{n}' * (n > 1)}{suffix}" for n in count(1))
    return next(path for path in paths if path not in taken and not os.path.lexists(path))
