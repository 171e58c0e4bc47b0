"""DPX (SMPTE 268M). FFmpeg reads it, but writes few of its depths and none of its header."""

import struct
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from desalt.filters.picture import Array

from ...errors import DesaltError
from ...frame import Header
from ..notes import Tell
from ..pixels.image import Image
from .base import Address, StackWriter, changed
from .decodable import Decodable

_HEADER_BYTES, _GENERIC_BYTES = 2048, 1664
_START, _DESCRIPTOR = 4, 800  # where these fields are
_LUMA, _RGB, _RGBA = 6, 50, 51
_PLAIN = {1, 2, 3, 4, _LUMA, _RGB, _RGBA}  # one component; or red, green, blue and alpha in turn
_PACKED, _PADDED_BELOW = 0, 1
_UNDEFINED = 0xFF


class Dpx(Decodable):
    title = "DPX"

    def read(self, address: Address) -> Image:
        header = Header(self.title, "the DPX header, with its time code and key code")
        return replace(super().read(address), header=header)

    def copy(self, target: Path, note: Tell) -> StackWriter | None:
        with self.explained():
            data = self.path.read_bytes()
        if data[:4] in (b"SDPX", b"XPDS") and data[_DESCRIPTOR] in _PLAIN:
            return _Copy(target, data)
        note("not kept: the DPX header, which describes another order of samples")
        return None

    @classmethod
    def create(cls, target: Path, count: int | None, note: Tell) -> StackWriter:
        return _New(target)


@dataclass
class _Copy:
    path: Path
    data: bytes

    def put(self, image: Image, address: Address) -> None:
        order, samples = ">" if self.data.startswith(b"SDPX") else "<", image.interleaved()
        (start,) = struct.unpack_from(order + "I", self.data, _START)
        bits, packing = struct.unpack_from(order + "3xBH", self.data, _DESCRIPTOR)
        # A row should end on a whole word, but some scanners run on. Reading back tells which.
        for rows in len(samples), 1:
            body = _packed(samples, rows, bits, packing, order)[: len(self.data) - start]
            self.path.write_bytes(self.data[:start] + body + self.data[start + len(body) :])
            if not changed(Dpx(self.path).read(()).interleaved(), samples).any():
                return
        raise DesaltError("this DPX packs its samples in an unusual way: write TIFF files")

    def close(self) -> None:
        pass


@dataclass
class _New:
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

    def close(self) -> None:
        pass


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
