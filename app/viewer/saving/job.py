"""One export as the window asks for it, and the file that lets it go on after a restart."""

import json
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from math import ceil, floor
from pathlib import Path
from types import UnionType
from typing import Any
from uuid import uuid4

from ...edits import file as edits_file
from ...edits.file import Edits
from ...errors import DesaltError
from ...media.address import without_password
from ...media.read.cameras import CameraMode
from ...media.read.source import is_path
from ...media.write.encoders import Encoding
from ...stream.export import ExportOptions
from ...text_file import write_text
from .. import preferences
from ..state import State
from .naming import as_output

VERSION = 1
# The options check the rest. As text, even "false" would be true.
_KINDS: dict[str, type | UnionType] = {
    **dict.fromkeys(("source", "path", "edits"), str),
    **dict.fromkeys(("lossless", "overwrite", "insecure"), bool),
    "numbered": str | None,
}

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Export:
    source: str
    path: Path
    edits: Edits
    """The settings, in the form that runs no filter's file until the export does."""
    options: ExportOptions
    numbered: str | None = None
    """If `path` is a folder: the suffix of its numbered images, or "" to keep each one's name."""

    @property
    def output(self) -> str:
        if self.numbered:
            return str(self.path / f"%06d{self.numbered}")
        return as_output(self.path, self.numbered is not None)


def part(state: State) -> tuple[float | None, float | None]:
    """The start and the duration that the in and out points mean, in whole microseconds.

    They are rounded inwards, or a frame on either side would be taken too.
    """
    start = ceil((state.in_point or 0) * 10**6)
    length = None if state.out_point is None else floor(state.out_point * 10**6) - start
    return start / 10**6 or None, length / 10**6 if length else None


def remember(job: Export) -> Path | None:
    """Store it, unless that would store a password. Returns the file."""
    if without_password(job.source) != job.source:
        return None
    options, mode = job.options, job.options.camera_mode
    stored = {
        "version": VERSION,
        "source": str(Path(job.source).absolute()) if is_path(job.source) else job.source,
        "path": str(job.path),
        "numbered": job.numbered,
        "edits": edits_file.as_text(job.edits),
        "codec": options.encoding.codec,
        "quality": options.encoding.quality,
        "lossless": options.encoding.lossless,
        "overwrite": options.overwrite,
        "start": options.start,
        "duration": options.duration,
        "rate": mode.rate and str(mode.rate),
        "insecure": mode.insecure,
    }
    path = _folder() / f"{uuid4().hex}.json"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, json.dumps(stored, indent=2) + "\n", overwrite=False)
    except (OSError, DesaltError) as error:
        _log.info("the export will not be listed after a restart: %s", error)
        return None
    return path


def forget(path: Path | None) -> None:
    with suppress(OSError):
        if path:
            path.unlink()


def remembered(complain: Callable[[DesaltError], None]) -> Iterator[tuple[Export, Path]]:
    """Oldest first. A file that is damaged, or from a later version, is left alone."""
    with suppress(OSError):
        for path in sorted(_folder().glob("*.json"), key=os.path.getmtime):
            try:
                stored = json.loads(path.read_bytes())
                if not (isinstance(stored["version"], int) and stored["version"] > VERSION):
                    yield _parsed(stored), path
            except (OSError, ValueError, TypeError, KeyError, OverflowError, RecursionError) as why:
                _log.info("cannot use %s: %r", path, why)
                mend = "delete it, and export again"
                complain(DesaltError(f"the unfinished export in {path} is damaged: {mend}"))


def _parsed(stored: dict[str, Any]) -> Export:
    if stored["version"] != VERSION:
        raise ValueError(f"version {stored['version']!r}")
    for key, kind in _KINDS.items():
        if not isinstance(stored[key], kind):
            raise TypeError(key)
    options = ExportOptions(
        Encoding(stored["codec"], stored["quality"], stored["lossless"]),
        stored["overwrite"],
        stored["start"],
        stored["duration"],
        CameraMode.parse(None, stored["rate"], stored["insecure"]),
    )
    edits = edits_file.parse(stored["edits"])
    return Export(stored["source"], Path(stored["path"]), edits, options, stored["numbered"])


def _folder() -> Path:
    return preferences.location().with_name("exports")
