"""FITS, through Astropy: images, colour images and cubes, in any number of HDUs."""

import shutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
from astropy.io import fits
from desalt.filters.picture import Array

from ...frame import Header, Properties, lost
from ..limits import check_size
from ..notes import Loss, Tell
from ..pixels.image import Image
from .base import Address, Page, Stack, StackWriter, changed, check_alike

_BLOCK = 2880  # bytes
_BITPIX = {8: "u1", 16: ">i2", 32: ">i4", 64: ">i8", -32: ">f4", -64: ">f8"}
_TIME_AXES = ("", "TIME", "UTC", "TAI", "TT", "TDB", "MJD", "JD", "FRAME")
_ANCILLARY = ("ERR", "DQ", "VAR", "MASK", "WHT", "WEIGHT", "UNCERT", "FLAG", "QUAL", "CTX", "STAT")
_STALE = ("BLANK", "CHECKSUM", "DATASUM", "BSCALE", "BZERO", "INHERIT")


@dataclass(frozen=True)
class _Coding:
    """How stored numbers stand for values: `zero + scale * number`."""

    stored: np.dtype[Any]
    zero: float = 0
    scale: float = 1

    @classmethod
    def of_header(cls, header: Any) -> "_Coding":
        stored = np.dtype(_BITPIX[header["BITPIX"]])
        return cls(stored, header.get("BZERO", 0), header.get("BSCALE", 1))

    @classmethod
    def of_type(cls, dtype: np.dtype[Any]) -> "_Coding":
        bits = 8 * dtype.itemsize
        stored = np.dtype(_BITPIX[-bits if dtype.kind == "f" else bits])
        if dtype.kind == stored.kind:
            return cls(stored)
        return cls(stored, 2 ** (bits - 1) if dtype.kind == "u" else -(2 ** (bits - 1)))

    @property
    def dtype(self) -> np.dtype[Any]:
        """The values' type. An offset of half the range is how FITS stores the other sign."""
        kinds = ("f",) if self.stored.kind == "f" else ("i", "u")
        types = (np.dtype(f"{kind}{self.stored.itemsize}") for kind in kinds)
        return next((each for each in types if self.of_type(each) == self), np.dtype(np.float64))

    @property
    def is_scaled(self) -> bool:
        return self.of_type(self.dtype) != self

    def values(self, numbers: Array) -> Array:
        if self.is_scaled:
            return np.asarray(self.zero + self.scale * numbers.astype(np.float64))
        values = numbers.astype(self.dtype)
        return values + self.dtype.type(self.zero) if self.zero else values  # which wraps round

    def numbers(self, values: Array) -> Array:
        if not self.is_scaled:
            return (values - self.dtype.type(self.zero) if self.zero else values).astype(
                self.stored
            )
        numbers: Array = (values - self.zero) / self.scale
        return (numbers if self.stored.kind == "f" else np.rint(numbers)).astype(self.stored)


