"""Video that another program writes to us."""

import sys
from collections.abc import Generator
from contextlib import closing
from io import FileIO
from itertools import count
from pathlib import Path
from threading import Event

import av

from ...errors import DesaltError, UsageError
from ..limits import check_not_dicom
from ..tracks import Item
from .ending import Ending
from .feed import Feed
from .promise import Amount, shortfall
from .reader import Carrier, Decoded, Reader, open_container

_BUFFER = 2**20


class PipeSource(Feed):
    """Standard input, or a named pipe."""

    def __init__(self, path: Path | None, cancel: Event) -> None:
        super().__init__(str(path) if path else "standard input", live=False)
        if path is None and sys.stdin and sys.stdin.isatty():
            raise UsageError(
                "`-` reads a pipe, as in: ffmpeg -i IN -f nut - | desalt clean - -o OUT"
            )
        self.files = [path or Path("/dev/stdin")]  # which may be redirected from a file
        self.begin(self._items(path), cancel)

    def _items(self, path: Path | None) -> Generator[Item, None, None]:
        indices = count()
        try:
            with FileIO(path or 0, closefd=bool(path)) as pipe:
                tap = _Tap(pipe)
                container = open_container(tap, buffer_size=_BUFFER)
                with closing(Reader(container, self._label, carrier=tap)) as reader:
                    check_not_dicom(tap.head, self._label)
                    self.tracks, self._tick = reader.tracks(), reader.frame_tick
                    promised = Amount(end=reader.stated_end() if container.duration else None)
                    for item in reader.read(self._closed, True, self.note):
                        yield item.frame(next(indices)) if isinstance(item, Decoded) else item
                    arrived = reader.arrived(tap.ending)
        except av.FFmpegError:
            raise DesaltError(
                f"{self._label} is not a video that can be piped: send NUT, Matroska or MPEG-TS"
            ) from None
        except OSError as error:
            raise DesaltError(f"cannot read {self._label}: {error.strerror}") from None
        if not self._closed.is_set() and (
            note := shortfall(self._label, promised, arrived, reader.rate)
        ):
            self.note(note)


class _Tap(Carrier):
    """Passes a pipe's bytes on to FFmpeg, and sees how they end."""

    def __init__(self, pipe: FileIO) -> None:
        super().__init__()
        self._pipe, self.head, self.ending = pipe, b"", Ending()

    def read(self, count: int) -> bytes:
        data = self._pipe.read(count) or b""
        self.head = self.head or data
        self.ending.hear(data)
        return data
