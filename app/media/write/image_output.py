"""Writes images: one, many with a name each, or the pages of a stack."""

from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, takewhile
from pathlib import Path

from ...errors import DesaltError
from ...frame import Frame
from ..notes import Loss
from ..stacks.base import NewFile
from ..tracks import Packet
from .encoders import Encoding
from .formats import format_of
from .image_writer import ImageWriter
from .output import Output
from .target import Inputs, Target, check_output, claim_partial, move_into_place, sync, writing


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
        new = NewFile(self.working, path.name, count, self.note, encoding.record)
        self._writer = ImageWriter(new, self._format, encoding)
        self.count, self._overrun = count, False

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
        self._target.check()
        with writing(path):
            self._writer.add(item)
        self.frames += 1

    def finish(self) -> None:
        if not self.frames:
            raise DesaltError(f"there was no frame to write to {self._target.path}")
        self._target.check()
        with writing(self._target.path):
            self._writer.complete()
            self._writer.close()
            self._target.publish()

    def abandon(self) -> Path | None:
        with suppress(OSError):
            self._writer.close()
        if self.frames and not self._overrun and self._target.working.exists():
            return self._target.working
        self.frames = 0
        self._target.discard()
        return None


@dataclass(frozen=True)
class Naming:
    """How the images of a folder get their names."""

    name: Callable[[str, int], str]
    """From the name of the frame's own file, and the frame's number from 1."""
    known: Collection[str] = ()
    """Names that are checked at once, so that a clash does not waste the work."""
    numbered: bool = False
    count_from: Callable[[Frame], int] = lambda frame: 1
    """How many frames go into the file that this one starts."""


class ImageFolder(Output):
    """Images with a name each. They move into `folder` when all are done."""

    def __init__(
        self,
        folder: Path,
        naming: Naming,
        encoding: Encoding,
        overwrite: bool = False,
        inputs: Iterable[Path] = (),
    ) -> None:
        super().__init__()
        self._folder, self._naming, self._encoding = folder, naming, encoding
        self._overwrite, self._inputs = overwrite, Inputs(inputs)
        self._done: dict[str, Path] = {}
        """Where each finished image is, by the name that it will have."""
        self._unsynced: list[Path] = []
        self._file: tuple[str, ImageFile] | None = None
        for name in naming.known:
            self._check(name)
        self._made_folder = not folder.exists()
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
            self._staging = claim_partial(folder / "images", Path.mkdir)
        self.working = self._staging

    @property
    def settled(self) -> int:
        return self.frames - (self._file[1].frames if self._file else 0)

    def add(self, item: Frame | Packet) -> None:
        if not isinstance(item, Frame):
            return
        name = self._naming.name(item.origin.path.name if item.origin else "", self.frames + 1)
        if self._file is None or name != self._file[0]:
            self.close()
            self._check(name)
            if not self._staging.exists():
                raise DesaltError(f"cannot write {self._folder / name}: its folder was deleted")
            frames = self._naming.count_from(item)
            self._file = name, ImageFile(self._staging / name, self._encoding, count=frames)
            self._file[1].notes = self.notes
        self._file[1].add(item)
        self.frames += 1

    def adopt(self, image: Path, source_name: str) -> None:
        """Take as the next frame an image that another run has written."""
        self.frames += 1
        name = self._naming.name(source_name, self.frames)
        is_moved = not image.exists() and (self._folder / name).exists()  # as that run stopped
        self._done[name] = self._folder / name if is_moved else image

    def sync(self) -> None:
        with writing(self._folder):
            while self._unsynced:
                sync(self._unsynced.pop())
            sync(self._staging)

    def close(self) -> None:
        if self._file:
            name, file = self._file
            file.finish()
            self._done[name], self._file = self._staging / name, None
            self._unsynced.append(self._staging / name)

    def finish(self) -> None:
        if not self.frames:
            raise DesaltError(f"there was no frame to write to {self._folder}")
        self.close()
        with writing(self._folder):
            for name in self._done:
                self._check(name)
            for name, image in self._done.items():
                move_into_place(image, self._folder / name)
            self._staging.rmdir()
            self._clear_earlier_run()

    def abandon(self) -> Path | None:
        if self._file:  # a stack that is not whole keeps its partial name
            _, file = self._file
            with suppress(DesaltError):
                if file.frames == file.count:
                    self.close()
            if self._file:
                self.frames, self._file = self.settled, None
                file.abandon()
                self.frames += file.frames
        with suppress(OSError):
            if any(self._staging.iterdir()):
                return self._staging
            self._staging.rmdir()
            if self._made_folder:
                self._folder.rmdir()
        self.frames = 0
        return None

    def _check(self, name: str) -> None:
        path = self._folder / name
        check_output(path, self._overwrite, [path] if path in self._inputs else [])

    def _clear_earlier_run(self) -> None:
        """Frames that follow on from ours would pass for ours."""
        naming, known = self._naming, set(self._naming.known)
        following = (naming.name("", number) for number in count(self.frames + 1))
        stale = list(takewhile(known.__contains__, following)) if naming.numbered else []
        for name in stale:
            (self._folder / name).unlink(missing_ok=True)
        if stale:
            subject = f"{stale[0]} to {stale[-1]}, from an earlier and longer run,"
            self.note(Loss(subject, "deleted", True))
        others = [name for name in known - {*stale, *self._done} if (self._folder / name).exists()]
        if others:
            self.note(f"{self._folder} also holds images of another run, such as {min(others)}")


def save_image(frame: Frame, path: Path, overwrite: bool = False) -> None:
    """Write one frame as an image, at its own depth."""
    output = ImageFile(path, Encoding(), overwrite)
    try:
        output.add(frame)
        output.finish()
    except BaseException:
        output.abandon()
        raise
