"""Reads TIFF, through tifffile: FFmpeg reads only the first page, and few of the sample types."""

import logging
import struct
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, product
from math import prod
from pathlib import Path
from typing import IO, Any

import numpy as np
import tifffile
from desalt.filters.picture import Array

from ...frame import PREMULTIPLIED, Header, Properties, lost
from ..limits import check_size, refuse_raw
from ..notes import Loss
from ..pixels.image import Image
from . import ome
from .base import Address, NewFile, Page, Stack, StackWriter, changed
from .copier import Copier, Extent
from .tiff_write import CFA_PATTERN, CFA_SIZE, NewTiff, can_rewrite, carried_tags, rewrite

_ORIENTATIONS = {
    2: (0, True),
    3: (2, False),
    4: (2, True),
    5: (3, True),
    6: (3, False),
    7: (1, True),
    8: (1, False),
}
_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB, _PALETTE, _YCBCR, _CFA = 0, 1, 2, 3, 6, 32803
_JPEG = 7
_ASSOCIATED, _UNASSOCIATED = 1, 2  # kinds of alpha
_TIME_AXES = "TIQ"  # time, a plain sequence, and unknown
_DNG_VERSION, _EXIF = 50706, 34665

# tifffile logs what we report ourselves, and Python would print it.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


class Tiff(Stack):
    """An address is the page's number, and the picture's first channel in it."""

    title = "TIFF"

    def __init__(self, path: Path, writable: IO[bytes] | None = None) -> None:
        super().__init__(path)
        with self.explained():
            # An OME file may name others, which are not ours to open.
            file: Any = tifffile.TiffFile(writable or path, _multifile=False)
        self._file = file

    def pages(self) -> list[Page]:
        with self.explained():
            if not self._file.pages:
                raise ValueError("it has no pages")
            if _DNG_VERSION in self._file.pages.first.tags:
                refuse_raw(self.path, "DNG")
            pictures = list(self._pictures())
            # Its last header may point to another, which is not there.
            self._file.filehandle.seek(self._file.pages.next_page_offset)
            self.whole = not any(self._file.filehandle.read(self._file.tiff.offsetsize))
            places = self._places()
            return [
                Page((number, channel), (*clip, channel), (*unit, channel))
                for number, page in pictures
                for clip, unit in [places.get(number, ((), ()))]
                for channel in range(1 if _is_rgb(page) else page.samplesperpixel)
                if channel != _alpha_channel(page)
            ]

    def place(self, address: Address) -> str:
        return f"page {address[0] + 1}"

    def read(self, address: Address) -> Image:
        number, channel = address
        with self.explained():
            page, stored = self._stored(number)
            channels, alpha = _channels(stored), _alpha_channel(page)
            planes = self._shown(page, channels, channel)
            is_packed = planes.dtype == np.uint16 and 8 < page.bitspersample < 16
            return Image.of(
                planes,
                self._properties(page),
                alpha=None if alpha is None else _widened(page, channels[alpha]),
                bits=page.bitspersample if is_packed else None,
                header=self._header(page),
            )

    def close(self) -> None:
        self._file.close()

    def copy(self, new: NewFile) -> StackWriter | None:
        with self.explained():
            pages = [page for _, page in self._pictures()]
            if not all(map(can_rewrite, pages)):
                subject = "the TIFF's compression or packing cannot be redone exactly: it"
                new.tell(Loss(subject, "left out"))
                return None
            if len(pages) < len(self._file.pages) or any(page.subifds for page in pages):
                new.tell("copied, and not repaired: the TIFF's thumbnails or reduced levels")
        return _TiffCopy(self, new)

    @classmethod
    def create(cls, new: NewFile) -> StackWriter:
        return NewTiff(new)

    @classmethod
    def stored_type(cls, dtype: np.dtype[Any]) -> np.dtype[Any]:
        return dtype

    def extents(self) -> dict[int, list[Extent]]:
        """Where each picture's samples are, by its page."""
        headless = bool(self._headless())
        return {
            number: [
                (start + skip, start + skip + size)
                for start, size in zip(page.dataoffsets, page.databytecounts, strict=False)
            ]
            for number, page in self._pictures()
            for skip in [number * page.nbytes * headless]
        }

    def links(self) -> list[Extent]:
        """Where each page points to the next."""
        form, handle, links = self._file.tiff, self._file.filehandle, []
        for number in range(len(self._file.pages)):
            handle.seek(start := self._page(number).offset)
            (tags,) = struct.unpack(form.tagnoformat, handle.read(form.tagnosize))
            start += form.tagnosize + tags * form.tagsize
            links.append((start, start + form.offsetsize))
        return links

    def rename(self, source_name: str, new: NewFile) -> None:
        """Make an OME description true of a copy."""
        if self._file.is_ome:
            tag = self._file.pages.first.tags["ImageDescription"]
            old = tag.astuple()[3].rstrip(b"\0")
            if (description := ome.for_copy(old, source_name, new)) != old:
                tag.overwrite(description)

    def patch(self, image: Image, address: Address) -> None:
        """Write the samples that differ into the file itself."""
        number, channel = address
        page, before = self._stored(number)
        after, new = before.copy(), np.stack(image.planes)
        channels = _channels(after)
        repaired = changed(self._shown(page, channels, channel), new)
        if self._has_palette(page):
            pixels = repaired.any(axis=0)
            channels[channel][pixels] = _nearest(page.colormap, new[:, pixels])
        else:
            numbers = _narrowed(page, _inverted(page, new[repaired]))
            channels[channel : channel + len(new)][repaired] = numbers
        rewrite(page, before, after, number * page.nbytes if self._headless() else 0)

    def _pictures(self) -> Iterator[tuple[int, Any]]:
        """The pages that are pictures, and not thumbnails of them."""
        pages = self._file.pages
        if count := self._headless():
            return ((number, pages.first) for number in range(count))
        found = [(number, self._page(number)) for number in range(len(pages))]
        return iter([each for each in found if not each[1].is_reduced] or found[:1])

    def _page(self, number: int) -> Any:
        return self._file.pages.get(number, aspage=True).aspage()

    def _headless(self) -> int:
        """How many pictures lie end to end behind one header, as in ImageJ's files above 4 GB."""
        file, first = self._file, self._file.pages.first
        if len(file.pages) > 1 or not first.is_final:
            return 0
        stated = (file.imagej_metadata or {}).get("images", 1)
        if first.is_shaped and file.series[0].is_truncated:
            stated = file.series[0].size // first.size
        return stated if stated > 1 else 0

    def _places(self) -> dict[int, tuple[tuple[int, ...], tuple[int, ...]]]:
        """For each page of a stack with axes: its place along all but time, and along channels."""
        file, places = self._file, {}
        if not file.pages.first.description and not file.is_micromanager:
            return {}
        with suppress(Exception):  # metadata that does not fit the pages
            for index, series in enumerate(file.series):
                count = series.size // series.keyframe.size
                depth = next(n for n in range(series.ndim + 1) if prod(series.shape[:n]) == count)
                axes, group = series.axes[:depth], (index,) * file.is_ome
                if not group and set(axes) <= set(_TIME_AXES):
                    continue
                numbers = range(count) if series.is_truncated else (p and p.index for p in series)
                grid = product(*map(range, series.shape[:depth]))
                for number, place in zip(numbers, grid, strict=True):
                    along = list(zip(axes, place, strict=True))
                    clip = tuple(at for axis, at in along if axis not in _TIME_AXES)
                    places[number] = group + clip, group + tuple(n for a, n in along if a == "C")
        return places

    def _stored(self, number: int) -> tuple[Any, Array]:
        """A page, and its numbers as (separate channels, H, W, interleaved channels)."""
        headless = self._headless()
        page = self._page(0 if headless else number)
        check_size(str(self.path), page.imagewidth, page.imagelength, page.samplesperpixel)
        known = _is_rgb(page) or page.photometric in (
            _WHITE_IS_ZERO,
            _BLACK_IS_ZERO,
            _PALETTE,
            _CFA,
        )
        if not known or page.imagedepth > 1 or page.dtype.kind == "c":
            raise ValueError("its pictures are not grey or RGB: convert it to one of these")
        if headless:
            self._file.filehandle.seek(page.dataoffsets[0] + number * page.nbytes)
            stored = self._file.filehandle.read_array(
                self._file.byteorder + page.dtype.char, page.size
            )
        else:
            stored = page.asarray()
        return page, stored.reshape(page.shaped)[:, 0]

    def _has_palette(self, page: Any) -> bool:
        """A microscope's colour table only tints what was measured."""
        return page.photometric == _PALETTE and not (self._file.is_imagej or self._file.is_ome)

    def _shown(self, page: Any, channels: Array, channel: int) -> Array:
        if self._has_palette(page):
            return np.asarray(page.colormap[:, channels[channel].astype(np.intp)])
        planes = channels[:3] if _is_rgb(page) else channels[channel : channel + 1]
        return _inverted(page, _widened(page, planes))

    def _properties(self, page: Any) -> Properties:
        turns, mirrored = _ORIENTATIONS.get(page.tags.valueof("Orientation", 1), (0, False))
        tags = {"ICC_PROFILE": page.iccprofile} if page.iccprofile else {}
        others = page.samplesperpixel - (3 if _is_rgb(page) else 1)
        others -= _alpha_channel(page) is not None
        if _ASSOCIATED in page.extrasamples:
            tags[PREMULTIPLIED] = b""
        if others and _is_rgb(page):
            tags |= lost("the TIFF's extra channels")
        if self._file.is_imagej or self._file.is_ome or (others and not _is_rgb(page)):
            tags |= lost("the stack's axes, units and colour tables")
        if _EXIF in page.tags:
            tags |= lost("the EXIF data")
        colours = page.tags.valueof(CFA_PATTERN, ())
        is_mosaic = tuple(page.tags.valueof(CFA_SIZE, ())) == (2, 2) and page.samplesperpixel == 1
        mosaic = "".join("RGBCMYW"[colour] for colour in colours) if is_mosaic else None
        return Properties(quarter_turns=turns, mirrored=mirrored, mosaic=mosaic, tags=tags)

    def _header(self, page: Any) -> Header:
        kept = {"resolution": page.resolution, "resolutionunit": int(page.resolutionunit)}
        kept["extratags"] = carried_tags(page)
        # A stack's description says how its pages are stored, which would no longer be true.
        if not (page.is_shaped or page.is_ome or page.is_imagej):
            kept["description"] = page.description.encode()
        words = "the GeoTIFF tags" if page.is_geotiff else "the TIFF's tags"
        worth_telling = kept["extratags"] or kept.get("description")
        return Header(self.title, words if worth_telling else "", kept)


