"""Writes images: one, many with a name each, or the pages of a stack."""

import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import av

from ...errors import DesaltError
from ...frame import Frame
from ..tracks import Packet
from .encoders import Encoding
from .formats import format_of
from .image_writer import ImageWriter
from .output import Output
from .target import Inputs, Target, cannot_write, check_output, claim_partial, move_into_place


class ImageFile(Output):
    """One image, or a stack of many. `count` is how many frames may come, if known."""

    def __init__(
        self,
        path: Path,
        encoding: Encoding,
        overwrite: bool = False,
        inputs: Iterable[Path] = (),
        count: int | None = 1,
    ) -> None:
        super().__init__()
        self._format = format_of(path, encoding)
        self._target = Target(path, overwrite, inputs, live=False)
        self.working = self._target.working
        self._writer = ImageWriter(self.working, self._format, encoding, count, self.note)
        self._overrun = False

    def add(self, item: Frame | Packet) -> None:
        if not isinstance(item, Frame):
            return
        path = self._target.path
        if self.frames and not self._format.many:
            self._overrun = True
            raise DesaltError(
                f"{path} can hold one picture, and the source has more: "
                f"number them, as in {path.stem}%04d{path.suffix}"
            )
        with _explained(path):
            self._writer.add(item)
        self.frames += 1

    def finish(self) -> None:
        if not self.frames:
            raise DesaltError(f"there was no frame to write to {self._target.path}")
        with _explained(self._target.path):
            self._writer.close()
            self._target.publish()

    def abandon(self) -> Path | None:
        with suppress(OSError):
            self._writer.close()
        if self.frames and not self._overrun:
            return self._target.working
        self._target.discard()
        return None


class ImageFolder(Output):
    """Images that `name_of(frame, number)` names. They move into `folder` when all are done.

    `known_names` are checked at once, so that a clash does not waste the work.
    `count_from(frame)` is how many frames go into the file that this one starts.
    """

    def __init__(
        self,
        folder: Path,
        name_of: Callable[[Frame, int], str],
        encoding: Encoding,
        overwrite: bool,
        inputs: list[Path],
        known_names: Iterable[str],
        count_from: Callable[[Frame], int] = lambda frame: 1,
    ) -> None:
        super().__init__()
        self._folder, self._name_of, self._encoding = folder, name_of, encoding
        self._overwrite, self._count_from = overwrite, count_from
        self._inputs = Inputs(inputs)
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
            self._file = ImageFile(
                self._staging / name, self._encoding, count=self._count_from(item)
            )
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
        check_output(path, self._overwrite, [path] if path in self._inputs else [])

    def _finish_file(self) -> None:
        if self._file:
            self._file.finish()
        self._file = None


def save_image(frame: Frame, path: Path, overwrite: bool = False) -> None:
    """Write one frame as an image, at its own depth."""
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
