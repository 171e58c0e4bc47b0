"""The folder in which a job keeps what it needs to go on. It is gone once the job is done."""

import json
import os
import shutil
from contextlib import suppress
from pathlib import Path
from types import UnionType
from typing import Any

from filelock import FileLock, Timeout

from ...errors import DesaltError
from ...media.read.images import NUMBER
from ...media.write.target import (
    claim_partial,
    is_partial,
    partials_of,
    sync,
    writing,
)
from ..destination import Task
from .receipt import Receipt

_FORMAT, _VERSION = "desalt-job", 1
_STATE, _LOCK, _RECEIPT = "job.json", "lock", ".receipt"
_KINDS: dict[str, type | UnionType] = {
    "output": str,
    "identity": dict,
    "partials": list,
    "direct": str | None,
    "publishing": list | None,
}


class JobFolder:
    """`job.json`, a receipt for each segment that is done, and the pieces that these name."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = FileLock(path / _LOCK, thread_local=False)
        self._state, self._fault = _read(path / _STATE)

    @classmethod
    def create(cls, task: Task, identity: dict[str, str]) -> "JobFolder":
        assert task.output
        for other in cls.find(task):  # this job may get the name of a partial file that is gone
            other._forget_missing_partials()
        with writing(task.output):
            folder = cls(claim_partial(_home(task), Path.mkdir))
        folder.lock()
        state = {_FORMAT: _VERSION, "output": task.output.name, "identity": identity}
        try:
            folder._save(**state, partials=[], direct=None, publishing=None)
        except DesaltError:
            folder.remove()
            raise
        return folder

    @classmethod
    def find(cls, task: Task) -> list["JobFolder"]:
        """Those of this output, with the one that has got furthest first."""
        assert task.output
        found = [cls(path) for path in partials_of(_home(task)) if path.is_dir()]
        own = (each for each in found if each._state.get("output") in (None, task.output.name))
        return sorted(own, key=lambda each: -len(each.segments()))

    @property
    def identity(self) -> dict[str, str] | None:
        """None if a crash has left the folder half made, or half removed."""
        if self._fault:
            raise DesaltError(f"{self.path} {self._fault}")
        return self._state.get("identity")

    @property
    def publishing(self) -> bool:
        """Whether all was done, and the outputs were getting their names."""
        return self._state["publishing"] is not None

    def has_published(self, output: Path) -> bool:
        """Whether this is the file that the job wrote."""
        return output.is_file() and self._state["publishing"] == _marks(output)

    @property
    def partials(self) -> list[Path]:
        """The outputs of the last run, the main one first."""
        return [self._partial(name) for name in self._state.get("partials", ())]

    def lock(self) -> None:
        try:
            self._lock.acquire(blocking=False)
        except Timeout:
            raise DesaltError(f"another desalt is at work on {self.path}: stop it first") from None
        except (OSError, NotImplementedError):  # this file system has no locks
            pass

    def unlock(self) -> None:
        with suppress(OSError):
            self._lock.release(force=True)

    def own(self, partials: list[Path], direct: bool) -> None:
        """Take these outputs for this run's. A `direct` run's main one holds its segments."""
        names = [_relative(path, self.path.parent) for path in partials]
        self._save(partials=names, **({"direct": names[0]} if direct else {}))

    def publish(self) -> None:
        with writing(self.path):
            self._save(publishing=_marks(self.partials[0]))

    def place_of(self, piece: str) -> Path:
        if piece or not self._state["direct"]:
            return self.path / (piece or "gone")
        return self._partial(self._state["direct"])

    def segments(self) -> list[int]:
        names = (path.stem for path in self.path.glob(f"*{_RECEIPT}"))
        return sorted(int(name) for name in names if name.isdecimal())

    def receipt(self, segment: int) -> Receipt | None:
        with suppress(OSError, ValueError):
            return Receipt.parse(self._receipt_path(segment).read_text("utf-8"))
        return None

    def add(self, receipt: Receipt) -> None:
        self._write(self._receipt_path(receipt.segment), receipt.as_text())

    def drop(self, segment: int) -> None:
        self._receipt_path(segment).unlink(missing_ok=True)

    def drop_partials(self) -> None:
        """Delete the last run's outputs, unless they hold segments."""
        for path in self.partials:
            if path != self.place_of(""):
                _delete(path)
        self._save(partials=[])

    def drop_unlisted(self, task: Task) -> None:
        """Delete the empty partial outputs of a run that was killed before it could list them."""
        if self._state["partials"]:
            return
        places = [task.log] if task.log else []
        for each in task, task.masks:
            if each and each.output:
                folder = each.output if each.into_folder else each.output.parent
                is_folder = each.into_folder or NUMBER.search(each.output.name)
                places.append(folder / "images" if is_folder else each.output)
        listed = {path.resolve() for other in self.find(task) for path in other.partials}
        for path in (path for place in places for path in partials_of(place)):
            with suppress(OSError):
                if path.resolve() not in listed and (path.is_dir() or not path.stat().st_size):
                    path.rmdir() if path.is_dir() else path.unlink()

    def tidy(self, needed: set[str]) -> None:
        """Delete what earlier runs began, but for the pieces and spools that are `needed`."""
        self.drop_partials()
        if "" not in needed:
            _delete(self.place_of(""))
            self._save(direct=None)
        roots = {Path(name).parts[0] for name in needed if name} | {_STATE, _LOCK}
        for path in self.path.iterdir():
            if path.suffix != _RECEIPT and not {path.name, path.stem} & roots:
                _delete(path)

    def remove(self, with_partials: bool = False) -> None:
        if self._state.get("direct") and with_partials:
            _delete(self.place_of(""))
        for path in self.partials if with_partials else ():
            _delete(path)
        _delete(self.path / _STATE)
        self.unlock()
        _delete(self.path)

    def _partial(self, name: str) -> Path:
        """Only what is named as a partial output is ever read or deleted."""
        path = self.path.parent / name
        return path if is_partial(path) else self.path / "gone"

    def _forget_missing_partials(self) -> None:
        if self._state.get("identity"):
            direct = self._state["direct"] if self.place_of("").exists() else None
            partials = [name for name in self._state["partials"] if self._partial(name).exists()]
            if (direct, partials) != (self._state["direct"], self._state["partials"]):
                self._save(direct=direct, partials=partials)

    def _receipt_path(self, segment: int) -> Path:
        return self.path / f"{segment:06}{_RECEIPT}"

    def _save(self, **changes: object) -> None:
        self._state |= changes
        self._write(self.path / _STATE, json.dumps(self._state, indent=1))

    def _write(self, path: Path, text: str) -> None:
        """Whole or not at all, even in a power cut."""
        draft = path.with_suffix(".draft")
        with writing(self.path):
            draft.write_text(text, "utf-8")
            sync(draft)
            draft.replace(path)
            sync(self.path)