class Fits(Stack):
    """An address is the HDU's number, and then the picture's place along each further axis."""

    title = "FITS"

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        with self.explained(), _quietly():
            self._hdus = _open(path)
            with path.open("rb") as file:
                self._zipped = file.read(6) != b"SIMPLE"

    def pages(self) -> list[Page]:
        with self.explained(), _quietly():
            return [page for number in self._pictures() for page in self._pages_of(number)]

    def read(self, address: Address) -> Image:
        number, *place = address
        with self.explained(), _quietly():
            hdu = self._hdus[number]
            check_size(str(self.path), hdu.shape[-1], hdu.shape[-2])
            numbers = hdu.section[(*place, ...)].reshape(-1, *hdu.shape[-2:])
            values = _Coding.of_header(hdu.header).values(numbers)
            others = lost("the FITS file's other HDUs") if len(self._hdus) > 1 else {}
            mosaic = _mosaic(hdu.header, hdu.shape[-2]) if len(values) == 1 else None
        return Image.of(
            values[:, ::-1],  # the first row is the bottom one
            Properties(mosaic=mosaic, tags=others),
            header=Header(self.title, "the FITS header", (self.path, hdu.header, place)),
        )

    def close(self) -> None:
        self._hdus.close()

    def copy(self, target: Path, note: Tell) -> StackWriter:
        with _quietly():
            if any(isinstance(hdu, fits.CompImageHDU) for hdu in self._hdus) or self._zipped:
                note(Loss("a compressed FITS file", "written uncompressed"))
                with target.open("wb") as file:
                    for hdu in self._hdus:
                        file.write(_uncompressed(hdu))
            else:
                shutil.copyfile(self.path, target)
            if spared := [
                hdu.name or str(number)
                for number, hdu in enumerate(self._hdus)
                if _is_picture(hdu) and number not in self._pictures()
            ]:
                note(f"copied, and not repaired: the HDUs {', '.join(dict.fromkeys(spared))}")
            return _Copy(target)

    @classmethod
    def create(cls, target: Path, count: int | None, note: Tell) -> StackWriter:
        return _New(target, note)

    @classmethod
    def stored_type(cls, dtype: np.dtype[Any]) -> np.dtype[Any]:
        return np.dtype(np.float32) if dtype == np.float16 else dtype

    def _pictures(self) -> list[int]:
        """The HDUs to repair: errors, weights and flags are no pictures."""
        found = [number for number, hdu in enumerate(self._hdus) if _is_picture(hdu)]
        if not found:
            raise ValueError("it holds tables or spectra, and no picture")
        names = {number: self._hdus[number].name for number in found}
        if "SCI" in names.values():
            return [number for number in found if names[number] == "SCI"]
        plain = [n for n in found if not any(word in names[n] for word in _ANCILLARY)]
        return plain or found[:1]

    def _pages_of(self, number: int) -> Iterator[Page]:
        hdu = self._hdus[number]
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
            self.cut_short |= held < prod(axes)
        for _, place in zip(range(held), product(*map(range, axes)), strict=False):
            clip = tuple(at for axis, at in enumerate(place) if axis != time)
            yield Page((number, *place), (number, *clip), (number,))


class _Copy:
    def __init__(self, path: Path) -> None:
        with _open(path) as hdus:
            self._hdus = [(hdu.header, hdu.fileinfo()) for hdu in hdus]
        self._path, self._file = path, path.open("r+b")
        self._touched: set[int] = set()

    def put(self, image: Image, address: Address) -> None:
        number, *place = address
        header, where = self._hdus[number]
        coding, new = _Coding.of_header(header), np.stack(image.planes)[:, ::-1]
        axes = [header[f"NAXIS{header['NAXIS'] - axis}"] for axis in range(len(place))]
        size = new.size * coding.stored.itemsize
        start = where["datLoc"] + size * (int(np.ravel_multi_index(place, axes)) if place else 0)
        self._file.seek(start)
        numbers = np.frombuffer(self._file.read(size), coding.stored).reshape(new.shape).copy()
        repaired = changed(coding.values(numbers), new)
        numbers[repaired] = coding.numbers(new[repaired])
        self._file.seek(start)
        self._file.write(numbers.tobytes())
        self._touched.add(number)

    def close(self) -> None:
        self._file.close()
        for number in self._touched:
            header, where = self._hdus[number]
            if "CHECKSUM" in header or "DATASUM" in header:
                self._renew_checksums(number, where["hdrLoc"], where["datLoc"])

    def _renew_checksums(self, number: int, start: int, end: int) -> None:
        with _quietly(), _open(self._path) as hdus:
            hdu = hdus[number]
            hdu.add_datasum() if "DATASUM" in hdu.header else None
            if "CHECKSUM" in hdu.header:
                hdu.add_checksum(override_datasum=True)
            cards = hdu.header.tostring().encode("ascii", "replace")
        if len(cards) == end - start:
            with self._path.open("r+b") as file:
                file.seek(start)
                file.write(cards)


