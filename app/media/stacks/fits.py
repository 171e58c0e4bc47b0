"""Reads FITS, through Astropy: images, colour images and cubes, in any number of HDUs."""

import gzip
from collections.abc import Iterator
from functools import cached_property
from itertools import product
from math import prod
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any, NamedTuple, cast

import numpy as np
from astropy.io import fits
from desalt.filters.picture import Array

from ...frame import Header, Properties, lost
from ..limits import check_size
from ..notes import Loss
from ..pixels.image import Image
from .base import Address, NewFile, Page, Stack, StackWriter
from .fits_coding import BITPIX, BLOCK, Coding, flipped, is_top_down, quietly, units_in
from .fits_write import TITLE, FitsCopy, NewFits

_TIME_AXES = ("", "TIME", "UTC", "TAI", "TT", "TDB", "MJD", "JD", "FRAME")
_ANCILLARY = ("ERR", "DQ", "VAR", "MASK", "WHT", "WEIGHT", "UNCERT", "FLAG", "QUAL", "CTX", "STAT")
_GZIP = b"\x1f\x8b"


class _HduPlace(NamedTuple):
    path: Path
    header: Any
    place: list[int]
    blanks: Array | None
    """Where the header says that nothing was measured."""


class Fits(Stack):
    """An address is the HDU's number, and then the picture's place along each further axis."""

    title = TITLE

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        with self.explained(), quietly():
            with path.open("rb") as file:
                start = file.read(6)
                file.seek(0)
                is_gzip = start.startswith(_GZIP)
                units_in(cast(IO[bytes], gzip.GzipFile(fileobj=file)) if is_gzip else file)
            self._zipped = start != b"SIMPLE"
            # Not mapped into memory: if the file shrank, reading it would kill the process.
            self._hdus = fits.open(
                path, memmap=False, do_not_scale_image_data=True, ignore_missing_end=True
            )

    def pages(self) -> list[Page]:
        with self.explained(), quietly():
            self.stated = 0
            return [page for number in self._pictures for page in self._pages_of(number)]

    def place(self, address: Address) -> str:
        number, *place = address
        return ", ".join([f"HDU {number}", *(f"plane {at + 1}" for at in place)])

    def read(self, address: Address) -> Image:
        number, *place = address
        with self.explained(), quietly():
            hdu = self._hdus[number]
            header, coding = hdu.header, Coding.of_header(hdu.header)
            check_size(str(self.path), hdu.shape[-1], hdu.shape[-2])
            try:
                numbers = hdu.section[(*place, ...)].reshape(-1, *hdu.shape[-2:])
            except (TypeError, ValueError):
                raise ValueError("it is damaged or cut short") from None
            numbers = flipped(numbers, header)
            others = lost("the FITS file's other HDUs") if len(self._hdus) > 1 else {}
            mosaic = _mosaic(header, hdu.shape[-2]) if len(numbers) == 1 else None
        blanks = None if coding.blank is None else coding.blanks(numbers)
        return Image.of(
            coding.values(numbers),
            Properties(mosaic=mosaic, tags=others),
            header=Header(
                self.title, "the FITS header", _HduPlace(self.path, header, place, blanks)
            ),
        )

    def close(self) -> None:
        self._hdus.close()

    def copy(self, new: NewFile) -> StackWriter:
        with quietly():
            if spared := [
                hdu.name or str(number)
                for number, hdu in enumerate(self._hdus)
                if _is_picture(hdu) and number not in self._pictures
            ]:
                new.tell(f"copied, and not repaired: the HDUs {', '.join(dict.fromkeys(spared))}")
            return FitsCopy(self._plain(new), [page.address for page in self.pages()], new)

    @classmethod
    def create(cls, new: NewFile) -> StackWriter:
        return NewFits(new)

    @classmethod
    def stored_type(cls, dtype: np.dtype[Any]) -> np.dtype[Any]:
        return np.dtype(np.float32) if dtype == np.float16 else dtype

    def _plain(self, new: NewFile) -> IO[bytes]:
        """The file, open and without compression."""
        if not (self._zipped or any(isinstance(hdu, fits.CompImageHDU) for hdu in self._hdus)):
            return self.path.open("rb")
        new.tell(Loss("a compressed FITS file", "written uncompressed"))
        file = TemporaryFile(dir=new.path.parent)  # noqa: SIM115
        file.writelines(map(_uncompressed, self._hdus))
        return file

    @cached_property
    def _pictures(self) -> dict[int, Any]:
        """The HDUs to repair, by their numbers: errors, weights and flags are no pictures."""
        found = [(number, hdu) for number, hdu in enumerate(self._hdus) if _is_picture(hdu)]
        if not found:
            raise ValueError("it holds tables or spectra, and no picture")
        science = [each for each in found if each[1].name == "SCI"]
        plain = [each for each in found if not any(word in each[1].name for word in _ANCILLARY)]
        return dict(science or plain or found[:1])

    def _pages_of(self, number: int) -> Iterator[Page]:
        hdu = self._pictures[number]
        header, shape = hdu.header, hdu.shape
        third = header.get("CTYPE3", "").strip()
        is_rgb = shape[-3:-2] == (3,) and (third == "RGB" or (len(shape) == 3 and not third))
        axes = shape[: -3 if is_rgb else -2]
        names = [header.get(f"CTYPE{len(shape) - axis}", "").strip() for axis in range(len(axes))]
        times = [axis for axis, name in enumerate(names) if name.upper() in _TIME_AXES]
        time = max(times, key=lambda axis: (axes[axis] > 1, axis), default=None)
        held = prod(axes)
        if not (self._zipped or isinstance(hdu, fits.CompImageHDU)):
            size = self.path.stat().st_size - hdu.fileinfo()["datLoc"]
            held = min(held, size // (prod(shape[len(axes) :]) * abs(header["BITPIX"]) // 8))
            self.whole &= held == prod(axes)
        self.stated = (self.stated or 0) + prod(axes)
        for _, place in zip(range(held), product(*map(range, axes)), strict=False):
            clip = tuple(at for axis, at in enumerate(place) if axis != time)
            yield Page((number, *place), (number, *clip), (number,))


def _is_picture(hdu: Any) -> bool:
    is_image = isinstance(hdu, fits.PrimaryHDU | fits.ImageHDU | fits.CompImageHDU)
    return (
        is_image and not isinstance(hdu, fits.GroupsHDU) and len(hdu.shape) > 1 and all(hdu.shape)
    )


def _uncompressed(hdu: Any) -> bytes:
    """An HDU as a plain file holds it."""
    if isinstance(hdu, fits.CompImageHDU):
        header = hdu.header.copy()
        if "SIMPLE" in header:  # it was the primary HDU before it was compressed
            header.remove("EXTEND", ignore_missing=True)
            header.insert(0, ("XTENSION", "IMAGE"))
            del header["SIMPLE"]
            header.set("PCOUNT", 0, after=f"NAXIS{header['NAXIS']}")
            header.set("GCOUNT", 1, after="PCOUNT")
        data = hdu.section[...].astype(BITPIX[header["BITPIX"]]).tobytes()
        return bytes(
            header.tostring().encode("ascii", "replace") + data + bytes(-len(data) % BLOCK)
        )
    where = hdu.fileinfo()
    where["file"].seek(where["hdrLoc"])
    return bytes(where["file"].read(where["datLoc"] + where["datSpan"] - where["hdrLoc"]))


def _mosaic(header: Any, height: int) -> str | None:
    """The Bayer pattern as it is shown. A header states that of the first rows, or of the top."""
    pattern = str(header.get("BAYERPAT", "")).strip().upper()
    if sorted(pattern) != sorted("RGGB"):
        return None
    turned = not (is_top_down(header) or header.get("ROWORDER") == "BOTTOM-UP") and height % 2 == 0
    down, across = (int(header.get(f"{axis}BAYROFF", 0)) for axis in "YX")
    cell = np.roll(np.array(list(pattern)).reshape(2, 2), (down + turned, across), (0, 1))
    return "".join(cell.ravel())
