"""Video that another program writes to us."""

import sys
from collections.abc import Generator
from contextlib import closing
from itertools import count
from pathlib import Path
from threading import Event

import av

from ...errors import DesaltError, UsageError
from ..tracks import Item
from .feed import Feed
from .reader import Decoded, Reader, open_container


class PipeSource(Feed):
    """Standard input, or a named pipe."""

    def __init__(self, path: Path | None, cancel: Event) -> None:
        super().__init__(str(path) if path else "standard input", live=False)
        if path is None and sys.stdin and sys.stdin.isatty():
            raise UsageError(
                "`-` reads a pipe, as in: ffmpeg -i IN -f nut - | desalt clean - -o OUT"
            )
        self.files = [path or Path("/dev/stdin")]  # which may be redirected from a file
        self.begin(self._items(f"file:{path}" if path else "pipe:0"), cancel)

    def _items(self, address: str) -> Generator[Item, None, None]:
        indices = count()
        try:
            with closing(Reader(open_container(address), self._label)) as reader:
                self.tracks, self._tick = reader.tracks(), reader.frame_tick
                for item in reader.read(self._closed, True, self.note):
                    yield item.frame(next(indices)) if isinstance(item, Decoded) else item
        except av.FFmpegError:
            raise DesaltError(
                f"{self._label} is not a video that can be piped: send NUT, Matroska or MPEG-TS"
            ) from None
