"""Reads a new video back: what a codec and a container keep together is hard to foresee."""

from contextlib import closing, suppress
from pathlib import Path
from threading import Event

import av

from ...errors import DesaltError
from ...frame import UNSPECIFIED, Properties
from ..pixels.convert import is_hdr
from ..pixels.siting import SITINGS, USUAL_SITING
from ..read.reader import Decoded
from ..read.video_file import read_file

_ORDINARY = {1, UNSPECIFIED, 4, 5, 6, 7}  # primaries that players do well enough without


def not_kept(path: Path, meant: Properties, is_yuv: bool) -> list[str] | None:
    """In words, what the file lacks of what was meant. None if it cannot be read."""
    if (got := _first_properties(path)) is None:
        return None
    kept = {
        "the interlacing flag": meant.fields == got.fields,
        "the pixel aspect": abs(meant.pixel_aspect / got.pixel_aspect - 1) < 0.01,
        "the full-range flag": meant.full_range == got.full_range or not is_yuv,
        "the chroma siting": meant.siting == SITINGS[0]
        or meant.siting == got.siting.replace(SITINGS[0], USUAL_SITING),
        "the wide-gamut or HDR tags": (meant.primaries in _ORDINARY and not is_hdr(meant))
        or (meant.primaries, meant.transfer) == (got.primaries, got.transfer),
    }
    return [words for words, whole in kept.items() if not whole]


def _first_properties(path: Path) -> Properties | None:
    with suppress(DesaltError, av.FFmpegError), closing(read_file(path, "", True)) as reader:
        first = next(reader.read(Event(), False, lambda note: None), None)
        return first.properties if isinstance(first, Decoded) else None
    return None
