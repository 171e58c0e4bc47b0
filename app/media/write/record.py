"""Puts the record of what desalt did into a video's metadata, and finds it again."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import av

from ..read.reader import open_container
from .formats import AVI, MOV, Format

_SPARE_KEYS = {AVI.muxer: "encoded_by", MOV.muxer: "comment"}  # MOV has none


def with_record(metadata: Mapping[str, str], record: str, format: Format) -> dict[str, str]:
    """Under a key that the format keeps and that is free, or else as a last line of the comment."""
    if not record:
        return dict(metadata)
    used = {key.lower(): key for key in metadata}
    for key in "comment", _SPARE_KEYS.get(format.muxer, "description"):
        if key not in used:
            return {**metadata, key: record}
    return {**metadata, used["comment"]: f"{metadata[used['comment']]}\n{record}"}


def records_in(path: Path) -> list[str]:
    with suppress(av.FFmpegError, OSError), open_container(f"file:{path}") as container:
        lines = (line for text in container.metadata.values() for line in text.splitlines())
        return [line for line in lines if line.startswith("desalt ")]
    return []
