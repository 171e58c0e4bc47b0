"""SER, the planetary cameras' video: a header, raw frames, and each frame's time of capture."""

import shutil
import struct
from math import prod
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...frame import Header, Properties
from ..limits import check_size
from ..notes import Tell
from ..pixels.image import Image
from .base import Address, Page, Stack, StackWriter, check_alike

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
        self._fields = fields

    def pages(self) -> list[Page]:
        fields = self._fields
        held = (self.path.stat().st_size - _FIELDS.size) // (fields.offset(1) - _FIELDS.size)
        self.cut_short = held < fields.frames
        # A capture that was broken off never had its count filled in.
        return [Page((number,)) for number in range(min(held, fields.frames or held))]

    def read(self, address: Address) -> Image:
        fields, (number,) = self._fields, address
        with self.explained(), self.path.open("rb") as file:
            file.seek(fields.offset(number))
            samples = np.fromfile(file, fields.dtype, prod(fields.shape)).reshape(fields.shape)
            file.seek(fields.offset(fields.frames) + _TIME_BYTES * number)
            time = file.read(_TIME_BYTES) if fields.frames else b""
        planes = np.moveaxis(samples, 2, 0)
        return Image.of(
            planes[::-1] if fields.colour == _BGR else planes,
            Properties(mosaic=_MOSAICS.get(fields.colour)),
            header=Header(self.title, "the SER header and times of capture", (fields, time)),
        )

    def copy(self, target: Path, note: Tell) -> StackWriter:
        shutil.copyfile(self.path, target)
        return _Copy(target, self._fields)

    @classmethod
    def create(cls, target: Path, count: int | None, note: Tell) -> StackWriter:
        return _New(target)


class _Copy:
    def __init__(self, path: Path, fields: _Fields) -> None:
        self._file, self._fields = path.open("r+b"), fields

    def put(self, image: Image, address: Address) -> None:
        self._file.seek(self._fields.offset(*address))
        self._file.write(self._fields.packed(image))

    def close(self) -> None:
        self._file.close()


class _New:
    def __init__(self, path: Path) -> None:
        self._file = path.open("wb")
        self._first: Image | None = None
        self._fields = _Fields()
        self._times: list[bytes] = []

    def put(self, image: Image, address: Address) -> None:
        own, time = image.header_of(Ser.title) or (None, b"")
        if self._first is None:
            self._first, self._fields = image, own or _fields_for(image)
            self._file.write(_FIELDS.pack(*self._fields._replace(frames=0)))
        check_alike(self._first, image, Ser.title)
        self._file.write(self._fields.packed(image))
        self._times.append(time)

    def close(self) -> None:
        with self._file as file:
            if all(len(time) == _TIME_BYTES for time in self._times):
                file.write(b"".join(self._times))
            file.seek(0)
            file.write(_FIELDS.pack(*self._fields._replace(frames=len(self._times))))


def _fields_for(image: Image) -> _Fields:
    codes = {pattern: code for code, pattern in _MOSAICS.items()}
    colour = _RGB if image.colour == "rgb" else codes.get(image.properties.mosaic or "", _GREY)
    height, width = image.planes[0].shape
    return _Fields(colour=colour, width=width, height=height, bits=image.bits)
