"""Images as a source: a folder, a pattern, or the pages of a stack."""

import glob
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby
from pathlib import Path
from threading import Event

import numpy as np
from desalt.filters.scale import Extent, Scaler

from ...errors import DesaltError
from ...frame import Frame, Origin
from ..pixels.image import Image
from ..stacks import expanded, open_stack
from ..stacks.base import Page, Stack
from ..write.target import is_partial
from .base import DEFAULT_RATE, Source, SourceInfo
from .promise import Amount, Missing, shortfall

IMAGE_SUFFIXES = {".tif", ".tiff", ".png", ".jpg", ".jpeg", ".bmp", ".webp", ".tga", ".jp2"}
IMAGE_SUFFIXES |= {".pgm", ".ppm", ".pnm", ".pam", ".dpx", ".exr", ".fits", ".fit", ".fts"}
VIDEO_SUFFIXES = {".mp4", ".m4v", ".mov", ".qt", ".3gp", ".mkv", ".webm", ".avi", ".dv", ".mxf"}
VIDEO_SUFFIXES |= {".ts", ".mts", ".m2ts", ".m2t", ".mpg", ".mpeg", ".m2v", ".vob", ".mod", ".tod"}
VIDEO_SUFFIXES |= {".wmv", ".asf", ".flv", ".ogv", ".rm", ".gif", ".y4m", ".nut", ".ser", ".mjpeg"}
VIDEO_SUFFIXES |= {".h264", ".264", ".h265", ".hevc", ".ivf"}
NUMBER = re.compile(r"%(0\d+)?d(?![A-Za-z])")
"""Where a frame's number goes in a name. In `50%done.png` and `a%20d.png` there is none."""

_SURVEYED_SAMPLES, _SURVEYED_FRAMES = 2**24, (3, 32)  # the least and the most


@dataclass(frozen=True)
class _Entry:
    path: Path
    page: Page
    number: int
    count: int
    """As in `Origin`."""


