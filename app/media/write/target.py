"""Where output goes, and how it gets there without harm to what is there already."""

import errno
import glob
import os
import re
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import av

from ...errors import DesaltError

_LONGEST_STEM = 55  # characters, of up to 4 bytes: with our suffix they must fit in 255
_FULL, _TOO_LARGE = "the disk is full", "the file has reached the largest size allowed here"
_REASONS = {
    errno.ENOSPC: _FULL,
    errno.EDQUOT: "your share of the disk is full",
    errno.EFBIG: _TOO_LARGE,
    errno.ENOENT: "its folder does not exist",
    errno.EPIPE: "the program that read it has ended",
    None: f"{_FULL}, or {_TOO_LARGE}",  # NumPy tells only that a write fell short
}


class Inputs:
    """Files, known by identity: a link, a bind mount or another letter case is the same file."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._identities = set(map(_identity, paths)) - {None}

    def __contains__(self, path: Path) -> bool:
        return _identity(path) in self._identities


def check_output(path: Path, overwrite: bool, inputs: Iterable[Path] = ()) -> None:
    """Refuse a path that is an input under any name, or that exists without consent."""
    try:
        if not path.exists():
            return
        if path in Inputs(inputs):
            raise DesaltError(
                f"{path} is the input, which is never overwritten: choose another name"
            )
        if not path.is_file():
            raise DesaltError(f"{path} exists and is not a file: choose another name")
    except OSError as error:
        raise cannot_write(path, error) from None
    if not overwrite:
        raise DesaltError(f"{path} exists already: choose another name, or add --overwrite")
    if not os.access(path, os.W_OK):
        raise DesaltError(f"cannot write {path}: it is read-only")


def cannot_write(path: Path | None, error: Exception) -> DesaltError:
    reason = _REASONS.get(getattr(error, "errno", None)) or getattr(error, "strerror", "")
    return DesaltError(f"cannot write {path or 'standard output'}: {reason}")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure inside into `cannot_write`."""
    try:
        yield
    except (av.FFmpegError, OSError) as error:
        raise cannot_write(path, error) from None


def claim_partial(path: Path, create: Callable[[Path], None]) -> Path:
    """Create `NAME.partial.SUFFIX` beside `path`, numbered if an earlier run left one."""
    for number in count(1):
        mark = ".partial" if number == 1 else f".partial{number}"
        partial = path.with_name(path.stem[:_LONGEST_STEM] + mark + path.suffix)
        with suppress(FileExistsError):
            create(partial)
            break
    return partial


def partials_of(path: Path) -> list[Path]:
    """Those that `claim_partial` has made for this path."""
    stem = glob.escape(path.stem[:_LONGEST_STEM])
    return sorted(filter(is_partial, path.parent.glob(f"{stem}.partial*{path.suffix}")))


def is_partial(path: Path) -> bool:
    return bool(re.search(r"\.partial\d*(\.[^.]*)?$", path.name))


class Target:
    """A file that gets its name only when it is whole.

    A `live` recording is whole at every moment, so it has its name from the start, unless it is
    to replace another file.
    """

    def __init__(self, path: Path, overwrite: bool, inputs: Iterable[Path], live: bool) -> None:
        check_output(path, overwrite, inputs)
        self.path, self._overwrite = path, overwrite
        self._real = path.resolve() if path.is_symlink() else path
        try:
            if live and not path.exists():
                _create(self._real)
                self.working = self._real
            else:
                self.working = claim_partial(self._real, _create)
        except OSError as error:
            raise cannot_write(path, error) from None

    def check(self) -> None:
        """Raise if the file has been deleted: writing to it would go on without an error."""
        if not self.working.exists():
            gone = self.working if self.working.parent.exists() else "its folder"
            raise DesaltError(f"cannot write {self.path}: {gone} was deleted or moved")

    def publish(self) -> None:
        self.check()
        if self.working != self._real:
            check_output(self.path, self._overwrite)  # it may have appeared since
            move_into_place(self.working, self._real)

    def discard(self) -> None:
        with suppress(OSError):
            self.working.unlink()


def sync(path: Path) -> None:
    """Have a file's bytes, or a folder's names, written to the disk itself."""
    is_folder = path.is_dir()
    try:
        descriptor = os.open(path, os.O_RDONLY if is_folder else os.O_RDWR)
    except PermissionError:  # Windows cannot open a folder
        return
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # as on some network shares
            raise
    finally:
        os.close(descriptor)


def move_into_place(working: Path, final: Path) -> None:
    if final.exists():
        with suppress(OSError):  # some file systems have no modes
            shutil.copymode(final, working)
        sync(working)  # or a power cut could lose both the old and the new
    working.replace(final)


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _create(path: Path) -> None:
    path.touch(exist_ok=False)
