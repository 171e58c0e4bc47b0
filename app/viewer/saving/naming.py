"""Names and places for the files that the window writes."""

import os
from collections.abc import Container
from datetime import datetime
from pathlib import Path

import platformdirs

from ...inspection.output_name import clean_path, own_path, stem_of, unused
from ...media.read.images import is_image
from ..state import State


def source_folder(state: State) -> Path:
    own = own_path(_own_files(state))
    return own.parent if own else Path.cwd()


def snapshot_path(state: State, taken: Container[Path]) -> Path:
    return _stamped(state, platformdirs.user_pictures_path(), ".png", taken)


def recording_path(state: State) -> Path:
    return _stamped(state, platformdirs.user_videos_path(), ".mp4")


def export_path(state: State) -> Path:
    """For a run of images it is a folder, and has no suffix of ours."""
    taken = [each.path for each in state.saving.exports]
    return clean_path(_own_files(state), not state.moves, _kind(state), taken).absolute()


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
    earlier = (each[:2] for each in reversed(state.editing.undos))
    for defects, path in ((state.settings.defects, state.settings.defects_path), *earlier):
        if defects is None:
            break
        if path and not is_image(path):  # a mask is not written over
            return path
    return unused(source_folder(state), f"{_stem(state)}-defects", ".txt")


def _own_files(state: State) -> list[Path]:
    """The user's files that are the source."""
    source = state.source
    return [] if source is None or source.request.is_demo else [*map(Path.absolute, source.files)]


def _kind(state: State) -> str:
    if state.source is None or state.source.request.is_demo:
        return "demo"
    return "camera" if state.source.request.is_camera else "stream"


def _stem(state: State) -> str:
    return stem_of(_own_files(state), _kind(state))


def _stamped(state: State, usual: Path, suffix: str, taken: Container[Path] = ()) -> Path:
    folder = state.saving.folder or (usual if usual.is_dir() else Path.cwd())
    return unused(folder, f"{_stem(state)}-{datetime.now():%Y%m%d-%H%M%S}", suffix, taken)
