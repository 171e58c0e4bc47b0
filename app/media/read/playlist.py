"""Fetches an HLS playlist and its segments for FFmpeg, which would forget whom to trust."""

import errno
import re
import ssl
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPException, HTTPResponse
from io import BytesIO
from string import punctuation
from urllib import request
from urllib.error import HTTPError, URLError
from urllib.parse import quote, unquote, urljoin, urlsplit

import av

from . import tls

_PLAYLIST = b"#EXTM3U"
_ADDRESSES = re.compile(r'^[^#\s][^\r\n]*|(?<=URI=")[^"]*', re.MULTILINE)
_ENCRYPTED = "crypto+"


class Fetcher:
    """PyAV's `io_open`. Its failures are FFmpeg's kind of error, and quote no address."""

    def __init__(self, insecure: bool, timeout: float) -> None:
        self._timeout = timeout
        self._logins = request.HTTPPasswordMgrWithDefaultRealm()
        self._opener = request.OpenerDirector()  # the ready-made one would open local files too
        for handler in (
            request.ProxyHandler(),
            request.HTTPHandler(),
            request.HTTPSHandler(context=tls.context(insecure)),
            request.UnknownHandler(),
            request.HTTPRedirectHandler(),
            request.HTTPCookieProcessor(),
            request.HTTPBasicAuthHandler(self._logins),
            request.HTTPDigestAuthHandler(self._logins),
            request.HTTPDefaultErrorHandler(),
            request.HTTPErrorProcessor(),
        ):
            self._opener.add_handler(handler)

    def __call__(self, url: str, flags: int, options: dict[str, str]) -> "BytesIO | _Body":
        if url.startswith("data:"):  # a key that the playlist itself holds
            return _read_whole(url, {})
        with _explained():
            asked = request.Request(self._logged_in(url.removeprefix(_ENCRYPTED)))
            start, end = (int(options.get(name, 0)) for name in ("offset", "end_offset"))
            if end:
                asked.add_header("Range", f"bytes={start}-{end - 1}")
            response: HTTPResponse = self._opener.open(asked, timeout=self._timeout)
            if response.status != 206:  # the whole file came
                response.read(start)
            if url.startswith(_ENCRYPTED):
                with response:
                    data = b64encode(response.read(end - start if end else None)).decode()
            elif response.url != asked.full_url and response.peek().startswith(_PLAYLIST):
                with response:
                    return _from_its_new_place(response)
            else:
                return _Body(response)
        secrets = {name: options[name] for name in ("key", "iv")}
        return _read_whole(f"crypto:data:video/mp2t;base64,{data}", secrets)

    def _logged_in(self, url: str) -> str:
        """The address as urllib takes it. Any login in it is kept for its host."""
        parts = urlsplit(url)
        host = parts.netloc.rpartition("@")[2]
        if parts.username:
            login = unquote(parts.username), unquote(parts.password or "")
            self._logins.add_password(None, f"{parts.scheme}://{host}/", *login)
        path, query = (quote(each, punctuation) for each in (parts.path, parts.query))
        return parts._replace(netloc=host, path=path, query=query).geturl()


class _Body:
    def __init__(self, response: HTTPResponse) -> None:
        self._response = response

    def read(self, size: int) -> bytes:
        with _explained():
            return self._response.read1(size)

    def close(self) -> None:
        self._response.close()


def _from_its_new_place(playlist: HTTPResponse) -> BytesIO:
    """With whole addresses, since FFmpeg cannot be told of a redirection."""
    text = playlist.read().decode(errors="replace")
    return BytesIO(_ADDRESSES.sub(lambda found: urljoin(playlist.url, found[0]), text).encode())


def _read_whole(address: str, options: dict[str, str]) -> BytesIO:
    options = {**options, "protocol_whitelist": "crypto,data", "raw_packet_size": "65536"}
    with av.open(address, "r", "data", options) as container:
        return BytesIO(b"".join(bytes(packet) for packet in container.demux() if packet.size))


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except HTTPError as error:
        error.close()
        if error.code in (401, 403):
            raise av.HTTPUnauthorizedError(errno.EACCES, "refused") from None
        raise av.FFmpegError(errno.EIO, f"the server answered {error.code} {error.msg}") from None
    except (OSError, HTTPException, ValueError) as error:
        cause = error.reason if isinstance(error, URLError) else error
        if isinstance(cause, ssl.SSLCertVerificationError):
            words = tls.explained(cause)
        elif isinstance(cause, TimeoutError):
            raise av.error.TimeoutError(errno.ETIMEDOUT, "timed out") from None
        else:
            words = getattr(cause, "strerror", None) or "a part of the playlist cannot be fetched"
        raise av.FFmpegError(errno.EIO, words) from None
