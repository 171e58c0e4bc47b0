"""DPX (SMPTE 268M). FFmpeg reads it, but writes few of its depths and none of its header."""

import struct
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from desalt.filters.picture import Array

from ...errors import DesaltError
from ...frame import Header
from ..pixels.image import Image
from .base import Address, NewFile, StackWriter, changed
from .decodable import Decodable

_HEADER_BYTES, _GENERIC_BYTES = 2048, 1664
_START, _ORIENTATION, _DESCRIPTOR = 4, 768, 800  # where these fields are
_RATES, _FASTEST = (1724, 1940), 1000  # of film, and of television
_ORIENTATIONS = {1: (0, True), 2: (2, True), 3: (2, False)}  # as turns, and then a mirror
_ORIENTATIONS |= {4: (3, True), 5: (3, False), 6: (1, False), 7: (1, True)}
_LUMA, _RGB, _RGBA = 6, 50, 51
_PLAIN = {1, 2, 3, 4, _LUMA, _RGB, _RGBA}  # one component; or red, green, blue and alpha in turn
_PACKED, _PADDED_BELOW = 0, 1
_UNDEFINED = 0xFF


class Dpx(Decodable):
    title = "DPX"

    def read(self, address: Address) -> Image:
        header = Header(self.title, "the DPX header, with its time code and key code")
        image, (orientation,) = super().read(address), self._fields(_ORIENTATION, "H")
        turns, mirrored = _ORIENTATIONS.get(orientation, (0, False))
        properties = replace(image.properties, quarter_turns=turns, mirrored=mirrored)
        return replace(image, properties=properties, header=header)

    def rate(self) -> Fraction | None:
        (start,) = self._fields(_START, "I")
        stated = (self._fields(at, "f")[0] for at in _RATES if at + 4 <= start)
        if not (rate := next((each for each in stated if 1 <= each <= _FASTEST), None)):
            return None
        television = Fraction(1000 * round(rate), 1001)
        is_television = abs(rate - television) < min(0.005, abs(rate - round(rate)))
        return television if is_television else Fraction(rate).limit_denominator(1000)

    def _fields(self, at: int, layout: str) -> tuple[Any, ...]:
        with self.explained(), self.path.open("rb") as file:
            header = file.read(_HEADER_BYTES).ljust(_HEADER_BYTES, b"\0")
        return struct.unpack_from(_order(header) + layout, header, at)

    def copy(self, new: NewFile) -> StackWriter | None:
        with self.explained():
            data = self.path.read_bytes()
        if data[:4] in (b"SDPX", b"XPDS") and data[_DESCRIPTOR] in _PLAIN:
            return _DpxCopy(new.path, data, self.read(()))
        new.tell("not kept: the DPX header, which describes another order of samples")
        return None

    @classmethod
    def create(cls, new: NewFile) -> StackWriter:
        return _NewDpx(new.path)


@dataclass
class _DpxCopy(StackWriter):
    path: Path
    data: bytes
    before: Image

    def put(self, image: Image, address: Address) -> None:
        order, samples = _order(self.data), image.interleaved()
        (start,) = struct.unpack_from(order + "I", self.data, _START)
        bits, packing = struct.unpack_from(order + "3xBH", self.data, _DESCRIPTOR)
        # A row should end on a whole word, but some scanners run on. Reading back tells which.
        for rows in len(samples), 1:
            old, new = (
                np.frombuffer(_packed(each, rows, bits, packing, order), np.uint8)
                for each in (self.before.interleaved(), samples)
            )
            # Only the bits that differ are turned, so that a word's spare ones stay.
            data = np.frombuffer(self.data, np.uint8).copy()
            data[start : start + len(new)] ^= (old ^ new)[: len(data) - start]
            self.path.write_bytes(data.tobytes())
            if not changed(Dpx(self.path).read(()).interleaved(), samples).any():
                return
        raise DesaltError("this DPX packs its samples in an unusual way: write TIFF files")


@dataclass
class _NewDpx(StackWriter):
    path: Path

    def put(self, image: Image, address: Address) -> None:
        samples = image.interleaved()
        height, width, channels = samples.shape
        body = _packed(samples, height, image.bits, _PADDED_BELOW, ">")
        aspect, size = image.properties.pixel_aspect, _HEADER_BYTES + len(body)
        header = bytearray(_HEADER_BYTES)
        for at, layout, *values in (
            (0, "4sI8s", b"SDPX", _HEADER_BYTES, b"V2.0"),
            (16, "5I", size, 1, _GENERIC_BYTES, _HEADER_BYTES - _GENERIC_BYTES, 0),
            (160, "100s", b"desalt"),
            (660, "i", -1),  # not encrypted
            (770, "H2I", 1, width, height),
            (784, "4i", -1, -1, -1, -1),  # no reference levels
            (_DESCRIPTOR, "B", {1: _LUMA, 3: _RGB, 4: _RGBA}[channels]),
            (801, "3B", _UNDEFINED, _UNDEFINED, image.bits),
            (804, "2HI", image.bits in (10, 12), 0, _HEADER_BYTES),
            (1628, "2I", aspect.numerator, aspect.denominator),
            (1712, "5i", -1, -1, -1, -1, -1),  # no frame number or rate
            (1920, "2i", -1, -1),  # no time code
        ):
            struct.pack_into(">" + layout, header, at, *values)
        self.path.write_bytes(header + body)


def _order(header: bytes) -> str:
    return ">" if header.startswith(b"SDPX") else "<"


def _packed(samples: Array, rows: int, bits: int, packing: int, order: str) -> bytes:
    """(H, W, C) samples as `rows` runs of 32-bit words."""
    runs = samples.reshape(rows, -1)
    if bits == 10:
        shifts = np.array([0, 10, 20] if samples.shape[2] == 1 else [20, 10, 0], np.uint32)
        shifts += np.uint32(2 * (packing == _PADDED_BELOW))
        triples = _padded(runs, 3).reshape(rows, -1, 3)
        words = triples[..., 0] << shifts[0] | triples[..., 1] << shifts[1]
        stored = (words | triples[..., 2] << shifts[2]).astype(order + "u4")
    elif bits == 12 and packing == _PACKED:
        stream = (runs[..., np.newaxis] >> np.arange(12, dtype=np.uint16) & 1).reshape(rows, -1)
        stored = np.packbits(_padded(stream, 32), 1, "little").view("<u4").astype(order + "u4")
    else:
        runs = runs << 4 if bits == 12 and packing == _PADDED_BELOW else runs
        stored = runs.astype(order + runs.dtype.char)
    return _padded(stored.view(np.uint8), 4).tobytes()


def _padded(runs: Array, multiple: int) -> Array:
    return np.pad(runs, ((0, 0), (0, -runs.shape[1] % multiple)))
