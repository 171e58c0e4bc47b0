"""How FITS stores a picture's values, and lays its units out in a file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from math import prod
from typing import IO, Any

import numpy as np
from astropy.io import fits
from desalt.filters.picture import Array

BLOCK = 2880  # bytes
BITPIX = {8: "u1", 16: ">i2", 32: ">i4", 64: ">i8", -32: ">f4", -64: ">f8"}

_MOST_AXES = 999


@dataclass(frozen=True)
class Coding:
    """How stored numbers stand for values: `zero + scale * number`."""

    stored: np.dtype[Any]
    zero: float = 0
    scale: float = 1
    blank: int | None = None
    """The number that stands for no value. With one, values are floats, and that one is NaN."""

    @classmethod
    def of_header(cls, header: Any) -> "Coding":
        stored, blank = np.dtype(BITPIX[header["BITPIX"]]), header.get("BLANK")
        blank = blank if isinstance(blank, int) and stored.kind != "f" else None
        return cls(stored, header.get("BZERO", 0), header.get("BSCALE", 1), blank)

    @classmethod
    def of_type(cls, dtype: np.dtype[Any]) -> "Coding":
        bits = 8 * dtype.itemsize
        stored = np.dtype(BITPIX[-bits if dtype.kind == "f" else bits])
        if dtype.kind == stored.kind:
            return cls(stored)
        return cls(stored, 2 ** (bits - 1) if dtype.kind == "u" else -(2 ** (bits - 1)))

    @property
    def dtype(self) -> np.dtype[Any]:
        """The values' type."""
        own = self._own_type()
        if own is None:
            return np.dtype(np.float64)
        return np.promote_types(own, np.float32) if self._has_nan else own

    @property
    def is_scaled(self) -> bool:
        return self._own_type() is None

    def blanks(self, numbers: Array) -> Array:
        return np.zeros(numbers.shape, bool) if self.blank is None else numbers == self.blank

    def values(self, numbers: Array) -> Array:
        if self.is_scaled or self._has_nan:
            values = (self.zero + self.scale * numbers.astype(np.float64)).astype(self.dtype)
            return np.where(self.blanks(numbers), np.nan, values)
        values = numbers.astype(self.dtype)
        return values + self.dtype.type(self.zero) if self.zero else values  # which wraps round

    def numbers(self, values: Array) -> Array:
        if not (self.is_scaled or self._has_nan):
            shifted = values - self.dtype.type(self.zero) if self.zero else values
            return shifted.astype(self.stored)
        numbers: Array = (values.astype(np.float64) - self.zero) / self.scale
        if self.stored.kind != "f":
            numbers = np.nan_to_num(np.rint(numbers), nan=self.blank or 0)
        return numbers.astype(self.stored)

    @property
    def _has_nan(self) -> bool:
        return self.blank is not None and self.stored.itemsize < 8  # no float holds 64-bit counts

    def _own_type(self) -> np.dtype[Any] | None:
        """An offset of half the range is how FITS stores the other sign."""
        kinds = ("f",) if self.stored.kind == "f" else ("i", "u")
        types = (np.dtype(f"{kind}{self.stored.itemsize}") for kind in kinds)
        return next((t for t in types if self.of_type(t) == replace(self, blank=None)), None)


@dataclass(frozen=True)
class Unit:
    """An HDU's header, and where that and the data start."""

    header: Any
    start: int
    data: int


def units_in(file: IO[bytes]) -> list[Unit]:
    """Raises `ValueError` for a header with impossible sizes, on which Astropy would never end."""
    units: list[Unit] = []
    start = 0
    while file.seek(start) == start and file.read(8) in (b"SIMPLE  ", b"XTENSION"):
        file.seek(start)
        try:
            header = fits.Header.fromfile(file, padding=True)
        except (OSError, ValueError, EOFError):  # it is cut short, or lacks its end
            break
        try:
            size = _data_size(header)
        except (KeyError, TypeError, ValueError, fits.VerifyError):
            raise ValueError(f"the header of HDU {len(units)} is damaged") from None
        units.append(Unit(header, start, file.tell()))
        start = file.tell() + size + -size % BLOCK
    return units


def is_top_down(header: Any) -> bool:
    """Whether the first row is the top one. The custom is that it is the bottom one."""
    return str(header.get("ROWORDER", "")).strip().upper() == "TOP-DOWN"


def flipped(planes: Array, header: Any) -> Array:
    """(C, H, W) from the order of the rows in the file to that on screen, or back."""
    return planes if is_top_down(header) else planes[:, ::-1]


@contextmanager
def quietly() -> Iterator[None]:
    """Cameras' headers break the standard in small ways, which Astropy would print."""
    with warnings.catch_warnings(action="ignore"):
        yield


def _data_size(header: Any) -> int:
    if not all(0 <= header.get(name, 0) <= _MOST_AXES for name in ("NAXIS", "ZNAXIS", "TFIELDS")):
        raise ValueError
    axes = [header[f"NAXIS{axis + 1}"] for axis in range(header["NAXIS"])]
    extra, groups = header.get("PCOUNT", 0), header.get("GCOUNT", 1)
    if any(not isinstance(each, int) or each < 0 for each in (*axes, extra, groups)):
        raise ValueError
    axes = axes[1:] if header.get("GROUPS") else axes
    return int(np.dtype(BITPIX[header["BITPIX"]]).itemsize * groups * (extra + prod(axes or [0])))