class _New:
    """An image, or a cube if a second picture comes."""

    def __init__(self, path: Path, note: Tell) -> None:
        self._file, self._note = path.open("wb"), note
        self._first: Image | None = None
        self._count = 0

    def put(self, image: Image, address: Address) -> None:
        first = self._first = self._first or image
        check_alike(first, image, Fits.title)
        if len({(each.header_of(Fits.title) or [None])[0] for each in (first, image)}) > 1:
            self._note("not kept: the FITS headers after the first")
        if self._count == 1:
            self._file.write(self._header(first, 2) + _packed(first))
        if self._count:
            self._file.write(_packed(image))
        self._count += 1

    def close(self) -> None:
        with self._file as file:
            if self._first is None:
                return
            header = self._header(self._first, self._count)
            if self._count == 1:
                file.write(header + _packed(self._first))
            file.write(bytes(-file.tell() % _BLOCK))
            file.seek(0)
            file.write(header)

    def _header(self, image: Image, count: int) -> bytes:
        coding, is_rgb = _Coding.of_type(image.dtype), image.colour == "rgb"
        axes = [*image.planes[0].shape[::-1], *[3] * is_rgb, *[count] * (count > 1)]
        bits = 8 * coding.stored.itemsize * (-1 if coding.stored.kind == "f" else 1)
        header = fits.Header({"SIMPLE": True, "BITPIX": bits, "NAXIS": len(axes)})
        header.update({f"NAXIS{axis}": size for axis, size in enumerate(axes, 1)})
        if coding.zero:
            header.update(BSCALE=1, BZERO=coding.zero)
        with _quietly():
            if own := image.header_of(Fits.title):
                self._carry(header, *own[1:])
            elif pattern := image.properties.mosaic:
                header.update(BAYERPAT=pattern, ROWORDER="BOTTOM-UP")
            if is_rgb:
                header["CTYPE3"] = "RGB"
            elif count > 1:
                header.setdefault("CTYPE3", "TIME")  # or three frames would pass for colours
            return bytes(header.tostring().encode("ascii", "replace"))

    def _carry(self, header: Any, old: Any, place: list[int]) -> None:
        cards = old.copy(strip=True)
        for keyword in _STALE:
            cards.remove(keyword, ignore_missing=True, remove_all=True)
        header.extend(cards, strip=False)
        if _Coding.of_header(old).is_scaled:
            self._note(Loss("the FITS file's scaled numbers", "written as float64 values", True))
        elif "BLANK" in old:
            header["BLANK"] = old["BLANK"]
        for axis, skipped in enumerate(place):
            if (keyword := f"CRPIX{old['NAXIS'] - axis}") in header:
                header[keyword] -= skipped


def _open(path: Path) -> Any:
    return fits.open(path, do_not_scale_image_data=True, ignore_missing_end=True)


@contextmanager
def _quietly() -> Iterator[None]:
    """Cameras' headers break the standard in small ways, which Astropy would print."""
    with warnings.catch_warnings(action="ignore"):
        yield


def _is_picture(hdu: Any) -> bool:
    is_image = isinstance(hdu, fits.PrimaryHDU | fits.ImageHDU | fits.CompImageHDU)
    return (
        is_image and not isinstance(hdu, fits.GroupsHDU) and len(hdu.shape) > 1 and all(hdu.shape)
    )


def _packed(image: Image) -> bytes:
    return _Coding.of_type(image.dtype).numbers(np.stack(image.planes)[:, ::-1]).tobytes()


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
        data = hdu.section[...].astype(_BITPIX[header["BITPIX"]]).tobytes()
        return bytes(
            header.tostring().encode("ascii", "replace") + data + bytes(-len(data) % _BLOCK)
        )
    where = hdu.fileinfo()
    where["file"].seek(where["hdrLoc"])
    return bytes(where["file"].read(where["datLoc"] + where["datSpan"] - where["hdrLoc"]))


def _mosaic(header: Any, height: int) -> str | None:
    """The Bayer pattern as it is shown. A header states that of the first rows, or of the top."""
    pattern = str(header.get("BAYERPAT", "")).strip().upper()
    if sorted(pattern) != sorted("RGGB"):
        return None
    flipped = header.get("ROWORDER") != "BOTTOM-UP" and height % 2 == 0
    down, across = (int(header.get(f"{axis}BAYROFF", 0)) for axis in "YX")
    cell = np.roll(np.array(list(pattern)).reshape(2, 2), (down + flipped, across), (0, 1))
    return "".join(cell.ravel())
