"""Writes images: one, many with a name each, or the pages of a TIFF."""

import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, cast

import av

from ...errors import DesaltError
from ...frame import Frame
from ..pixels.planes import unpack
from ..tracks import Packet
from .conform import Conformer
from .encoders import Encoding
from .formats import JPEG, TIFF, format_of
from .image_tags import tagged_jpeg, tagged_png
from .output import Output
from .target import Target, cannot_write, check_output, claim_partial, move_into_place

_SMALL_TIFF_BYTES = 2**31  # above this a file is made as BigTIFF, which older readers cannot open


class ImageFile(Output):
    """One image, or a TIFF of many pages. `count` is how many frames may come, if known."""

    def __init__(
        self,
        path: Path,
        encoding: Encoding,
        overwrite: bool = False,
        inputs: Iterable[Path] = (),
        count: int | None = 1,
    ) -> None:
        super().__init__()
        self._format, self._encoding, self._count = format_of(path, encoding), encoding, count
        self._target = Target(path, overwrite, inputs, live=False)
        self.working = self._target.working
        self._tiff: Any = None
        self._overrun = False

    def add(self, item: Frame | Packet) -> None:
        if not isinstance(item, Frame):
            return
        path = self._target.path
        if self.frames and self._format is not TIFF:
            self._overrun = True
            raise DesaltError(
                f"{path} can hold one picture, and the source has more: "
                f"number them, as in {path.stem}%04d{path.suffix}"
            )
        with _explained(path):
            conform = Conformer(item, self._format, self._encoding, self.note)
            if self._format is TIFF:
                self._add_page(item, conform)
            else:
                self._target.working.write_bytes(self._encoded(item, conform))
        self.frames += 1

    def finish(self) -> None:
        if not self.frames:
            raise DesaltError(f"there was no frame to write to {self._target.path}")
        with _explained(self._target.path):
            if self._tiff:
                self._tiff.close()
            self._target.publish()

    def abandon(self) -> Path | None:
        with suppress(OSError):
            if self._tiff:
                self._tiff.close()
        if self.frames and not self._overrun:
            return self._target.working
        self._target.discard()
        return None

    def _add_page(self, frame: Frame, conform: Conformer) -> None:
        from ..tiff import open_writer, write_page  # slow to import

        picture, alpha = unpack(conform(frame))
        size = sum(plane.nbytes for plane in picture.planes)
        big = self._count is None or size * self._count > _SMALL_TIFF_BYTES
        self._tiff = self._tiff or open_writer(self._target.working, big)
        write_page(self._tiff, replace(frame, picture=picture, alpha=alpha))

    def _encoded(self, frame: Frame, conform: Conformer) -> bytes:
        library = conform.choice.encoder.library
        context = cast(av.VideoCodecContext, av.CodecContext.create(library, "w"))
        context.time_base = Fraction(1)
        conform.configure(context, self._encoding)
        (packet,) = [*context.encode(conform(frame)), *context.encode(None)]
        return (tagged_jpeg if self._format is JPEG else tagged_png)(
            bytes(packet), frame.properties.tags
        )


class ImageFolder(Output):
    """Images that `name_of(frame, number)` names. They move into `folder` when all are done.

    `known_names` are checked at once, so that a clash does not waste the work.
    """

    def __init__(
        self,
        folder: Path,
        name_of: Callable[[Frame, int], str],
        encoding: Encoding,
        overwrite: bool,
        inputs: list[Path],
        known_names: Iterable[str],
    ) -> None:
        super().__init__()
        self._folder, self._name_of, self._encoding = folder, name_of, encoding
        self._overwrite = overwrite
        self._inputs = {path.resolve() for path in inputs}
        self._names: list[str] = []
        self._file: ImageFile | None = None
        for name in known_names:
            self._check(name)
        self._made_folder = not folder.exists()
        with _explained(folder):
            folder.mkdir(parents=True, exist_ok=True)
            self._staging = claim_partial(folder / "images", Path.mkdir)
        self.working = self._staging

    def add(self, item: Frame | Packet) -> None:
        if not isinstance(item, Frame):
            return
        name = self._name_of(item, self.frames + 1)
        if self._file is None or name != self._names[-1]:
            self._finish_file()
            self._check(name)
            self._file = ImageFile(self._staging / name, self._encoding)
            self._file.notes = self.notes
            self._names.append(name)
        self._file.add(item)
        self.frames += 1

    def finish(self) -> None:
        if not self.frames:
            raise DesaltError(f"there was no frame to write to {self._folder}")
        self._finish_file()
        with _explained(self._folder):
            for name in self._names:
                self._check(name)
            for name in self._names:
                move_into_place(self._staging / name, self._folder / name)
            self._staging.rmdir()

    def abandon(self) -> Path | None:
        try:
            self._finish_file()
        except DesaltError:
            if self._file:
                self._file.abandon()
        if self.frames:
            return self._staging
        shutil.rmtree(self._staging, ignore_errors=True)
        if self._made_folder:
            with suppress(OSError):
                self._folder.rmdir()
        return None

    def _check(self, name: str) -> None:
        path = self._folder / name
        check_output(path, self._overwrite, [path] if path.resolve() in self._inputs else [])

    def _finish_file(self) -> None:
        if self._file:
            self._file.finish()
        self._file = None


def save_image(frame: Frame, path: Path, overwrite: bool = False) -> None:
    """Write one frame, upright and at its own depth, as PNG, TIFF or JPEG."""
    output = ImageFile(path, Encoding(), overwrite)
    try:
        output.add(frame)
        output.finish()
    except BaseException:
        output.abandon()
        raise


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (av.FFmpegError, OSError) as error:
        raise cannot_write(path, error) from None
