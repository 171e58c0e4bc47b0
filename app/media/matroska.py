"""The little of Matroska's own structure that FFmpeg neither tells nor lets us set."""

import zlib
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

LONGEST_HEAD = 12
"""The most bytes that an element's identifier and size take."""

_SEGMENT, _TRACKS, _CLUSTER = 0x18538067, 0x1654AE6B, 0x1F43B675
_ENTRY, _VIDEO, _CRC, _VOID = 0xAE, 0xE0, 0xBF, 0xEC
_DISPLAY_WIDTH, _DISPLAY_HEIGHT, _DISPLAY_UNIT = 0x54B0, 0x54BA, 0x54B2
_RATIO = 3  # the unit of a display size that is only a shape
_LACING = 0x9C

Element = tuple[int, bytes]


def head(data: bytes) -> tuple[int, int, int | None] | None:
    """An element's identifier, its head's length, and its content's if that is stated."""
    split = 9 - data[0].bit_length() if data else 0
    if len(data) <= split or len(data) < (end := split + 9 - data[split].bit_length()):
        return None
    unknown = 2 ** (7 * (end - split)) - 1
    size = int.from_bytes(data[split:end]) & unknown
    return int.from_bytes(data[:split]), end, None if size == unknown else size


def state_shape(path: Path, shape: Fraction) -> None:
    """Give the first track the shape in which it is shown, in the room that FFmpeg has left."""
    with path.open("r+b") as file:
        while found := head(file.read(LONGEST_HEAD)):
            kind, length, size = found
            file.seek(length - LONGEST_HEAD, 1)
            if kind == _CLUSTER or (size is None and kind != _SEGMENT):
                return
            if kind == _TRACKS and size:
                tracks = _with_shape(file.read(size), shape.limit_denominator(10_000))
                if len(tracks) == size:
                    file.seek(-size, 1)
                    file.write(tracks)
                return
            file.seek(0 if kind == _SEGMENT else size or 0, 1)


def _with_shape(tracks: bytes, shape: Fraction) -> bytes:
    display = {_DISPLAY_WIDTH: shape.numerator, _DISPLAY_HEIGHT: shape.denominator}
    display[_DISPLAY_UNIT] = _RATIO
    (_, first), *others = (each for each in _children(tracks) if each[0] == _ENTRY)
    entry = {kind: body for kind, body in _children(first) if kind not in (_VOID, _LACING)}
    video = [each for each in _children(entry[_VIDEO]) if each[0] not in display]
    entry[_VIDEO] = _packed([*video, *((kind, _number(n)) for kind, n in display.items())])
    body = _packed([(_ENTRY, _packed(list(entry.items()))), *others])
    spare = len(tracks) - len(body) - len(_packed([(_CRC, bytes(4))]))
    if spare == 1:  # too little for a void, so the first entry's size takes a byte more
        body = _packed([(_ENTRY, _packed(list(entry.items())))], wider=1) + _packed(others)
    elif spare > 1:
        body += _packed([(_VOID, bytes(spare - 2))])
    return _packed([(_CRC, zlib.crc32(body).to_bytes(4, "little"))]) + body


def _children(data: bytes) -> Iterator[Element]:
    at = 0
    while found := head(data[at : at + LONGEST_HEAD]):
        kind, length, size = found
        yield kind, data[at + length : (at := at + length + (size or 0))]


def _packed(elements: list[Element], wider: int = 0) -> bytes:
    packed = b""
    for kind, body in elements:
        width = -(-(len(body) + 1).bit_length() // 7) + wider
        packed += _number(kind) + (1 << 7 * width | len(body)).to_bytes(width) + body
    return packed


def _number(value: int) -> bytes:
    return value.to_bytes(max(1, -(-value.bit_length() // 8)))
