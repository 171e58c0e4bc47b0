"""What must be the same for a stopped job to go on."""

from collections.abc import Mapping
from hashlib import sha256
from pathlib import Path

from desalt.filters.plugins.loading import is_file

from ...edits.file import Edits, as_text
from ...media.compat import LIBRARY
from ...media.read.base import Source
from ...version import VERSION
from ..options import ExportOptions
from ..record.provenance import public
from ..segments import Part
from ..settings import Settings

BUILD = f"{VERSION} with {LIBRARY}"
"""Another would filter or encode otherwise, and its segments would not join."""

_DIGEST = "#"


def identity_of(
    source: Source, settings: Settings, options: ExportOptions, part: Part
) -> dict[str, str]:
    """Each thing by its name for people. What is long or private is there as a digest."""
    edits, encoding = settings.as_edits(), options.encoding
    assignments = sorted(edits.assignments)
    described = {
        "the version of desalt": BUILD,
        "the source": _digest(_state_of(source)),
        "the filter": public(settings.filter, "--filter"),
        "the filter's file": _digest(_code_of(settings.filter)),
        "the filter's parameters": " ".join(public(each, "--set") for each in assignments),
        "a parameter's value": _digest(assignments),
        "the added noise": " ".join(edits.noises),
        "--seed": edits.seed,
        "the defect map": _digest(as_text(Edits(size=edits.size, defects=edits.defects))),
        "the corrections": _digest(edits.corrections),
        "--start": float(part.start - part.origin),
        "--duration": options.duration and float(options.duration),
        "--rate": part.rate,
        "--codec": encoding.codec,
        "--quality": encoding.quality,
        "--lossless": "given" * encoding.lossless,
        "--masks": "given" * bool(options.masks),
        "the length of a segment": part.frames,
    }
    return {name: str(value or "none") for name, value in described.items()}


def difference(stored: Mapping[str, str], now: Mapping[str, str]) -> str | None:
    """The first thing that differs, in words."""
    for name, value in now.items():
        if (old := stored.get(name)) != value:
            is_digest = value.startswith(_DIGEST)
            return f"{name} has changed" if is_digest else f"{name} was {old}, and is now {value}"
    return None


def _state_of(source: Source) -> object:
    info = source.info
    states = ((path.name, path.stat()) for path in source.files)
    files = [(name, state.st_size, state.st_mtime_ns) for name, state in states]
    return files or (info.label, info.duration, info.width, info.height)


def _code_of(filter: str) -> bytes:
    return Path(filter).expanduser().read_bytes() if is_file(filter) else b""


def _digest(value: object) -> str:
    return _DIGEST + sha256(ascii(value).encode()).hexdigest()[:16]
