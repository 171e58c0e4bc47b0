"""OpenEXR, through its own library. The picture is the main colour layer; the rest is kept."""

import io
from contextlib import redirect_stdout
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import OpenEXR
from desalt.filters.picture import Array

from ...frame import PREMULTIPLIED, Header, Properties, lost
from ..limits import check_size
from ..notes import Loss, Tell
from ..pixels.image import Image
from . import exr_header
from .base import Address, NewFile, Stack, StackWriter

_LOSSLESS = {"NO", "RLE", "ZIPS", "ZIP", "PIZ", "HTJ2K256", "HTJ2K32", "ZSTD"}
_WINDOWS = ("dataWindow", "displayWindow")
_TYPES = ("float16", "float32", "uint32")
_MAIN_LAYERS = ("", "rgba.", "combined.", "beauty.", "image.")


class Exr(Stack):
    title = "EXR"

    def read(self, address: Address) -> Image:
        file = self._load()
        with self.explained():
            part, names, alpha = _picture_in(file)
        count = sum(len(each.channels) for each in file.parts)
        others = lost("the EXR's other channels") if count > len(names) + bool(alpha) else {}
        aspect = Fraction(part.header["pixelAspectRatio"]).limit_denominator(1000) or Fraction(1)
        stored, _ = _overlap(part.header)
        if part.channels[names[0]].pixels[stored].size < part.channels[names[0]].pixels.size:
            others |= lost("the EXR's pixels outside its display window")
        return Image.of(
            np.stack([_displayed(part, name) for name in names]),
            Properties(pixel_aspect=aspect, tags={PREMULTIPLIED: b"", **others}),
            alpha=_displayed(part, alpha) if alpha else None,
            white=1,
            header=Header(self.title, "the EXR's attributes"),
        )

    def copy(self, new: NewFile) -> StackWriter:
        return _ExrCopy(new.path, self._load(), new.tell)

    @classmethod
    def create(cls, new: NewFile) -> StackWriter:
        return _NewExr(new.path, new.tell)

    @classmethod
    def stored_type(cls, dtype: np.dtype[Any]) -> np.dtype[Any]:
        return dtype if dtype.name in _TYPES else np.dtype(np.float32)

    def _load(self) -> Any:
        with self.explained():
            stream = io.BytesIO(exr_header.disguised(self.path.read_bytes()))
            headers = [part.header for part in OpenEXR.File(stream, header_only=True).parts]
            for first, last in (header[name] for header in headers for name in _WINDOWS):
                check_size(str(self.path), *(int(side) + 1 for side in last.astype(int) - first))
            stream.seek(0)
            with redirect_stdout(io.StringIO()):  # where it reports the parts that it leaves out
                file = OpenEXR.File(stream, separate_channels=True)
            if len(file.parts) < len(headers):
                raise ValueError("it is damaged or cut short")
            return file


@dataclass
class _ExrCopy(StackWriter):
    path: Path
    file: Any
    note: Tell

    def put(self, image: Image, address: Address) -> None:
        part, names, _ = _picture_in(self.file)
        stored, shown = _overlap(part.header)
        for name, plane in zip(names, image.planes, strict=True):
            pixels = part.channels[name].pixels
            pixels[stored] = plane[shown]
            if pixels[stored].size < pixels.size:
                self.note("copied, and not repaired: the EXR's pixels outside its display window")
        for header in (each.header for each in self.file.parts):
            method = header["compression"].name.removesuffix("_COMPRESSION")
            if method not in _LOSSLESS:
                self.note(Loss(f"{method} compression would change the samples: ZIP", "used"))
                header["compression"] = OpenEXR.ZIP_COMPRESSION
                header.pop("chunkCount", None)
            if "tiles" in header and header["tiles"].mode != OpenEXR.ONE_LEVEL:
                self.note("not kept: the EXR's reduced levels (mipmaps)")
                header["tiles"].mode = OpenEXR.ONE_LEVEL
                header.pop("chunkCount", None)
        _save(self.file, self.path)


@dataclass
class _NewExr(StackWriter):
    path: Path
    note: Tell

    def put(self, image: Image, address: Address) -> None:
        samples = np.moveaxis(image.interleaved(), 2, 0)
        if image.peak:
            self.note(Loss(f"the {image.bits}-bit samples", "written as floats from 0 to 1", True))
            samples = samples / np.float32(image.peak)
        names = ("RGB" if image.colour == "rgb" else "Y") + "A"
        header = {
            "type": OpenEXR.scanlineimage,
            "compression": OpenEXR.ZIP_COMPRESSION,
            "pixelAspectRatio": float(image.properties.pixel_aspect),
        }
        channels = dict(zip(names, map(np.ascontiguousarray, samples), strict=False))
        _save(OpenEXR.File(header, channels), self.path)


def _save(file: Any, path: Path) -> None:
    """By way of memory, since the library would not tell of a full disk."""
    stream = io.BytesIO()
    file.write(stream)
    path.write_bytes(exr_header.restored(stream.getvalue()))


def _overlap(header: Any) -> list[tuple[slice, ...]]:
    """The pixels that are both stored and shown: in the data window, and in the display window."""
    windows = np.array([header[name] for name in _WINDOWS], np.int64)[..., ::-1]
    first = windows[:, 0].max(axis=0)
    end = np.maximum(first, windows[:, 1].min(axis=0) + 1)
    return [tuple(map(slice, first - corner, end - corner)) for corner in windows[:, 0]]


def _displayed(part: Any, name: str) -> Array:
    """A channel in the display window, which is black where nothing is stored."""
    (first, last), pixels = part.header["displayWindow"], part.channels[name].pixels
    plane = np.zeros((last - first + 1)[::-1], pixels.dtype)
    stored, shown = _overlap(part.header)
    plane[shown] = pixels[stored]
    return plane


def _picture_in(file: Any) -> tuple[Any, list[str], str | None]:
    """The part that holds the picture, the names of its channels, and that of its alpha."""
    flat = [part for part in file.parts if not part.header["type"].name.startswith("deep")]
    if not flat:
        raise ValueError("it is a deep image: flatten it first")
    layers = [
        (part, name[:-1])
        for part in flat
        for name in part.channels
        if name.rpartition(".")[2] == "R"
        and all(name[:-1] + other in part.channels for other in "GB")
    ]
    if layers:
        part, layer = min(layers, key=lambda found: _rank(found[1]))
        names = [layer + colour for colour in "RGB"]
    else:
        part, layer = flat[0], ""
        names = ["Y" if "Y" in part.channels else next(iter(part.channels))]
    has_alpha = layer + "A" in part.channels and layer + "A" not in names
    return part, names, layer + "A" if has_alpha else None


def _rank(layer: str) -> int:
    last = "".join(f"{word}." for word in layer.lower().split(".")[-2:-1])
    return _MAIN_LAYERS.index(last) if last in _MAIN_LAYERS else len(_MAIN_LAYERS)
