"""HTTP and HTTPS, through Python. FFmpeg's own trusts differently on each system, and gives up."""

import errno
import gzip
import ssl
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from http.client import HTTPException, HTTPResponse
from string import punctuation
from typing import TypeVar
from urllib import request
from urllib.error import HTTPError, URLError
from urllib.parse import quote, unquote, urlsplit

import av

from ...version import VERSION
from . import tls
from .reader import Carrier

Value = TypeVar("Value")

_PARTIAL = 206
_CHUNK = 2**16
_SMALL = 2**28  # bytes: so much may be fetched again, to seek on a server that gives no parts


class WebError(Exception):
    """A request has failed. The text quotes no address."""

    def __init__(self, words: str, status: int = 0, passing: bool = True) -> None:
        super().__init__(words)
        self.status = status
        self.passing = passing
        """Another try may succeed."""

    def as_ffmpeg(self) -> av.FFmpegError:
        return av.FFmpegError(errno.EIO, str(self))


class Web:
    """Makes requests, and keeps their logins and cookies."""

    def __init__(self, insecure: bool, timeout: float, pauses: Sequence[float]) -> None:
        self.timeout, self.pauses = timeout, pauses
        self._logins = request.HTTPPasswordMgrWithDefaultRealm()
        self._opener = request.OpenerDirector()  # the ready-made one would open local files too
        self._opener.addheaders = [("User-Agent", f"desalt/{VERSION}"), ("Accept", "*/*")]
        for handler in (
            request.ProxyHandler(),
            request.HTTPHandler(),
            tls.TrustHandler(insecure),
            request.UnknownHandler(),
            request.HTTPRedirectHandler(),
            request.HTTPCookieProcessor(),
            request.HTTPBasicAuthHandler(self._logins),
            request.HTTPDigestAuthHandler(self._logins),
            request.HTTPDefaultErrorHandler(),
            request.HTTPErrorProcessor(),
        ):
            self._opener.add_handler(handler)

    def get(self, url: str, headers: dict[str, str]) -> HTTPResponse:
        with self.explained():
            asked = request.Request(self._logged_in(url), headers=headers)
            response: HTTPResponse = self._opener.open(asked, timeout=self.timeout)
            return response

    def fetch(self, url: str, start: int = 0, end: int = 0) -> tuple[bytes, str]:
        """A whole file or a part of one, and the address that it was found at."""
        part = {"Range": f"bytes={start}-{end - 1}"} if end else {"Accept-Encoding": "gzip"}
        with self.get(url, part) as response, self.explained():
            data = _body(response).read()
            return data[start : end or None] if response.status != _PARTIAL else data, response.url

    def retrying(self, attempt: Callable[[], Value], tries: int | None = None) -> Value:
        for pause in self.pauses[:tries]:
            try:
                return attempt()
            except WebError as error:
                if not error.passing:
                    raise
            time.sleep(pause)
        return attempt()

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except HTTPError as error:
            error.close()
            if error.code in (401, 403):
                words = "the server refused the user name or the password"
                raise WebError(words, passing=False) from None
            words = f"the server answered {error.code} {error.msg}"
            raise WebError(words, error.code, passing=error.code >= 500) from None
        except (OSError, EOFError, HTTPException, ValueError, zlib.error) as error:
            cause = error.reason if isinstance(error, URLError) else error
            if isinstance(cause, ssl.SSLCertVerificationError):
                raise WebError(tls.explained(cause), passing=False) from None
            if isinstance(cause, TimeoutError):
                raise WebError(f"nothing came for {self.timeout:g} s") from None
            if isinstance(cause, ValueError | str):
                raise WebError("the address is not valid", passing=False) from None
            raise WebError(getattr(cause, "strerror", None) or "the answer broke off") from None

    def _logged_in(self, url: str) -> str:
        """The address as urllib takes it. Any login in it is kept for its host."""
        parts = urlsplit(url)
        host = parts.netloc.rpartition("@")[2]
        if parts.username:
            login = unquote(parts.username), unquote(parts.password or "")
            self._logins.add_password(None, f"{parts.scheme}://{host}/", *login)
        path, query = (quote(each, punctuation) for each in (parts.path, parts.query))
        return parts._replace(netloc=host, path=path, query=query).geturl()


class WebFile(Carrier):
    """A file or a stream on a server, for FFmpeg to read. A file that drops is taken up again."""

    def __init__(self, web: Web, url: str) -> None:
        super().__init__()
        self._web, self._url = web, url
        self._place = self._reached = 0
        """Where FFmpeg reads next, and where the answer that is open has got to."""
        response = self._connect()
        self.name = response.url.partition("?")[0]
        self.content_type = response.headers.get_content_type()
        self.size = response.length if self._stream is response else None
        self._has_parts = response.status == _PARTIAL

    def opening(self) -> bytes:
        """The first few bytes, which are still to be read."""
        with self._web.explained():
            return self._stream.peek(16)

    def read(self, count: int) -> bytes:
        if self.failure or (self.size is not None and self._place >= self.size):
            return b""
        try:
            return self._web.retrying(lambda: self._read(count), 0 if self.size is None else None)
        except WebError as error:
            self.failure = error.as_ffmpeg()
            return b""

    def seekable(self) -> bool:
        return self.size is not None and (self._has_parts or self.size <= _SMALL)

    def seek(self, offset: int, whence: int = 0) -> int:
        self._place = offset + (0, self._place, self.size or 0)[whence]
        return self._place

    def tell(self) -> int:
        return self._place

    def close(self) -> None:
        self._response.close()

    def _connect(self) -> HTTPResponse:
        response = self._response = self._web.get(self._url, {"Range": f"bytes={self._place}-"})
        self._stream, self._broken = _body(response), False
        self._reached = self._place if response.status == _PARTIAL else 0
        return response

    def _read(self, count: int) -> bytes:
        ahead = self._place - self._reached
        if self._broken or ahead < 0 or (ahead > 4 * _CHUNK and self._has_parts):
            self.close()
            self._broken = True
            self._connect()
        self._broken = True
        with self._web.explained():
            while True:
                ahead = self._place - self._reached
                data = self._stream.read1(min(ahead, _CHUNK) or count)
                if not data and self.size is not None:
                    raise WebError("the server closed the connection")
                self._reached += len(data)
                if not ahead:
                    self._place, self._broken = self._reached, False
                    return data


def _body(response: HTTPResponse) -> HTTPResponse | gzip.GzipFile:
    is_zipped = response.headers.get("Content-Encoding", "").lower() in ("gzip", "x-gzip")
    return gzip.GzipFile(fileobj=response) if is_zipped else response
