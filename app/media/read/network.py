"""Video from a URL: a live stream, or a file on a server."""

import errno
import logging
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import count
from threading import Event

import av

from ...errors import DesaltError
from ..address import without_password
from ..tracks import Item
from ..waiting import unless_cancelled
from . import tls
from .base import Source
from .clock import now
from .feed import Feed
from .playlist import SIGNATURE, Fetcher
from .reader import Carrier, Decoded, Reader, open_container
from .video_file import VideoFile
from .web import Web, WebError, WebFile

TIMEOUT_SECONDS = 10.0
RETRY_SECONDS = (0.5, 1.0, 2.0, 4.0, 8.0)

_OPTIONS = {
    "rtsp_flags": "prefer_tcp",  # over UDP, a busy network loses parts of pictures
    "overrun_nonfatal": "1",
    "analyzeduration": "1000000",  # microseconds, which add to the wait for the first picture
    "fpsprobesize": "2",
}
_WEB_OPTIONS = {
    "protocol_whitelist": "http,https,crypto,data",  # a server may not name a local file
    "http_persistent": "0",  # or FFmpeg would take our connection for one of its own
    "max_reload": "1000000",  # `Fetcher` decides how long to wait for a segment
    "m3u8_hold_counters": "1000000",
}
_UNTIMED = {"mpjpeg", "mjpeg", "jpeg_pipe"}  # FFmpeg would make up 25 fps for these
_PLAYLIST = "hls"
_LONGEST_PLAYLIST = 120  # seconds by which a live playlist may reach back

_log = logging.getLogger(__name__)


def open_url(url: str, cancel: Event, insecure: bool = False) -> Source:
    label = without_password(url)
    connect = partial(_connect, url, label, insecure)
    reader = unless_cancelled(connect, cancel, label)
    carrier = reader.carrier
    if carrier and (reader.container.duration or (isinstance(carrier, WebFile) and carrier.size)):
        reader.close()
        return unless_cancelled(partial(VideoFile, label, connect), cancel, label)
    return StreamSource(label, reader, connect, cancel)


class StreamSource(Feed):
    """A live stream from a server.

    Reconnects when the stream fails. The time that was missed stays as a pause.
    """

    def __init__(
        self, label: str, reader: Reader, connect: Callable[[], Reader], cancel: Event
    ) -> None:
        super().__init__(label, live=True)
        self.tracks = replace(reader.tracks(), arbitrary_clock=True)
        self._connect = connect
        self._indices = count()
        self._last: tuple[Fraction, Fraction] | None = None  # a frame's end, and when it came
        self._shift = Fraction(0)
        self._reached: dict[int | None, Fraction] = {}  # each track's last time; None is the video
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
                    if reader.container.duration or isinstance(reader.carrier, Fetcher):  # its end
                        return
            if self._last is None:
                raise DesaltError(f"{self._label} sent no picture: {reason}")
            if isinstance(reader.carrier, Fetcher) and reader.carrier.frozen:
                raise DesaltError(f"lost {self._label}: {reason}")
            reader = self._reconnected(reason)

    def _connection(self, reader: Reader) -> Iterator[Item]:
        timed = reader.timed and reader.container.format.name not in _UNTIMED
        is_playlist, placed = reader.container.format.name == _PLAYLIST, False
        for item in reader.read(self._closed, True, self.note):
            if isinstance(item, Decoded):
                time = item.time if timed else now()
                if not placed:
                    placed = True
                    self._place(time, is_playlist)
                time += self._shift
                if is_playlist and self._is_repeat(None, time):
                    continue
                self._last, self._retries = (time + item.duration, now()), iter(RETRY_SECONDS)
                yield replace(item.frame(next(self._indices), time), duration=1 / reader.rate)
            elif placed and item.time is None:
                yield item
            elif placed and item.time is not None:
                time = item.time + self._shift
                if not (is_playlist and self._is_repeat(item.track, time)):
                    yield replace(item, time=time)

    def _place(self, first: Fraction, is_playlist: bool) -> None:
        """Put a new connection's first frame on our clock. A playlist's own clock has run on."""
        resumed = self._last[0] + now() - self._last[1] if self._last else Fraction(0)
        time = first + self._shift
        if not (
            is_playlist and self._last and time >= 0 and abs(time - resumed) < _LONGEST_PLAYLIST
        ):
            self._shift = resumed - first

    def _is_repeat(self, track: int | None, time: Fraction) -> bool:
        """Whether it came before: a playlist that is opened again starts some segments back."""
        if track in self._reached and time <= self._reached[track]:
            return True
        self._reached[track] = time
        return False

    def _reconnected(self, reason: str) -> Reader | None:
        if not self._closed.is_set():
            self.notes.append(f"lost {self._label} ({reason}): reconnecting")
        for pause in self._retries:
            if self._closed.wait(pause):
                return None
            try:
                reader = self._connect()
            except DesaltError as error:
                _log.info("%s", error)
                continue
            self.notes.append(f"reconnected to {self._label}")
            return reader
        raise DesaltError(
            f"lost {self._label} ({reason}), and {len(RETRY_SECONDS)} tries to reconnect failed"
        )


def _connect(url: str, label: str, insecure: bool) -> Reader:
    began = now()
    try:
        if url.lower().startswith(("http://", "https://")):
            return _from_the_web(url, label, Web(insecure, TIMEOUT_SECONDS, RETRY_SECONDS))
        options = _OPTIONS | tls.ffmpeg_options(insecure)
        return Reader(open_container(url, None, options, timeout=TIMEOUT_SECONDS), label, True)
    except WebError as error:
        reason = str(error)
    except av.FFmpegError as error:
        # RTSP reports a timeout as bad data.
        reason = _silence() if now() - began >= TIMEOUT_SECONDS else _reason(error)
        if isinstance(error, av.UnknownError) or error.errno == errno.EIO:
            reason = (not insecure and tls.distrust(url, TIMEOUT_SECONDS)) or reason
    # Raised out here, with no tie to FFmpeg's error, which quotes the password.
    raise DesaltError(f"cannot open {label}: {reason}")


def _from_the_web(url: str, label: str, web: Web) -> Reader:
    fetcher = Fetcher(web)
    carrier: Carrier = fetcher
    file: str | WebFile = url
    format: str | None = _PLAYLIST
    if not url.partition("?")[0].lower().endswith(".m3u8"):
        body = WebFile(web, url)
        if body.opening().startswith(SIGNATURE):
            body.close()
        else:
            carrier = file = body
            format = "mpjpeg" if body.content_type == "multipart/x-mixed-replace" else None
    try:
        container = open_container(file, format, _OPTIONS | _WEB_OPTIONS, io_open=fetcher)
        return Reader(container, label, promptly=True, carrier=carrier)
    except (av.FFmpegError, DesaltError):
        carrier.close()
        if carrier.failure or carrier.lost:
            words = carrier.failure.strerror if carrier.failure else carrier.lost[0][0]
            raise WebError(str(words)) from None
        raise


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
