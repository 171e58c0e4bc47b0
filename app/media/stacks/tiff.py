"""TIFF, through tifffile: FFmpeg reads only the first page, and few of the sample types."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from desalt.filters.picture import Array, Picture

from ..errors import DesaltError
from ..frame import Frame, Properties, SampleScale
from .limits import check_size
from .pixels.planes import RGB_MATRIX

_ORIENTATIONS = {
    2: (0, True),
    3: (2, False),
    4: (2, True),
    5: (3, True),
    6: (3, False),
    7: (1, True),
    8: (1, False),
}
_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB, _PALETTE, _YCBCR = 0, 1, 2, 3, 6
_JPEG = 7
_PEAK = 65535

# tifffile logs what we report ourselves, and Python would print it.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


class TiffReader:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._scale: SampleScale | None = None
        with self._explained():
            self._file: Any = tifffile.TiffFile(path)

    def pages(self) -> list[int]:
        """The numbers of the pages that are pictures, and not thumbnails of them."""
        with self._explained():
            if not (pages := self._file.pages):
                raise ValueError("it has no pages")
            if self._is_headless():
                return list(range(self._file.imagej_metadata["images"]))
            full = [number for number, page in enumerate(pages) if not page.keyframe.is_reduced]
            return full or [0]

    def is_cut_short(self) -> bool:
        """Whether its last header points to another, which is not there."""
        with self._explained():
            handle = self._file.filehandle
            handle.seek(self._file.pages.next_page_offset)
            return any(handle.read(self._file.tiff.offsetsize))

    def frame(self, number: int, index: int, duration: Fraction) -> Frame:
        with self._explained():
            page, stored = self._read(number)
            samples = _channels(page, stored)
            if samples.dtype not in (np.uint8, np.uint16):
                self._scale = self._scale or self._find_scale(samples.dtype)
                samples = _to_levels(samples, self._scale)
        planes = list(samples)
        alpha = np.ascontiguousarray(planes.pop()) if len(planes) in (2, 4) else None
        peak = int(np.iinfo(samples.dtype).max)
        if page.photometric == _WHITE_IS_ZERO:
            planes[0] = peak - planes[0]
        turns, mirrored = _ORIENTATIONS.get(page.tags.valueof("Orientation", 1), (0, False))
        properties = Properties(
            RGB_MATRIX,
            quarter_turns=turns,
            mirrored=mirrored,
            scale=self._scale,
            tags=self._tags(page),
        )
        picture = Picture(tuple(planes), peak, "rgb" if len(planes) == 3 else "grey")
        return Frame(picture, index * duration, duration, index, properties, alpha)

    def close(self) -> None:
        self._file.close()

    def _is_headless(self) -> bool:
        """ImageJ gives a stack above 4 GB one header, and lays its pages end to end."""
        stated = (self._file.imagej_metadata or {}).get("images", 1)
        return bool(stated > len(self._file.pages) and self._file.pages.first.is_final)

    def _read(self, number: int) -> tuple[Any, Array]:
        headless = self._is_headless()
        page = self._file.pages.get(0 if headless else number, aspage=True).aspage()
        check_size(str(self.path), page.imagewidth, page.imagelength)
        to_rgb = page.photometric == _YCBCR and page.compression == _JPEG  # as it is decoded
        known = page.photometric in (_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB, _PALETTE) or to_rgb
        if not known or page.samplesperpixel > 4 or page.imagedepth > 1 or page.dtype.kind == "c":
            raise ValueError("its pictures are not grey or RGB: convert it to one of these")
        if not headless:
            return page, page.asarray()
        dtype, offset = self._file.byteorder + page.dtype.char, page.dataoffsets[0]
        samples = self._file.filehandle.read_array(dtype, page.size, offset + number * page.nbytes)
        return page, samples.reshape(page.shape)

    def _find_scale(self, dtype: np.dtype[Any]) -> SampleScale:
        """One for all the pages, so that they stay comparable. Exact if 16 bits can be."""
        low, high, whole = np.inf, -np.inf, True
        for number in self.pages():
            _, values = self._read(number)
            if (values := values[np.isfinite(values)]).size:
                low, high = min(low, float(values.min())), max(high, float(values.max()))
                whole = whole and bool(np.all(values == np.rint(values)))
        if dtype.kind == "f" and low >= 0 and high <= 1:
            return SampleScale(dtype.name, 0, 1 / _PEAK, exact=whole)
        if whole and high - low <= _PEAK:
            return SampleScale(dtype.name, 0 if low >= 0 and high <= _PEAK else low, 1, exact=True)
        return SampleScale(dtype.name, low, (high - low) / _PEAK or 1, exact=False)

    def _tags(self, page: Any) -> dict[str, bytes]:
        kept = {"resolution": page.resolution, "resolutionunit": int(page.resolutionunit)}
        # A stack's description says how its pages are stored, which would no longer be true.
        if len(self._file.pages) == 1 and not (page.is_shaped or page.is_ome):
            kept["description"] = page.description.encode("ascii", "replace").decode()
        profile = {"ICC_PROFILE": page.iccprofile} if page.iccprofile else {}
        return {"TIFF": json.dumps(kept).encode(), **profile}

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except DesaltError:
            raise
        except OSError as error:
            raise DesaltError(f"cannot read {self.path}: {error.strerror or error}") from None
        except Exception as error:  # each of tifffile's decoders has errors of its own
            raise DesaltError(f"cannot read {self.path} as a TIFF: {error}") from None


def open_writer(path: Path, big: bool) -> tifffile.TiffWriter:
    return tifffile.TiffWriter(path, bigtiff=big)


def write_page(file: tifffile.TiffWriter, frame: Frame) -> None:
    """Append a grey or RGB frame, in the sample type that it was read from."""
    planes = frame.picture.planes if frame.alpha is None else (*frame.picture.planes, frame.alpha)
    samples = planes[0] if len(planes) == 1 else np.dstack(planes)
    if scale := frame.properties.scale:
        values = scale.low + scale.step * samples.astype(np.float64)
        samples = (values if scale.dtype[0] == "f" else np.rint(values)).astype(scale.dtype)
    file.write(
        samples,
        photometric="rgb" if frame.picture.colour == "rgb" else "minisblack",
        planarconfig="contig" if len(planes) > 1 else None,
        extrasamples=None if frame.alpha is None else ["unassalpha"],
        iccprofile=frame.properties.tags.get("ICC_PROFILE"),
        metadata=None,
        **json.loads(frame.properties.tags.get("TIFF", b"{}")),
    )


def _channels(page: Any, samples: Array) -> Array:
    """A page's samples as (channels, H, W)."""
    if page.photometric == _PALETTE:
        return np.take(page.colormap, samples, axis=1)
    if page.bitspersample < 8:
        samples = samples.astype(np.uint8) * np.uint8(255 // (2**page.bitspersample - 1))
    if "S" not in page.axes:
        return samples[np.newaxis]
    return np.moveaxis(samples, page.axes.index("S"), 0)


def _to_levels(values: Array, scale: SampleScale) -> Array:
    levels: Array = np.nan_to_num((values.astype(np.float64) - scale.low) / scale.step)
    return levels.clip(0, _PEAK).round().astype(np.uint16)
