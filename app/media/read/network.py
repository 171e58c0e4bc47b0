"""Video from a URL: a live stream, or a file on a server."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import count
from threading import Event

import av

from ...errors import DesaltError
from ...stream.queue import Item
from ..address import without_password
from ..waiting import unless_cancelled
from .base import Source
from .clock import now
from .feed import Feed
from .reader import Decoded, Reader, open_container
from .video_file import VideoFile

TIMEOUT_SECONDS = 10.0
RETRY_SECONDS = (0.5, 1.0, 2.0, 4.0, 8.0)

_OPTIONS = {
    "rtsp_flags": "prefer_tcp",  # over UDP, a busy network loses parts of pictures
    "overrun_nonfatal": "1",
    "analyzeduration": "1000000",  # microseconds, which add to the wait for the first picture
    "fpsprobesize": "2",
}
_UNTIMED = {"mpjpeg", "mjpeg", "jpeg_pipe"}  # FFmpeg would make up 25 fps for these


def open_url(url: str, cancel: Event) -> Source:
    label = without_password(url)
    connect = partial(_connect, url, label)
    reader = unless_cancelled(connect, cancel, label)
    if url.lower().startswith("http") and (reader.container.duration or reader.container.size):
        reader.close()
        return unless_cancelled(partial(VideoFile, label, connect), cancel, label)
    return StreamSource(label, reader, connect, cancel)


class StreamSource(Feed):
    """Reconnects when the stream fails. The time that was missed stays as a pause."""

    def __init__(
        self, label: str, reader: Reader, connect: Callable[[], Reader], cancel: Event
    ) -> None:
        super().__init__(label, live=True)
        self.tracks = replace(reader.tracks(), arbitrary_clock=True)
        self._connect = connect
        self._indices = count()
        self._last: tuple[Fraction, Fraction] | None = None  # a frame's end, and when it came
        self._retries = iter(RETRY_SECONDS)
        self.begin(self._items(reader), cancel)

    def _items(self, reader: Reader | None) -> Generator[Item, None, None]:
        while reader:
            reason = "the server closed the connection"
            with closing(reader):
                try:
                    yield from self._connection(reader)
                except av.FFmpegError as error:
                    reason = _reason(error)
                else:
                    if reader.container.duration:  # a recording, played to its end
                        return
            if self._last is None:
                raise DesaltError(f"{self._label} sent no picture: {reason}")
            reader = self._reconnected(reason)

    def _connection(self, reader: Reader) -> Iterator[Item]:
        timed = reader.timed and reader.container.format.name not in _UNTIMED
        shift = None
        for item in reader.read(self._closed, True, self.note):
            if isinstance(item, Decoded):
                time = item.time if timed else now()
                if shift is None:
                    resumed = self._last[0] + now() - self._last[1] if self._last else 0
                    shift = resumed - time
                self._last, self._retries = (
                    (time + shift + item.duration, now()),
                    iter(RETRY_SECONDS),
                )
                yield replace(
                    item.frame(next(self._indices), time + shift), duration=1 / reader.rate
                )
            elif shift is not None:
                yield item if item.time is None else replace(item, time=item.time + shift)

    def _reconnected(self, reason: str) -> Reader | None:
        if not self._closed.is_set():
            self.notes.append(f"lost {self._label} ({reason}): reconnecting")
        for pause in self._retries:
            if self._closed.wait(pause):
                return None
            try:
                reader = self._connect()
            except DesaltError:
                continue
            self.notes.append(f"reconnected to {self._label}")
            return reader
        raise DesaltError(
            f"lost {self._label} ({reason}), and {len(RETRY_SECONDS)} tries to reconnect failed"
        )


def _connect(url: str, label: str) -> Reader:
    began = now()
    try:
        return Reader(open_container(url, None, _OPTIONS, TIMEOUT_SECONDS), label, promptly=True)
    except av.FFmpegError as error:
        # RTSP reports a timeout as bad data.
        reason = _silence() if now() - began >= TIMEOUT_SECONDS else _reason(error)
    # Raised out here, with no tie to FFmpeg's error, which quotes the password.
    raise DesaltError(f"cannot open {label}: {reason}")


def _reason(error: av.FFmpegError) -> str:
    if isinstance(error, av.ExitError | TimeoutError):
        return _silence()
    if isinstance(error, av.HTTPUnauthorizedError | av.HTTPForbiddenError):
        return "the server refused the user name or the password"
    if isinstance(error, av.InvalidDataError):
        return "it is not a video: give the address of the stream itself, not of a page"
    return str(error.strerror)


def _silence() -> str:
    return f"nothing came for {TIMEOUT_SECONDS:g} s"