class ImageRun(Source):
    """Images as the frames of one clip. One that cannot be read is left out, with a note.

    A stack's channels and slices come one after another, each with all its times.
    """

    def __init__(self, label: str, paths: list[Path], rate: Fraction | None = None) -> None:
        """With no `rate`, it is the one that the first file states, or else 25."""
        super().__init__()
        self.files, self._label = paths, label
        rate = rate or _stated_rate(paths[0]) or DEFAULT_RATE
        self._duration, self._size = 1 / rate, self._bytes()
        self._entries = [entry for path in paths for entry in self._entries_of(path)]
        self._scalers: dict[tuple[int, ...], Scaler] = {}
        with closing(self.frames()) as frames:
            first = next(frames, None)
        if first is None:
            cause = next((getattr(note, "cause", note) for note in self.notes), None)
            raise DesaltError(cause or f"{label} holds no images")
        self.info = SourceInfo(
            label,
            first.picture.width,
            first.picture.height,
            rate,
            start=first.time,
            duration=len(self._entries) / rate - first.time,
            seekable=True,
            still=len(self._entries) == 1,
            tick=1 / rate,
            steady=True,
        )

    def frame_name(self, index: int) -> str:
        known = len(self.files) > 1 and 0 <= index < len(self._entries)
        return self._entries[index].path.name if known else ""

    def _read(self, start: Fraction | None, with_tracks: bool, stop: Event) -> Iterator[Frame]:
        entries = self._entries
        first = max(0, min(int((start or 0) / self._duration), len(entries) - 1))
        for path, group in groupby(range(first, len(entries)), lambda n: entries[n].path):
            indices = list(group)
            try:
                stack = open_stack(path)
            except DesaltError as error:
                self.note(Missing(str(error), len(indices)))
                continue
            with closing(stack):
                for index in indices:
                    if stop.is_set():
                        return
                    if image := self._image(stack, entries[index]):
                        yield self._frame(image, index)
        self._compare(self._label, Amount(size=self._size), Amount(size=self._bytes()))

    def _image(self, stack: Stack, entry: _Entry) -> Image | None:
        try:
            return stack.read(entry.page.address)
        except DesaltError as error:
            place = "" if entry.count == 1 else f"{stack.place(entry.page.address)}: "
            self.note(Missing(f"{place}{error}", 1))
            return None
        finally:
            while stack.notes:
                self.note(stack.notes.pop())

    def _entries_of(self, path: Path) -> list[_Entry]:
        try:
            with closing(open_stack(path)) as stack:
                clips: dict[tuple[int, ...], list[Page]] = {}
                for page in stack.pages():
                    clips.setdefault(page.clip, []).append(page)
        except DesaltError as error:
            self.note(Missing(str(error), 1))
            return []
        pages = [page for clip in clips.values() for page in clip]
        self._compare(str(path), Amount(stack.stated), Amount(len(pages), whole=stack.whole))
        count = len(pages) if stack.whole else 0
        return [_Entry(path, page, number, count) for number, page in enumerate(pages)]

    def _compare(self, label: str, promised: Amount, arrived: Amount) -> None:
        if note := shortfall(label, promised, arrived, 1 / self._duration):
            self.note(note)

    def _bytes(self) -> int | None:
        """They grow while a camera is still adding to the files, or to their folder."""
        try:
            paths = images_in(Path(self._label)) if os.path.isdir(self._label) else self.files  # noqa: PTH112
            return sum(path.stat().st_size for path in paths if not is_partial(path))
        except (OSError, DesaltError):
            return None

    def _frame(self, image: Image, index: int) -> Frame:
        entry = self._entries[index]
        page = entry.page
        if page.channel not in self._scalers:
            self._scalers[page.channel] = self._scaler_for(page.channel, image)
        # A copy, so that a frame's levels do not depend on where the reading began.
        scaler = copy(self._scalers[page.channel])
        frame = image.frame(scaler, index * self._duration, self._duration, index)
        origin = Origin(entry.path, page.address, entry.number, entry.count, image.header)
        return replace(frame, clip=page.clip, origin=origin)

    def _scaler_for(self, channel: tuple[int, ...], like: Image) -> Scaler:
        """One that has seen pictures from all along the run, so that one scale serves them all."""
        scaler, extents = Scaler(counts=True), []
        entries = [entry for entry in self._entries if entry.page.channel == channel]
        if like.peak or len(entries) == 1:
            return scaler
        count = np.clip(_SURVEYED_SAMPLES // np.size(like.planes), *_SURVEYED_FRAMES)
        spread = (entries[n] for n in np.unique(np.linspace(0, len(entries) - 1, count, dtype=int)))
        for path, surveyed in groupby(spread, lambda entry: entry.path):
            with suppress(DesaltError), closing(open_stack(path)) as stack:
                for entry in surveyed:
                    with suppress(DesaltError):
                        if not (image := stack.read(entry.page.address)).peak:
                            extents.append(Extent.of(np.stack(image.planes)))
        if extents:
            scaler.expect(Extent.union(extents), floats=like.dtype.kind == "f")
        return scaler


def _stated_rate(path: Path) -> Fraction | None:
    with suppress(DesaltError), closing(open_stack(path)) as stack:
        return stack.rate()
    return None


def is_image(path: Path) -> bool:
    return expanded(path).suffix.lower() in IMAGE_SUFFIXES


def images_in(folder: Path) -> list[Path]:
    return _files_in(folder, is_image)


def videos_in(folder: Path) -> list[Path]:
    """Without what a stopped run has left."""
    return _files_in(
        folder, lambda path: path.suffix.lower() in VIDEO_SUFFIXES and not is_partial(path)
    )


def _files_in(folder: Path, is_wanted: Callable[[Path], bool]) -> list[Path]:
    try:
        paths = [path for path in folder.iterdir() if not path.name.startswith(".")]
    except OSError as error:
        raise DesaltError(f"cannot read {folder}: {error.strerror}") from None
    return natural_order(path for path in paths if is_wanted(path) and path.is_file())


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
