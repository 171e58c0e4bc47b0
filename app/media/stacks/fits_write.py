"""Writes FITS. A file is valid after each picture, and counts only the pictures that it holds."""

from math import prod
from textwrap import wrap
from typing import IO, Any

import numpy as np
from astropy.io import fits

from ..notes import Loss
from ..pixels.image import Image
from .base import Address, NewFile, StackWriter, changed, check_alike
from .copier import Copier, Extent
from .fits_coding import BLOCK, Coding, Unit, flipped, quietly, units_in

TITLE = "FITS"

_CARD = 80  # bytes
_STALE = ("BLANK", "CHECKSUM", "DATASUM", "BSCALE", "BZERO", "INHERIT")


class FitsCopy(StackWriter):
    """A copy of a plain FITS file, which it closes. `addresses` are those of its pictures."""

    def __init__(self, source: IO[bytes], addresses: list[Address], new: NewFile) -> None:
        self._source, self._path, self._units = source, new.path, units_in(source)
        first = self._units[0]
        source.seek(0)
        header = _with_history(source.read(first.data), new.record)
        self._shift = len(header) - first.data
        self._file = new.path.open("w+b")
        self._file.write(header)
        extents = map(self._extent, addresses)
        self._copier = Copier(source, self._file, extents, first.data, self._shift)
        self._touched = {0} if new.record else set()
        self._growing: tuple[int, int] | None = None
        """The last HDU so far, and how far its last axis has got."""

    def put(self, image: Image, address: Address) -> None:
        number, *place = address
        header, (start, end) = self._units[number].header, self._extent(address)
        coding, new = Coding.of_header(header), flipped(np.stack(image.planes), header)
        self._source.seek(start)
        stored = np.frombuffer(self._source.read(end - start), coding.stored)
        numbers = stored.reshape(new.shape).copy()
        repaired = changed(coding.values(numbers), new) & ~coding.blanks(numbers)
        numbers[repaired] = coding.numbers(new[repaired])
        self._copier.copy_rest(start)
        self._copier.copy_picture((start, end), numbers.tobytes())
        self._touched.add(number)
        self._grow(number, place[0] + 1 if place else None)

    def complete(self) -> None:
        self._restore_axis()
        self._copier.complete()
        self._file.truncate(self._copier.size + self._shift)
        self._file.flush()
        if stale := [n for n in self._touched if {"CHECKSUM", "DATASUM"} & {*self._header(n)}]:
            self._renew_checksums(stale)

    def close(self) -> None:
        with self._source:
            self._file.close()

    def _header(self, number: int) -> Any:
        return self._units[number].header

    def _extent(self, address: Address) -> Extent:
        number, *place = address
        unit = self._units[number]
        shape = _shape(unit)
        size = prod(shape[len(place) :]) * abs(unit.header["BITPIX"]) // 8
        before = int(np.ravel_multi_index(place, shape[: len(place)])) if place else 0
        start = unit.data + size * before
        return start, start + size

    def _grow(self, number: int, length: int | None) -> None:
        """End the file where this much of the HDU's last axis ends, unless it is longer."""
        unit = self._units[number]
        shape = _shape(unit)
        reach = number, length or shape[0]
        if self._growing is None or reach > self._growing:
            if self._growing and number != self._growing[0]:
                self._restore_axis()
            self._growing = reach
            end = unit.data + reach[1] * prod(shape[1:]) * abs(unit.header["BITPIX"]) // 8
            if (padded := end + -end % BLOCK + self._shift) > self._file.seek(0, 2):
                self._file.truncate(padded)
            self._put_axis(unit, _axis_card(len(shape), reach[1]))
        self._file.flush()

    def _restore_axis(self) -> None:
        if self._growing:
            unit = self._units[self._growing[0]]
            self._source.seek(unit.start + _axis_place(unit.header))
            self._put_axis(unit, self._source.read(_CARD))

    def _put_axis(self, unit: Unit, card: bytes) -> None:
        self._file.seek(self._place_of(unit) + _axis_place(unit.header))
        self._file.write(card)

    def _place_of(self, unit: Unit) -> int:
        return unit.start + self._shift if unit.start else 0

    def _renew_checksums(self, numbers: list[int]) -> None:
        with quietly(), fits.open(self._path, do_not_scale_image_data=True) as hdus:
            for number in numbers:
                hdu, unit = hdus[number], self._units[number]
                hdu.add_datasum() if "DATASUM" in hdu.header else None
                if "CHECKSUM" in hdu.header:
                    hdu.add_checksum(override_datasum=True)
                cards = _packed_header(hdu.header)
                if len(cards) == unit.data + self._shift - self._place_of(unit):
                    self._file.seek(self._place_of(unit))
                    self._file.write(cards)


