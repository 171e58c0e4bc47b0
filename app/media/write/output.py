"""What every kind of output offers."""

from abc import ABC, abstractmethod
from pathlib import Path

from ...frame import Frame
from ..notes import Note
from ..tracks import Packet


class Output(ABC):
    """A place that frames are written to.

    Making one checks that it can be written. Then comes either `finish` or `abandon`.

    Every failure is a `DesaltError`.
    """

    def __init__(self) -> None:
        self.notes: list[Note] = []
        """What could not be kept. It only grows."""
        self.frames = 0
        """How many have been written."""
        self.working: Path | None = None
        """Where they are until `finish`."""

    @property
    def settled(self) -> int:
        """How many of them could be read back if the process died now."""
        return self.frames

    @property
    def dropped(self) -> int:
        """How many of them a live receiver has missed."""
        return 0

    @abstractmethod
    def add(self, item: Frame | Packet) -> None: ...

    def sync(self) -> None:  # noqa: B027
        """Make the frames that are settled outlast a power cut."""

    def close(self) -> None:  # noqa: B027
        """Complete the output where it is, under its working name."""

    @abstractmethod
    def finish(self) -> None:
        """Complete the output, and give it its name."""

    @abstractmethod
    def abandon(self) -> Path | None:
        """Stop at once. Returns where the frames written so far are kept, if there are any."""

    def note(self, note: Note) -> None:
        if note not in self.notes:
            self.notes.append(note)
