"""Files of pictures, read and written in their own sample type and with their own header.

Each kind's library is slow to import, so its module is loaded only when such a file is opened.
"""

from importlib import import_module
from pathlib import Path

from .base import Stack

_KINDS = {
    ".tif": "TIFF",
    ".tiff": "TIFF",
    ".fits": "FITS",
    ".fit": "FITS",
    ".fts": "FITS",
    ".exr": "EXR",
    ".dpx": "DPX",
    ".ser": "SER",
}
_COMPRESSED = (".gz", ".fz")
RAW_SUFFIXES = {".dng", ".cr2", ".cr3", ".nef", ".nrw", ".arw", ".orf", ".raf", ".rw2", ".pef"}


def kind_of(path: Path) -> str | None:
    """Its format's title, or None for one that is left to FFmpeg."""
    return _KINDS.get(expanded(path).suffix.lower())


def expanded(path: Path) -> Path:
    """The name without the suffix of a compressed FITS file: `a.fits` for `a.fits.gz`."""
    inner = Path(path.stem)
    is_compressed = path.suffix.lower() in _COMPRESSED and kind_of(inner) == "FITS"
    return path.with_name(inner.name) if is_compressed else path


def stack_type(kind: str | None) -> type[Stack]:
    name = kind or "Decodable"
    found: type[Stack] = getattr(import_module(f".{name.lower()}", __name__), name.capitalize())
    return found


def open_stack(path: Path) -> Stack:
    return stack_type(kind_of(path))(path)