class NewFits(StackWriter):
    """An image, or a cube once a second picture comes."""

    def __init__(self, new: NewFile) -> None:
        self._file, self._new = new.path.open("wb"), new
        self._first: Image | None = None
        self._count = self._end = 0

    def put(self, image: Image, address: Address) -> None:
        first = self._first = self._first or image
        check_alike(first, image, TITLE)
        if len({(each.header_of(TITLE) or [None])[0] for each in (first, image)}) > 1:
            self._new.tell("not kept: the FITS headers after the first")
        if self._count < 2:  # the header gains an axis, and may grow
            self._header = self._header_for(first, is_cube=bool(self._count))
            self._end = 0
            self._append(_packed_header(self._header) + self._packed(first))
        if self._count:
            self._append(self._packed(image))
            self._file.seek(_axis_place(self._header))
            self._file.write(_axis_card(self._header["NAXIS"], self._count + 1))
            self._file.flush()
        self._count += 1

    def close(self) -> None:
        self._file.close()

    def _append(self, data: bytes) -> None:
        self._file.seek(self._end)
        self._file.write(data + bytes(-(self._end + len(data)) % BLOCK))
        self._file.flush()
        self._end += len(data)

    def _packed(self, image: Image) -> bytes:
        coding, own = Coding.of_header(self._header), image.header_of(TITLE)
        values = np.stack(image.planes)
        if own and own.blanks is not None and values.dtype.kind == "f":
            values[own.blanks] = np.nan
        with quietly():
            return flipped(coding.numbers(values), self._header).tobytes()

    def _header_for(self, image: Image, is_cube: bool) -> Any:
        own, is_rgb = image.header_of(TITLE), image.colour == "rgb"
        coding = Coding.of_type(image.dtype)
        if own and (old := Coding.of_header(own.header)).dtype == image.dtype:
            if old.is_scaled:
                subject = "the FITS file's scaled numbers"
                self._new.tell(Loss(subject, "written as float64 values", True))
            else:
                coding = old
        axes = [*image.planes[0].shape[::-1], *[3] * is_rgb, *[1] * is_cube]
        bits = 8 * coding.stored.itemsize * (-1 if coding.stored.kind == "f" else 1)
        header = fits.Header({"SIMPLE": True, "BITPIX": bits, "NAXIS": len(axes)})
        header.update({f"NAXIS{axis}": size for axis, size in enumerate(axes, 1)})
        if coding.zero:
            header.update(BSCALE=1, BZERO=coding.zero)
        if coding.blank is not None:
            header["BLANK"] = coding.blank
        with quietly():
            if own:
                _carry(header, own.header, own.place)
            elif pattern := image.properties.mosaic:
                header.update(BAYERPAT=pattern, ROWORDER="BOTTOM-UP")
            if is_rgb:
                header["CTYPE3"] = "RGB"
            elif is_cube:
                header.setdefault("CTYPE3", "TIME")  # or three frames would pass for colours
            header.extend(_history(self._new.record), end=True)
        return header


def _carry(header: Any, old: Any, place: list[int]) -> None:
    cards = old.copy(strip=True)
    for keyword in _STALE:
        cards.remove(keyword, ignore_missing=True, remove_all=True)
    header.extend(cards, strip=False)
    for axis, skipped in enumerate(place):
        if (keyword := f"CRPIX{old['NAXIS'] - axis}") in header:
            header[keyword] -= skipped


def _history(record: str) -> list[Any]:
    text = record.encode("ascii", "backslashreplace").decode()
    return [fits.Card("HISTORY", line) for line in wrap(text, 72, break_on_hyphens=False)]


def _with_history(header: bytes, record: str) -> bytes:
    """The cards stay as they are, byte for byte."""
    end = next(at for at in range(0, len(header), _CARD) if header[at : at + 8] == b"END     ")
    cards = header[:end] + "".join(card.image for card in _history(record)).encode() + b"END"
    return cards + b" " * (-len(cards) % BLOCK) if record else header


def _packed_header(header: Any) -> bytes:
    with quietly():
        return bytes(header.tostring().encode("ascii", "replace"))


def _shape(unit: Unit) -> list[int]:
    return [unit.header[f"NAXIS{axis}"] for axis in range(unit.header["NAXIS"], 0, -1)]


def _axis_place(header: Any) -> int:
    """Where in a header the length of the last axis is."""
    return _CARD * int(header.index(f"NAXIS{header['NAXIS']}"))


def _axis_card(axis: int, length: int) -> bytes:
    return bytes(fits.Card(f"NAXIS{axis}", length).image.encode())
