"""Fetches an HLS playlist and its segments for FFmpeg, and keeps count of those that are lost."""

import re
from base64 import b64encode
from dataclasses import dataclass
from io import BytesIO
from time import monotonic
from urllib.parse import urljoin, urlsplit

import av

from .reader import Carrier
from .web import Web, WebError

SIGNATURE = b"#EXTM3U"

_ADDRESSES = re.compile(r'^[^#\s][^\r\n]*|(?<=URI=")[^"]*', re.MULTILINE)
_VARIANT = re.compile(r"^#EXT-X-STREAM-INF:(.*)\n(?:#.*\n|\s*\n)*([^#\s].*)\n", re.MULTILINE)
_RENDITION = re.compile(r"^#EXT-X-MEDIA:(.*)\n", re.MULTILINE)
_SEGMENT = re.compile(r"^#EXTINF: *(\d+\.?\d*).*\n(?:#.*\n|\s*\n)*([^#\s].*)", re.MULTILINE)
_ATTRIBUTE = re.compile(r'([A-Z-]+)=(?:"([^"]*)"|([^,]*))')
_ENCRYPTED = "crypto+"
_QUICK_TRIES = 2  # a live playlist does not wait
_FROZEN_SEGMENTS, _FROZEN_TIMEOUTS = 3, 2  # a live one that is silent for both has stopped


@dataclass
class _Listing:
    """A playlist of segments, as it last was."""

    segments: dict[int, tuple[str, float]]
    """Each one's address and seconds, by its number."""
    live: bool
    changed: float
    fetched: int | None = None
    """The number of the last segment that FFmpeg asked for."""


class Fetcher(Carrier):
    """PyAV's `io_open`. It never raises, since PyAV would print all but the last exception."""

    def __init__(self, web: Web) -> None:
        super().__init__()
        self.frozen = False
        self._web = web
        self._listings: dict[str, _Listing] = {}
        self._renditions: set[str] = set()

    def __call__(self, url: str, flags: int, options: dict[str, str]) -> BytesIO:
        try:
            return BytesIO(b"" if self.failure else self._content(url, options))
        except WebError as error:
            self.failure = error.as_ffmpeg()
        except av.FFmpegError as error:
            self.failure = error
        return BytesIO()

    def _content(self, url: str, options: dict[str, str]) -> bytes:
        if url.startswith("data:"):  # a key that the playlist itself holds
            return _read_whole(url, {})
        plain = url.removeprefix(_ENCRYPTED)
        start, end = (int(options.get(name, 0)) for name in ("offset", "end_offset"))
        segment = self._segment(plain)
        is_live = any(listing.live for listing in self._listings.values())
        tries = 0 if not self._listings else _QUICK_TRIES if is_live else None
        try:
            data, found_at = self._web.retrying(lambda: self._web.fetch(plain, start, end), tries)
        except WebError as error:
            if not (segment and error.status):
                raise
            self._lose(segment[0], f"the segment {_name(plain)}: {error}", segment[1])
            return b""
        if url != plain:
            secrets = {name: options[name] for name in ("key", "iv")}
            return _read_whole(f"crypto:data:video/mp2t;base64,{b64encode(data).decode()}", secrets)
        if segment or not data.startswith(SIGNATURE):
            return data
        # With whole addresses, since FFmpeg cannot be told of a redirection.
        text = "\n".join(map(str.strip, data.decode(errors="replace").splitlines())) + "\n"
        text = _ADDRESSES.sub(lambda found: urljoin(found_at, found[0]), text)
        if _VARIANT.search(text):
            return self._best_variant(text).encode()
        self._list(url, text)
        return text.encode()

    def _best_variant(self, master: str) -> str:
        """The playlist with only its best picture, and the sound that goes with that."""
        best = max(_VARIANT.finditer(master), key=lambda found: _quality(_attributes(found[1])))
        groups = _attributes(best[1])

        def rendition(found: re.Match[str]) -> str:
            own = _attributes(found[1])
            self._renditions.add(own.get("URI", ""))
            kind = own.get("TYPE", "")
            return found[0] * (kind != "VIDEO" and groups.get(kind) == own.get("GROUP-ID"))

        return _RENDITION.sub(rendition, _VARIANT.sub("", master)) + best[0]

    def _list(self, url: str, text: str) -> None:
        first = re.search(r"#EXT-X-MEDIA-SEQUENCE: *(\d+)", text)
        found = enumerate(_SEGMENT.findall(text), int(first[1]) if first else 0)
        segments = {number: (address, float(seconds)) for number, (seconds, address) in found}
        listing = self._listings.setdefault(url, _Listing({}, True, monotonic()))
        listing.live = "#EXT-X-ENDLIST" not in text
        longest = max((seconds for _, seconds in segments.values()), default=0)
        patience = max(_FROZEN_SEGMENTS * longest, _FROZEN_TIMEOUTS * self._web.timeout)
        if segments.keys() != listing.segments.keys():
            listing.changed = monotonic()
        elif listing.live and monotonic() - listing.changed > patience:
            self.frozen = True
            raise WebError(f"its playlist has had no new segment for {patience:g} s")
        listing.segments = segments
        if segments and listing.fetched is not None and min(segments) > listing.fetched + 1:
            gone = min(segments) - listing.fetched - 1
            after = _name(segments[min(segments)][0])
            self._lose(url, f"the segments before {after}, which had expired", gone * longest)
            listing.fetched += gone

    def _segment(self, url: str) -> tuple[str, float] | None:
        """If this is a segment: its playlist and its seconds. It now counts as fetched."""
        for playlist, listing in self._listings.items():
            numbers = [n for n, (address, _) in listing.segments.items() if address == url]
            if numbers:  # several, where they are parts of one file
                later = (n for n in numbers if listing.fetched is None or n > listing.fetched)
                listing.fetched = next(later, numbers[-1])
                return playlist, listing.segments[listing.fetched][1]
        return None

    def _lose(self, playlist: str, words: str, seconds: float) -> None:
        self.lost.append((words, seconds * (playlist not in self._renditions)))


def _attributes(line: str) -> dict[str, str]:
    return {name: quoted or plain for name, quoted, plain in _ATTRIBUTE.findall(line)}


def _quality(variant: dict[str, str]) -> tuple[int, int]:
    size = re.fullmatch(r"(\d+)x(\d+)", variant.get("RESOLUTION", ""))
    rate = variant.get("BANDWIDTH", "")
    return int(size[1]) * int(size[2]) if size else 0, int(rate) if rate.isdecimal() else 0


def _name(url: str) -> str:
    """Without the rest of the address, which may hold a token."""
    return urlsplit(url).path.rpartition("/")[2]


def _read_whole(address: str, options: dict[str, str]) -> bytes:
    options = {**options, "protocol_whitelist": "crypto,data", "raw_packet_size": "65536"}
    with av.open(address, "r", "data", options) as container:
        return b"".join(bytes(packet) for packet in container.demux() if packet.size)
