"""Changes from one source to the next."""

from collections.abc import Callable

from .frame_cache import Reel
from .orders import Choice, News, Noted, NotOpened, Opened
from .prefetch import Reader

_JOIN_SECONDS = 2.0


class Tuner:
    """The old source plays on until the new one is open, so a bad choice loses nothing."""

    def __init__(
        self, tell: Callable[[News], None], wake: Callable[[], None], check: Callable[[], None]
    ) -> None:
        self.reel: Reel | None = None
        self._tell, self._wake, self._check = tell, wake, check
        self._asked: Choice | None = None
        self._opening: Reader | None = None
        self._closing: list[Reader] = []
        self._notes_told = 0

    def follow(self, choice: Choice | None) -> None:
        """Work towards `choice`, without waiting."""
        if choice and choice is not self._asked:
            self._asked = choice
            self._open(choice)
        if reader := self._opening:
            if reader.source:
                self._retire(self.reel.reader if self.reel else None)
                self.reel = Reel(reader, reader.source.info, self._check)
                self._opening, self._notes_told = None, 0
                self._tell(Opened(reader.choice, reader.source.info, tuple(reader.source.files)))
            elif reader.failure:
                self._retire(reader)
                self._opening = None
                self._tell(NotOpened(reader.choice, reader.failure))
        self.pass_on_notes()

    def pass_on_notes(self) -> None:
        if self.reel and (source := self.reel.reader.source):
            for note in source.notes[self._notes_told :]:
                self._notes_told += 1
                self._tell(Noted(note))

    def close(self) -> None:
        self._retire(self._opening)
        self._retire(self.reel.reader if self.reel else None)
        self.reel = self._opening = None
        for reader in self._closing:
            reader.join(_JOIN_SECONDS)

    def _open(self, choice: Choice) -> None:
        self._retire(self._opening)
        if choice.is_camera and self.reel and self.reel.reader.choice.is_camera:
            self._retire(self.reel.reader)  # a camera cannot be open in two modes at once
            self.reel = None
        holders = [each for each in self._closing if each.choice.is_camera and choice.is_camera]
        self._opening = Reader(choice, self._wake, holders)

    def _retire(self, reader: Reader | None) -> None:
        if reader:
            reader.close()
            self._closing = [*(each for each in self._closing if each.alive), reader]
