"""A defect map's file: plain text, an entry to a line. `docs/defect-maps.md` defines it."""

import codecs
import os
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from desalt.filters.defects import DefectMap

from .errors import DesaltError
from .media.read.images import is_image
from .media.read.mask import read_mask
from .text_file import write_text

_FORMAT, _VERSION = "desalt-defects", 1
_ENTRIES = {
    _FORMAT: ("VERSION",),
    "size": ("WIDTH", "HEIGHT"),
    "pixel": ("X", "Y"),
    "column": ("X",),
    "row": ("Y",),
}
_LARGEST_FILE = 64 << 20  # some four million pixels
_OPENING = 1 << 16  # bytes, in which a map that is named like an image shows itself
_SEPARATORS = re.compile(r"""[\s,;"']+|(?<=\d)x(?=\d)""")


def load(path: str | os.PathLike[str]) -> DefectMap:
    """Read a map, or a mask image in which white marks a defect."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise DesaltError(
            f"cannot read the defect map {path}: {error.strerror}. `desalt defects` makes one"
        ) from None
    try:
        if is_image(Path(path)) and _FORMAT not in _decode(data[:_OPENING]).lower():
            return DefectMap.of_mask(read_mask(Path(path)))
        if len(data) > _LARGEST_FILE:
            raise ValueError(f"it is over {_LARGEST_FILE >> 20} MB, which no defect map is")
        return _parse(_decode(data))
    except ValueError as error:
        raise DesaltError(f"cannot use the defect map {path}: {error}") from None


def save(defects: DefectMap, path: str | os.PathLike[str], overwrite: bool = True) -> None:
    """Write the map. A file of that name is replaced only once the new one is whole."""
    lines = [
        f"{_FORMAT} {_VERSION}",
        "# Entries: pixel X Y, column X, row Y. Places count from 0 at the top left.",
        f"size {defects.width} {defects.height}",
        *lines_of(defects),
    ]
    write_text(Path(path), "\n".join(lines) + "\n", overwrite)


def lines_of(defects: DefectMap) -> Iterator[str]:
    """A line for each defect, as an edits file has them too."""
    yield from (f"column {x}" for x in sorted(defects.columns))
    yield from (f"row {y}" for y in sorted(defects.rows))
    yield from (f"pixel {x} {y}" for x, y in sorted(defects.pixels))


def _decode(data: bytes) -> str:
    """Entries are ASCII, so a comment in an unknown encoding does no harm."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    return data.decode("utf-8-sig", "replace")


def _parse(text: str) -> DefectMap:
    lines = [
        (number, words)
        for number, line in enumerate(re.split(r"\r\n?|\n", text), 1)
        if (words := _SEPARATORS.sub(" ", line.partition("#")[0].lower()).split())
    ]
    if not lines or lines[0][1][0] != _FORMAT:
        raise ValueError(
            f"it does not start with `{_FORMAT} {_VERSION}`. `desalt defects` makes a map"
        )
    (version,) = _numbers(*lines[0])
    if version != _VERSION:
        raise ValueError(f"its format is {version}, and this desalt reads {_VERSION}: upgrade it")

    entries = defaultdict(set)
    for number, words in lines[1:]:
        entries[words[0]].add(_numbers(number, words))
    if len(entries["size"]) != 1:
        raise ValueError("it needs exactly one line `size WIDTH HEIGHT`")
    width, height = entries["size"].pop()
    return DefectMap(
        width,
        height,
        frozenset((x, y) for x, y in entries["pixel"]),
        frozenset(x for (x,) in entries["column"]),
        frozenset(y for (y,) in entries["row"]),
    )


def _numbers(line: int, words: list[str]) -> tuple[int, ...]:
    name, *values = words
    found = f"line {line} says {' '.join(words)[:60]!r}"
    if name not in _ENTRIES:
        raise ValueError(f"{found}, but an entry starts with size, pixel, column or row")
    if len(values) != len(_ENTRIES[name]) or not all(value.isdecimal() for value in values):
        form = " ".join((name, *_ENTRIES[name]))
        raise ValueError(f"{found}, but should be `{form}`, in whole numbers from 0")
    return tuple(map(int, values))