def _read(path: Path) -> tuple[dict[str, Any], str]:
    """The state, or else what is wrong with it. It is written whole, so no crash damages it."""
    if not os.path.lexists(path):
        return {}, ""
    with suppress(OSError, ValueError, TypeError, KeyError, RecursionError):
        state = json.loads(path.read_bytes())
        if isinstance(state[_FORMAT], int) and state[_FORMAT] > _VERSION:
            return {}, "is from a newer desalt: go on with that, or delete it"
        fits = all(isinstance(state[key], kind) for key, kind in _KINDS.items())
        if fits and state[_FORMAT] == _VERSION and {*map(type, state["partials"])} <= {str}:
            return state, ""
    return {}, f"has a {_STATE} that is damaged or unreadable: delete that folder to start again"


def _marks(path: Path) -> list[int]:
    """What stays the same when a file is renamed."""
    state = path.stat()
    return [state.st_size, state.st_mtime_ns]


def _home(task: Task) -> Path:
    assert task.output
    return task.output / "images.job" if task.into_folder else Path(f"{task.output}.job")


def _relative(path: Path, folder: Path) -> str:
    """So that a job can be moved together with its outputs."""
    try:
        return os.path.relpath(path.resolve(), folder.resolve())
    except ValueError:  # on another drive
        return str(path.resolve())


def _delete(path: Path) -> None:
    with suppress(OSError):
        shutil.rmtree(path, ignore_errors=True) if path.is_dir() else path.unlink()
