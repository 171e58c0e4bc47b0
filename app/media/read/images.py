"""Images as a source: a folder, a pattern, or the pages of a TIFF."""

import glob
import re
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from pathlib import Path
from threading import Event

import av

from ...errors import DesaltError
from ...frame import Frame
from .base import Source, SourceInfo
from .reader import Decoded
from .video_file import read_file

TIFF_SUFFIXES = {".tif", ".tiff"}
IMAGE_SUFFIXES = TIFF_SUFFIXES | {".png", ".jpg", ".jpeg", ".bmp", ".webp", ".tga", ".jp2"}
IMAGE_SUFFIXES |= {".pgm", ".ppm", ".pnm", ".pam", ".dpx", ".exr"}
NUMBER = re.compile(r"%(0\d+)?d(?![A-Za-z])")
"""Where a frame's number goes in a name. In `50%done.png` and `a%20d.png` there is none."""


class ImageRun(Source):
    """Images as the frames of one clip.

    Each image is one frame. One that cannot be read is left out, with a note.
    """

    def __init__(self, label: str, paths: list[Path], rate: Fraction) -> None:
        super().__init__()
        self.files, self._duration = paths, 1 / rate
        self._pages = [(path, page) for path in paths for page in self._pages_of(path)]
        with closing(self.frames()) as frames:
            first = next(frames, None)
        if first is None:
            raise DesaltError(self.notes[0] if self.notes else f"{label} holds no images")
        self.info = SourceInfo(
            label,
            first.picture.width,
            first.picture.height,
            rate,
            start=first.time,
            duration=len(self._pages) / rate - first.time,
            seekable=True,
            still=len(self._pages) == 1,
            tick=1 / rate,
            steady=True,
        )

    def file_of(self, frame: Frame) -> Path:
        return self._pages[frame.index][0]

    def _read(self, start: Fraction | None, with_tracks: bool, stop: Event) -> Iterator[Frame]:
        first = max(0, min(int((start or 0) / self._duration), len(self._pages) - 1))
        for path, indices in groupby(range(first, len(self._pages)), lambda n: self._pages[n][0]):
            try:
                for frame in self._frames_of(path, indices):
                    if stop.is_set():
                        return
                    yield frame
            except DesaltError as error:
                self.note(str(error))

    def _pages_of(self, path: Path) -> list[int]:
        if path.suffix.lower() not in TIFF_SUFFIXES:
            return [0]
        from ..tiff import TiffReader  # slow to import

        try:
            with closing(TiffReader(path)) as tiff:
                pages = tiff.pages()
                if tiff.is_cut_short():
                    self.note(f"{path} is cut short: its last pages are missing")
                return pages
        except DesaltError as error:
            self.note(str(error))
            return []

    def _frames_of(self, path: Path, indices: Iterable[int]) -> Iterator[Frame]:
        if path.suffix.lower() not in TIFF_SUFFIXES:
            yield from (self._decoded(path, index) for index in indices)
            return
        from ..tiff import TiffReader

        with closing(TiffReader(path)) as tiff:
            for index in indices:
                yield tiff.frame(self._pages[index][1], index, self._duration)

    def _decoded(self, path: Path, index: int) -> Frame:
        with closing(read_file(path, str(path))) as reader:
            try:
                image = next(reader.read(Event(), False, self.note), None)
            except av.FFmpegError:
                image = None
            if not isinstance(image, Decoded):
                raise reader.unreadable()
            return replace(image.frame(index, index * self._duration), duration=self._duration)


def is_image(path: Path) -> bool:
    return path.suffix.lower() in IMAGE_SUFFIXES


def images_in(folder: Path) -> list[Path]:
    try:
        paths = [path for path in folder.iterdir() if not path.name.startswith(".")]
    except OSError as error:
        raise DesaltError(f"cannot read {folder}: {error.strerror}") from None
    return natural_order(path for path in paths if is_image(path) and path.is_file())


def matches(pattern: Path) -> list[Path]:
    """The files that fit `scan*.png` or `scan%04d.png`."""
    if NUMBER.search(pattern.name):
        before, _, after = NUMBER.split(pattern.name, maxsplit=1)
        numbered = re.compile(rf"{re.escape(before)}\d+{re.escape(after)}")
        found = [path for path in pattern.parent.glob("*") if numbered.fullmatch(path.name)]
    else:
        folder = glob.escape(str(pattern.parent)) if pattern.parent.is_dir() else pattern.parent
        found = [Path(name) for name in glob.glob(str(Path(folder, pattern.name)))]  # noqa: PTH207
    return natural_order(path for path in found if path.is_file())


def natural_order(paths: Iterable[Path]) -> list[Path]:
    """As people count: 2 before 10."""

    def key(path: Path) -> tuple[list[int | str], Path]:
        parts = re.split(r"(\d+)", str(path).casefold())
        return [int(part) if place % 2 else part for place, part in enumerate(parts)], path

    return sorted(paths, key=key)
