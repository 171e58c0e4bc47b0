"""What every kind of stack offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from desalt.filters.picture import Array

from ...errors import DesaltError
from ..notes import Tell
from ..pixels.image import Image

Address = tuple[int, ...]
"""Where a picture is in its file, in the format's own terms."""


@dataclass(frozen=True)
class Page:
    """One picture of a stack."""

    address: Address = ()
    clip: tuple[int, ...] = ()
    """Equal for pictures that follow each other in time."""
    channel: tuple[int, ...] = ()
    """Equal for pictures whose values are in the same units."""


@dataclass(frozen=True)
class NewFile:
    """A file that is to be written."""

    path: Path
    name: str
    """The name that it will have when it is whole."""
    count: int | None
    """About how many pictures will come, if that is known."""
    tell: Tell
    record: str = ""
    """What was done to them, for a header that has a place for it."""


class StackWriter(ABC):
    """Writes the pictures of one file. Until it is complete, it shows only those that were put."""

    @abstractmethod
    def put(self, image: Image, address: Address) -> None:
        """Write a picture: a copy puts it at `address`, and a new file after the last."""

    def complete(self) -> None:  # noqa: B027
        """No more will come."""

    def close(self) -> None:  # noqa: B027
        pass


class Stack(ABC):
    """An open file of one or more pictures. Every failure to read it is a `DesaltError`."""

    title: str

    def __init__(self, path: Path) -> None:
        self.path = path
        self.notes: list[str] = []
        self.stated: int | None = None
        """How many pictures its header counts, if it does, once `pages` has been called."""
        self.whole = True
        """False if `pages` found that it breaks off."""

    def pages(self) -> list[Page]:
        """In the file's order."""
        return [Page()]

    def place(self, address: Address) -> str:
        """A picture's name for people."""
        return f"picture {address[0] + 1}" if address else "its picture"

    def rate(self) -> Fraction | None:
        """Frames a second, if it states that."""
        return None

    @abstractmethod
    def read(self, address: Address) -> Image: ...

    def close(self) -> None:  # noqa: B027
        pass

    def copy(self, new: NewFile) -> StackWriter | None:
        """Start a copy in which only the samples will differ, or None if that cannot be done.

        All else stays as it is, whether or not desalt understands it. The stack must stay open.
        """
        return None

    @classmethod
    def create(cls, new: NewFile) -> StackWriter:
        """Start a new file, for about `count` pictures."""
        raise NotImplementedError

    @classmethod
    def stored_type(cls, dtype: np.dtype[Any]) -> np.dtype[Any] | None:
        """The type in which a new file holds these floats or wide integers, if it can."""
        return None

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except DesaltError:
            raise
        except Exception as error:  # each library and each of its decoders has errors of its own
            if isinstance(error, OSError) and error.strerror:
                raise DesaltError(f"cannot read {self.path}: {error.strerror}") from error
            article = "an" if self.title == "EXR" else "a"
            raise DesaltError(
                f"cannot read {self.path} as {article} {self.title} file: {error}"
            ) from error


def changed(old: Array, new: Array) -> Array:
    """True where two arrays differ. A NaN that stays is no change."""
    differs: Array = old != new
    return differs & ~(np.isnan(old) & np.isnan(new)) if old.dtype.kind == "f" else differs


def check_alike(first: Image, image: Image, title: str) -> None:
    """Refuse a picture that cannot follow `first` in a file that has one header for all."""
    forms = [(len(each.planes), each.planes[0].shape, each.dtype) for each in (first, image)]
    if forms[0] != forms[1]:
        raise DesaltError(
            f"the pictures differ in size or type, which one {title} file cannot hold: "
            "write them to a folder/, or number them"
        )