class _TiffCopy(StackWriter):
    """Until it is complete, its chain of pages ends with the last that was cleaned."""

    def __init__(self, source: Tiff, new: NewFile) -> None:
        self._extents = source.extents()
        self._source, self._file = source.path.open("rb"), new.path.open("w+b")
        self._copier = Copier(self._source, self._file, chain(*self._extents.values()))
        self._copier.copy_rest(self._copier.size)
        self._file.truncate(self._copier.size)
        self._file.seek(0)
        self._tiff = Tiff(new.path, self._file)
        self._links = self._tiff.links()
        self._tiff.rename(source.path.name, new)
        self._last = 0
        self._link(0, cut=True)

    def put(self, image: Image, address: Address) -> None:
        for extent in self._extents[address[0]]:
            self._copier.copy_picture(extent)
        self._tiff.patch(image, address)
        if self._last < address[0] < len(self._links):
            self._link(address[0], cut=True)
            self._link(self._last, cut=False)
            self._last = address[0]
        self._file.flush()

    def complete(self) -> None:
        self._copier.complete()
        self._link(self._last, cut=False)

    def close(self) -> None:
        with self._source, self._file:
            self._tiff.close()

    def _link(self, number: int, cut: bool) -> None:
        start, end = self._links[number]
        self._source.seek(start)
        self._file.seek(start)
        self._file.write(bytes(end - start) if cut else self._source.read(end - start))


