"""The name that is suggested for a source's clean copy."""

import os
from collections.abc import Container, Sequence
from itertools import count
from pathlib import Path

from ..media.stacks import expanded, kind_of

_LONGEST_STEM = 50


def own_path(files: Sequence[Path]) -> Path | None:
    """The file that is the source, or the folder of its images."""
    if len(files) > 1:
        return (
            files[0].parent if files[0].parent.name not in ("", "..") else files[0].resolve().parent
        )
    return files[0] if files else None


def stem_of(files: Sequence[Path], otherwise: str) -> str:
    if (own := own_path(files)) is None:
        return otherwise
    stem = own.name if len(files) > 1 else own.stem
    return stem.replace("%", "-")[:_LONGEST_STEM]  # a % would ask for numbered images


def clean_path(
    files: Sequence[Path], still: bool, otherwise: str, taken: Container[Path] = ()
) -> Path:
    """Beside the source. For a run of images it is a folder, and has no suffix of ours."""
    own = own_path(files)
    suffix = expanded(own).suffix.lower() if own else ""
    is_stack = own and kind_of(own)  # whose samples only its own kind may hold
    if len(files) > 1:
        suffix = ""
    elif not is_stack and (still or suffix not in (".mkv", ".mov", ".webm")):
        suffix = ".png" if still else ".mp4"
    return unused(
        own.parent if own else Path(), f"{stem_of(files, otherwise)}-clean", suffix, taken
    )


def unused(folder: Path, stem: str, suffix: str, taken: Container[Path] = ()) -> Path:
    paths = (folder / f"{stem}{f'-{n}' * (n > 1)}{suffix}" for n in count(1))
    return next(path for path in paths if path not in taken and not os.path.lexists(path))
