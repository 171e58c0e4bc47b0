"""Writes TIFF: new files, and new samples into the pages of an old one."""

import os
from collections.abc import Iterator
from typing import Any

import numpy as np
import tifffile
from desalt.filters.picture import Array

from ...errors import DesaltError
from ...frame import PREMULTIPLIED
from ..pixels.image import Image
from .base import Address, NewFile, StackWriter

CFA_SIZE, CFA_PATTERN = 33421, 33422

_SMALL_BYTES = 2**31  # above this a file is made as BigTIFF, which older readers cannot open
_CLASSIC_BYTES = 2**32 - 2**16  # what any other can hold, with room for a page's header
_NONE, _PACKBITS = 1, 32773
_LOSSLESS = {_NONE, 5, 8, 32946, _PACKBITS, 34925, 50000}  # with LZW, Deflate, LZMA and Zstandard
_GEOTIFF = {33550, 33922, 34264, 34735, 34736}  # those of its tags that are not text
_TEXT, _DESCRIPTION, _SOFTWARE, _XMP = 2, 270, 305, 700


class NewTiff(StackWriter):
    """A page for each picture, uncompressed."""

    def __init__(self, new: NewFile) -> None:
        self._path, self._count, self._note = new.path, new.count, new.tell
        self._file: Any = None
        self._big = new.count is None

    def put(self, image: Image, address: Address) -> None:
        samples, properties = image.interleaved(), image.properties
        if self._file is None:
            self._big = self._big or samples.nbytes * (self._count or 0) > _SMALL_BYTES
            self._file = tifffile.TiffWriter(self._path, bigtiff=self._big)
        if not self._big and self._file.filehandle.tell() + samples.nbytes > _CLASSIC_BYTES:
            raise DesaltError(
                "the pictures grew, and passed the 4 GiB of an ordinary TIFF: number them"
            )
        if image.bits != 8 * image.dtype.itemsize:
            self._note(f"the {image.bits}-bit samples are stored in 16 bits, with their values")
        kept = dict(image.header_of("TIFF") or {})
        if properties.mosaic:
            pattern = ["RGBCMYW".index(colour) for colour in properties.mosaic]
            mosaic = [(CFA_SIZE, "H", 2, (2, 2)), (CFA_PATTERN, "B", 4, pattern)]
            kept["extratags"] = [*kept.get("extratags", ()), *mosaic]
        alpha = "assocalpha" if PREMULTIPLIED in properties.tags else "unassalpha"
        self._file.write(
            samples if samples.shape[2] > 1 else samples[..., 0],
            photometric="rgb" if image.colour == "rgb" else "minisblack",
            planarconfig="contig" if samples.shape[2] > 1 else None,
            extrasamples=None if image.alpha is None else [alpha],
            iccprofile=properties.tags.get("ICC_PROFILE"),
            metadata=None,
            **kept,
        )
        self._file.filehandle.flush()

    def close(self) -> None:
        if self._file:
            self._file.close()


def carried_tags(page: Any) -> list[tuple[int, int, int, Any]]:
    """The tags that stay true of a page in a new file: text, XMP and the place on the map."""
    tags = {}
    for tag in page.tags:
        if tag.code in _GEOTIFF:
            tags[tag.code] = tag.code, tag.dtype, tag.count, tag.value
        elif tag.code == _XMP or (tag.dtype == _TEXT and tag.code not in (_DESCRIPTION, _SOFTWARE)):
            tags[tag.code] = tag.astuple()[:4]
    return list(tags.values())


def can_rewrite(page: Any) -> bool:
    bits = page.bitspersample
    if page.dtype is None or page.compression not in _LOSSLESS or page.fillorder != 1:
        return False
    is_packed = (
        isinstance(bits, int) and bits < 16 and page.dtype.kind in "ub" and page.predictor == 1
    )
    return bool(bits == 8 * page.dtype.itemsize or is_packed)


def rewrite(page: Any, before: Array, after: Array, skip: int = 0) -> None:
    """Replace the strips or tiles that differ. `skip` is the bytes from the page's own to these.

    One that has grown takes the room that those before it left, or else goes to the file's end.
    """
    handle = page.parent.filehandle
    offsets, counts = list(page.dataoffsets), list(page.databytecounts)
    shared = len(set(offsets)) < len(offsets)
    free = end = 0
    for index, (old, new) in enumerate(zip(_cut(page, before), _cut(page, after), strict=True)):
        if old.tobytes() == new.tobytes():
            continue
        data = _encoded(page, new)
        if page.compression == _NONE and not shared and len(data) <= counts[index]:
            handle.seek(offsets[index] + skip)
        else:
            free = free if end == offsets[index] else offsets[index]
            end = offsets[index] + counts[index]
            if len(data) <= end - free and not shared:
                handle.seek(free)
                free += len(data)
            elif (
                handle.seek(0, os.SEEK_END) + len(data) > _CLASSIC_BYTES
                and not page.parent.is_bigtiff
            ):
                raise DesaltError("the copy would pass 4 GiB: save the source as BigTIFF first")
            offsets[index], counts[index] = handle.tell(), len(data)
        handle.write(data)
    if (offsets, counts) != (list(page.dataoffsets), list(page.databytecounts)):
        kind, dtype = "Tile" if page.is_tiled else "Strip", "Q" if page.parent.is_bigtiff else "I"
        for name, values in ("Offsets", offsets), ("ByteCounts", counts):
            page.tags[kind + name].overwrite(values, dtype=dtype)
        page.dataoffsets, page.databytecounts = tuple(offsets), tuple(counts)


def _cut(page: Any, stored: Array) -> Iterator[Array]:
    """(rows, columns, channels) for each strip or tile, in the file's order."""
    _, height, width, _ = stored.shape
    rows, columns = (
        (page.tilelength, page.tilewidth) if page.is_tiled else (page.rowsperstrip, width)
    )
    for plane in stored:
        if page.is_tiled:
            plane = np.pad(plane, ((0, -height % rows), (0, -width % columns), (0, 0)))
        for y in range(0, height, rows):
            yield from (plane[y : y + rows, x : x + columns] for x in range(0, width, columns))


def _encoded(page: Any, piece: Array) -> bytes:
    piece = np.ascontiguousarray(piece, piece.dtype.newbyteorder(page.parent.byteorder))
    if page.bitspersample % 8:
        places = np.arange(page.bitspersample, dtype=np.uint16)[::-1]
        piece = np.packbits((piece[..., np.newaxis] >> places & 1).reshape(len(piece), -1), axis=1)
    elif page.predictor != 1:
        piece = tifffile.TIFF.PREDICTORS[page.predictor](piece, axis=-2)
    if page.compression == _NONE:
        return piece.tobytes()
    compress = tifffile.TIFF.COMPRESSORS[page.compression]
    if page.compression == _PACKBITS:  # whose runs may not cross rows
        return b"".join(compress(row.tobytes()) for row in piece)
    return bytes(compress(piece.tobytes()))
