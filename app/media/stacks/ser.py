"""SER, the planetary cameras' video: a header, raw frames, and each frame's time of capture."""

import struct
from functools import cached_property
from math import prod
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
from desalt.filters.picture import Array

from ...frame import Header, Properties
from ..limits import check_size
from ..pixels.image import Image
from .base import Address, NewFile, Page, Stack, StackWriter, check_alike
from .copier import Copier, Extent

_MAGIC = b"LUCAM-RECORDER"
_FIELDS = struct.Struct("<14s7i136s")
_GREY, _RGB, _BGR = 0, 100, 101
_MOSAICS = {8: "RGGB", 9: "GRBG", 10: "GBRG", 11: "BGGR"}
_MOSAICS |= {16: "CYYM", 17: "YCMY", 18: "YMCY", 19: "MYYC"}
_TIME_BYTES = 8


class _Fields(NamedTuple):
    magic: bytes = _MAGIC
    camera: int = 0
    colour: int = _GREY
    big_endian: int = 0
    """As capture programs and FFmpeg use it. The specification has it the other way round."""
    width: int = 0
    height: int = 0
    bits: int = 8
    frames: int = 0
    observation: bytes = b""

    @property
    def dtype(self) -> np.dtype[np.generic]:
        return np.dtype("u1" if self.bits <= 8 else ">u2" if self.big_endian else "<u2")

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.height, self.width, 3 if self.colour in (_RGB, _BGR) else 1

    def offset(self, number: int) -> int:
        return _FIELDS.size + number * prod(self.shape) * self.dtype.itemsize

    def packed(self, image: Image) -> bytes:
        planes = image.planes[::-1] if self.colour == _BGR else image.planes
        return np.dstack(planes).astype(self.dtype).tobytes()


class Ser(Stack):
    title = "SER"

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        with self.explained(), path.open("rb") as file:
            fields = _Fields(*_FIELDS.unpack(file.read(_FIELDS.size).ljust(_FIELDS.size, b"\0")))
            known = fields.colour in (_GREY, _RGB, _BGR, *_MOSAICS) and 0 < fields.bits <= 16
            if not known or min(fields.width, fields.height) < 1:
                raise ValueError("its header is damaged")
        check_size(str(path), fields.width, fields.height)
        with self.explained():
            self.stated = fields.frames or None  # a capture that was broken off has no count
            self._fields, self._timed = _counted(fields, path.stat().st_size)

    def pages(self) -> list[Page]:
        held = self._fields.frames
        spare = self.path.stat().st_size - self._fields.offset(held)
        self.whole = held >= (self.stated or 0) and bool(self._timed or self.stated or not spare)
        return [Page((number,)) for number in range(held)]

    def read(self, address: Address) -> Image:
        fields, (number,) = self._fields, address
        with self.explained(), self.path.open("rb") as file:
            planes = np.moveaxis(self._samples(number), 2, 0)
            file.seek(fields.offset(fields.frames) + _TIME_BYTES * number)
            time = file.read(_TIME_BYTES) if self._timed else b""
            bits = self._bits
        if bits and planes.max() >> bits:
            self.notes.append(f"{self.path} has samples beyond its {bits} bits: read as 16")
            bits = None
        return Image.of(
            planes[::-1] if fields.colour == _BGR else planes,
            Properties(mosaic=_MOSAICS.get(fields.colour)),
            bits,
            header=Header(self.title, "the SER header and times of capture", (fields, time)),
        )

    def copy(self, new: NewFile) -> StackWriter:
        return _SerCopy(self.path, new.path, self._fields)

    @classmethod
    def create(cls, new: NewFile) -> StackWriter:
        return _NewSer(new.path)

    @cached_property
    def _bits(self) -> int | None:
        """The stated depth, unless the samples fill 16 bits, as some capture programs have it."""
        bits, count = self._fields.bits, self._fields.frames
        if not 8 < bits < 16:
            return None
        surveyed = (self._samples(number) for number in {0, count // 2, count - 1})
        return None if any(samples.max() >> bits for samples in surveyed) else bits

    def _samples(self, number: int) -> Array:
        fields = self._fields
        start = fields.offset(number)
        samples = np.fromfile(self.path, fields.dtype, prod(fields.shape), offset=start)
        if samples.size < prod(fields.shape):
            raise ValueError("it is cut short")
        return samples.reshape(fields.shape)


class _SerCopy(StackWriter):
    def __init__(self, source: Path, target: Path, fields: _Fields) -> None:
        self._source, self._file, self._fields = source.open("rb"), target.open("wb"), fields
        frames = (self._extent(number) for number in range(fields.frames))
        self._copier = Copier(self._source, self._file, frames, _FIELDS.size)

    def put(self, image: Image, address: Address) -> None:
        self._copier.copy_picture(self._extent(*address), self._fields.packed(image))
        _count(self._file, self._fields, address[0] + 1)

    def complete(self) -> None:
        self._copier.complete()
        _count(self._file, self._fields, self._fields.frames)

    def close(self) -> None:
        with self._source:
            self._file.close()

    def _extent(self, number: int) -> Extent:
        return self._fields.offset(number), self._fields.offset(number + 1)


class _NewSer(StackWriter):
    def __init__(self, path: Path) -> None:
        self._file = path.open("wb")
        self._first: Image | None = None
        self._fields = _Fields()
        self._times: list[bytes] = []

    def put(self, image: Image, address: Address) -> None:
        own, time = image.header_of(Ser.title) or (None, b"")
        if self._first is None:
            self._first, self._fields = image, own or _fields_for(image)
        check_alike(self._first, image, Ser.title)
        self._file.seek(self._fields.offset(len(self._times)))
        self._file.write(self._fields.packed(image))
        _count(self._file, self._fields, len(self._times) + 1)
        self._times.append(time)

    def close(self) -> None:
        with self._file as file:
            if all(len(time) == _TIME_BYTES for time in self._times):
                file.seek(self._fields.offset(len(self._times)))
                file.write(b"".join(self._times))


def _count(file: IO[bytes], fields: _Fields, frames: int) -> None:
    """Write the header. This follows each frame, so that a killed job leaves a true one."""
    file.seek(0)
    file.write(_FIELDS.pack(*fields._replace(frames=frames)))
    file.flush()


def _counted(fields: _Fields, size: int) -> tuple[_Fields, bool]:
    """With the number of frames that a file of this size holds; and whether their times follow."""
    frame, body = fields.offset(1) - _FIELDS.size, size - _FIELDS.size
    stated = max(fields.frames, 0)
    spare = body - stated * frame
    if stated and (spare == stated * _TIME_BYTES or 0 <= spare < frame):
        return fields, spare > 0
    if spare > 0 and body % frame and body % (frame + _TIME_BYTES) == 0:
        return fields._replace(frames=body // (frame + _TIME_BYTES)), True
    if 0 < spare < stated * _TIME_BYTES + frame and stated and body % frame:  # the times are cut
        return fields, True
    return fields._replace(frames=max(body, 0) // frame), False


def _fields_for(image: Image) -> _Fields:
    codes = {pattern: code for code, pattern in _MOSAICS.items()}
    colour = _RGB if image.colour == "rgb" else codes.get(image.properties.mosaic or "", _GREY)
    height, width = image.planes[0].shape
    return _Fields(colour=colour, width=width, height=height, bits=image.bits)