def _is_rgb(page: Any) -> bool:
    decoded_as_rgb = page.photometric == _YCBCR and page.compression == _JPEG
    return bool((page.photometric == _RGB or decoded_as_rgb) and page.samplesperpixel >= 3)


def _alpha_channel(page: Any) -> int | None:
    first = page.samplesperpixel - len(page.extrasamples)
    for channel, kind in enumerate(page.extrasamples, first):
        if kind in (_ASSOCIATED, _UNASSOCIATED) and channel > 0:
            return channel
    # OpenCV, for one, writes RGBA without saying what the fourth channel is.
    return 3 if _is_rgb(page) and first == 4 else None


def _channels(stored: Array) -> Array:
    """A (channels, H, W) view."""
    return stored[..., 0] if stored.shape[3] == 1 else np.moveaxis(stored[0], 2, 0)


def _gain(page: Any) -> int:
    return int(255 // (2**page.bitspersample - 1))


def _widened(page: Any, numbers: Array) -> Array:
    """Fewer than 8 bits, spread over 8."""
    return numbers.astype(np.uint8) * np.uint8(_gain(page)) if page.bitspersample < 8 else numbers


def _narrowed(page: Any, samples: Array) -> Array:
    if page.bitspersample < 8:
        samples = np.rint(samples / _gain(page))
    is_packed = page.bitspersample % 8 != 0
    return samples.clip(0, 2**page.bitspersample - 1) if is_packed else samples


def _inverted(page: Any, samples: Array) -> Array:
    """With black as zero; and back again."""
    if page.photometric != _WHITE_IS_ZERO or samples.dtype.kind != "u":
        return samples
    bits = page.bitspersample
    white = 2**bits - 1 if bits >= 8 else _gain(page) * (2**bits - 1)
    return np.asarray(white - np.minimum(samples, white))


def _nearest(palette: Array, colours: Array) -> Array:
    """The palette's nearest entry to each of (3, N) colours."""
    distinct, places = np.unique(colours, axis=1, return_inverse=True)
    entries = palette.T.astype(np.float32)
    nearest = [np.square(entries - colour).sum(axis=1).argmin() for colour in distinct.T]
    return np.array(nearest, np.intp)[places.ravel()]
