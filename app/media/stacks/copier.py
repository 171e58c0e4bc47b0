"""Copies a stack so that a picture is in the copy only once it has been cleaned."""

from collections import deque
from collections.abc import Iterable
from typing import IO

Extent = tuple[int, int]
"""Where some bytes start, and where they end."""

_CHUNK = 2**22


class Copier:
    """Copies a file piece by piece. Where a picture has not yet come, the copy holds zeros.

    The bytes before `start` are not copied, and the rest lie `shift` bytes later in the copy.
    """

    def __init__(
        self,
        source: IO[bytes],
        target: IO[bytes],
        pictures: Iterable[Extent],
        start: int = 0,
        shift: int = 0,
    ) -> None:
        self.target, self._source, self._shift = target, source, shift
        self._pictures = set(pictures)
        self._between: deque[Extent] = deque()
        self.size = source.seek(0, 2)
        for first, last in [*sorted(self._pictures), (self.size, self.size)]:
            if first > start:
                self._between.append((start, first))
            start = max(start, last)

    def copy_rest(self, until: int) -> None:
        """Copy all but the pictures, up to this place."""
        while self._between and self._between[0][0] < until:
            self._copy(*self._between.popleft())

    def copy_picture(self, picture: Extent, cleaned: bytes | None = None) -> None:
        """Copy a picture's bytes, or write these in their place."""
        if cleaned is not None:
            self.target.seek(picture[0] + self._shift)
            self.target.write(cleaned)
        elif picture in self._pictures:
            self._copy(*picture)
        self._pictures.discard(picture)

    def complete(self) -> None:
        """Copy what is left, with any picture that could not be read."""
        self.copy_rest(self.size)
        for picture in sorted(self._pictures):
            self.copy_picture(picture)

    def _copy(self, start: int, end: int) -> None:
        self._source.seek(start)
        self.target.seek(start + self._shift)
        while start < end and (data := self._source.read(min(_CHUNK, end - start))):
            self.target.write(data)
            start += len(data)
