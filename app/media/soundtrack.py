"""Audio as plain samples on the frames' clock, for the window to play and to record."""

import logging
import wave
from collections import deque
from collections.abc import Callable, Generator
from fractions import Fraction
from io import BytesIO
from threading import RLock

import av
import numpy as np
from desalt.filters.picture import Array

from ..errors import DesaltError
from ..frame import Frame
from .tracks import Packet, Tracks

RATE, CHANNELS = 48_000, 2
"""All samples are 16-bit stereo at this rate. A place is a time, counted in samples."""

_KEPT = 30 * RATE
_JITTER = RATE // 25  # by which timestamps may wander before we call it a gap
_FAR = 2 * RATE  # to seek beats decoding so far

_log = logging.getLogger(__name__)


class Soundtrack:
    """The latest samples of a source that sends them unasked. Any thread may use it."""

    def __init__(self) -> None:
        self._lock = RLock()
        self._chunks: deque[tuple[int, Array]] = deque()
        self._end: int | None = None
        self._resamplers: dict[object, av.AudioResampler] = {}

    def add(self, samples: Array, place: int | None) -> None:
        """Add (N, 2) samples. With no `place`, they follow the last."""
        with self._lock:
            if place is None or (self._end is not None and abs(place - self._end) < _JITTER):
                place = self._end or 0
            self._chunks.append((place, samples))
            self._end = place + len(samples)
            while self._chunks[0][0] < self._end - _KEPT and len(self._chunks) > 1:
                self._chunks.popleft()

    def decode(self, packet: Packet) -> None:
        """Add a packet, while its container is open. A damaged one leaves silence."""
        place = None if packet.time is None else round(packet.time * RATE)
        try:
            for decoded in packet.raw.decode():
                kind = decoded.format.name, decoded.layout.name, decoded.sample_rate
                if kind not in self._resamplers:
                    self._resamplers[kind] = av.AudioResampler("s16", "stereo", RATE)
                for frame in self._resamplers[kind].resample(decoded):
                    self.add(frame.to_ndarray().reshape(-1, CHANNELS), place)
                    place = None
        except av.FFmpegError as error:
            _log.debug("an audio packet is damaged: %s", error.strerror)

    def place_of(self, frame: Frame) -> int:
        return round(frame.time * RATE)

    def has_reached(self, place: int) -> bool:
        return self._end is not None and self._end >= place

    def samples(self, place: int, count: int) -> Array:
        """`count` samples from `place` on, silent where there are none."""
        taken = np.zeros((count, CHANNELS), np.int16)
        with self._lock:
            for start, chunk in reversed(self._chunks):
                first, last = max(start, place), min(start + len(chunk), place + count)
                if first < last:
                    taken[first - place : last - place] = chunk[first - start : last - start]
                if start <= place:
                    break
        return taken

    def close(self) -> None:
        """Let go of what it reads from."""


class FileSoundtrack(Soundtrack):
    """One track of a file, decoded as its samples are asked for."""

    def __init__(
        self, read: Callable[[Fraction], Generator[Packet, None, None]], track: int
    ) -> None:
        """`read` gives the file's packets from a time on."""
        super().__init__()
        self._read, self._track = read, track
        self._packets: Generator[Packet, None, None] | None = None
        self._from = self._asked = 0

    def has_reached(self, place: int) -> bool:
        return True

    def samples(self, place: int, count: int) -> Array:
        with self._lock:
            if self._packets is None or abs(place - self._asked) > _FAR or place < self._from:
                self.close()
                self._packets, self._from = self._read(Fraction(place, RATE)), place
            self._asked = place
            try:
                while not super().has_reached(place + count) and (p := next(self._packets, None)):
                    if p.track == self._track:
                        self.decode(p)
            except DesaltError as error:
                _log.info("the audio breaks off: %s", error)
            return super().samples(place, count)

    def close(self) -> None:
        with self._lock:
            if self._packets:
                self._packets.close()
            self._chunks.clear()
            self._packets, self._end, self._resamplers = None, None, {}


def recorded_tracks() -> Tracks:
    """The one track of a recording, which takes `packet_of` and is encoded for its container."""
    header = BytesIO()
    with wave.open(header, "wb") as file:
        file.setparams((CHANNELS, 2, RATE, 0, "NONE", ""))
        file.writeframes(bytes(4096))
    header.seek(0)
    stream = av.open(header, "r", "wav").streams.audio[0]
    return Tracks({0: stream}, {0: Fraction(0)}, uncoded=True)


def packet_of(samples: Array, place: int) -> Packet:
    raw = av.Packet(samples.nbytes)
    raw.update(samples.astype("<i2").tobytes())
    raw.pts, raw.dts, raw.time_base = place, place, Fraction(1, RATE)
    return Packet(0, Fraction(place, RATE), Fraction(len(samples), RATE), raw)
