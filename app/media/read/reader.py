"""Decodes one open container: files, pipes, streams and cameras all go through here."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from threading import Event
from typing import Any, cast

import av
from av.container import InputContainer
from av.stream import Disposition, Stream
from desalt.filters import threads
from desalt.filters.scale import Scaler

from ...errors import DesaltError
from ...frame import Frame, Properties
from ..compat import ANY_METADATA, fraction
from ..limits import LIMIT, MOST_PIXELS, check_size
from ..pixels.image import Image
from ..pixels.properties import PropertyReader
from ..tracks import Packet, Tracks, is_cover
from .base import DEFAULT_RATE
from .cameras import DRIVER
from .clock import Splicer
from .ending import Ending
from .promise import Amount, Missing

_TEXT_FORMATS = {"tty", "bin", "xbin", "adf", "idf"}  # FFmpeg would draw these as pictures
_ALPHA_DECODERS = {"vp8": "libvpx", "vp9": "libvpx-vp9"}  # FFmpeg's own ignore the alpha
_ORDINARY_RATE = 1000  # above it, a rate may be only the clock's own
_BROADCAST_CLOCK = 90_000
_MILLISECOND = Fraction(1, 1000)
_SUSPECT_FRAMES = 16  # a decoder gives its frames out late
_LEAST_SEGMENT = Fraction(1, 4)  # seconds
_MOST_DECODER_THREADS = 4  # each holds a frame, and more would only wait for the filter


@dataclass(frozen=True, eq=False)
class Decoded:
    """A frame not yet unpacked, since a seek throws most of them away."""

    raw: av.VideoFrame
    time: Fraction
    duration: Fraction
    properties: Properties
    scaler: Scaler

    def frame(self, index: int, time: Fraction | None = None) -> Frame:
        time = self.time if time is None else time
        image = Image.decoded(self.raw, self.properties)
        return image.frame(self.scaler, time, self.duration, index)


class Carrier:
    """Brings FFmpeg a source's bytes, and keeps what went wrong: FFmpeg would not pass it on."""

    def __init__(self) -> None:
        self.failure: av.FFmpegError | None = None
        self.lost: list[tuple[str, float]] = []
        """Parts that could not be had: each in words, with its seconds of picture."""

    def close(self) -> None:
        pass


def open_container(
    file: Any,
    format: str | None = None,
    options: dict[str, str] | None = None,
    **rest: Any,
) -> InputContainer:
    options = {"max_pixels": str(MOST_PIXELS), **(options or {})}
    container: InputContainer = av.open(file, "r", format, options, **rest, **ANY_METADATA)
    return container


class Reader:
    """Demuxes and decodes one container.

    Owns the container from here on. `promptly` trades speed for frames that come at once.
    """

    def __init__(
        self,
        container: InputContainer,
        label: str,
        promptly: bool = False,
        carrier: Carrier | None = None,
    ) -> None:
        self.container, self._label, self.carrier = container, label, carrier
        try:
            self.stream = _main_video(container, label)
            check_size(label, self.stream.codec_context.width, self.stream.codec_context.height)
        except DesaltError:
            container.close()
            raise
        self.tick = fraction(self.stream.time_base) or 1 / DEFAULT_RATE
        self.rate = _rate(self.stream)
        flags = av.format.Flags(container.format.flags)
        self.timed = av.format.Flags.no_timestamps not in flags
        self.jumpy = av.format.Flags.ts_discont in flags
        # Matroska counts milliseconds, even where several frames fall into one.
        parts = ceil(self.tick * self.rate) if self.rate > _ORDINARY_RATE else 1
        self.frame_tick = self.tick / parts if self.timed else 1 / self.rate
        self.spliced = False
        self.reached = Fraction(0)
        """The latest time that any track has got to."""
        self._packets_end, self._broke_off = 0, False
        self._suspect = 0
        """For so many more frames, a gap in time is due to damage, and is no pause."""
        self._decoder = _decoder(self.stream, promptly)
        self._properties = PropertyReader(self.stream)
        self._scaler = Scaler(counts=True)
        self._is_device = container.format.name.endswith(DRIVER)
        self._demuxer: Generator[av.Packet[Any], None, None] | None = None

    def tracks(self) -> Tracks:
        return Tracks.of(self.container, self.stream, arbitrary_clock=self.jumpy)

    def seek(self, time: Fraction) -> None:
        self.container.seek(int(time / self.tick), stream=self.stream)

    def read(
        self, stop: Event, with_tracks: bool, note: Callable[[str], None]
    ) -> Iterator[Decoded | Packet]:
        """Everything from the present position. Frames' times always rise."""
        last: Decoded | None = None
        for packet in self._packets(stop, note):
            if packet is not None and packet.stream_index != self.stream.index:
                if with_tracks:
                    yield _wrapped(packet)
                continue
            for raw in self._decode(packet, note):
                check_size(self._label, raw.width, raw.height)
                previous, last = last, self._timed(raw, last)
                self._check_gap(previous, last, note)
                yield last

    def other_tracks(self) -> Iterator[Packet]:
        """The packets of all but the video, from the present position."""
        for packet in self._packets(Event(), lambda note: None):
            if packet is not None and packet.stream_index != self.stream.index:
                yield _wrapped(packet)

    def measure(self) -> Fraction:
        """Run through the packets without decoding them, and return the time of the end."""
        packets = self._packets(Event(), lambda note: None)
        video = (p for p in packets if p is not None and p.stream_index == self.stream.index)
        length = sum(
            packet.duration * self.tick if packet.duration else 1 / self.rate for packet in video
        )
        return self.reached if self.timed and self.reached else Fraction(length)

    def stated_end(self) -> Fraction | None:
        stream, container = self.stream, self.container
        if not self.timed:
            return None
        if container.format.name == "avi":  # FFmpeg shrinks the duration of one that is cut short
            return stream.frames * self.tick
        if stream.duration:
            return ((stream.start_time or 0) + stream.duration) * self.tick
        return Fraction(container.duration, av.time_base) if container.duration else None

    def arrived(self, ending: Ending | None) -> Amount:
        """How much has come, once all is read."""
        whole = not ending or ending.is_whole(self.container.format.name, self._packets_end)
        size = ending.size if ending else None
        whole &= not (self._suspect and size and self._packets_end >= size)  # in a broken packet
        return Amount(end=self.reached or None, size=size, whole=whole and not self._broke_off)

    def unreadable(self) -> DesaltError:
        """The error for a source that gave no frame at all."""
        if self.carrier and self.carrier.failure:
            return DesaltError(f"cannot read {self._label}: {self.carrier.failure.strerror}")
        if not self.stream.codec_context.width:
            return DesaltError(f"{self._label} is damaged, or larger than the limit of {LIMIT}")
        return DesaltError(f"{self._label} is damaged or cut short: no picture can be decoded")

    def close(self) -> None:
        if self._demuxer:
            self._demuxer.close()  # it holds the last packet
        self.container.close()
        if self.carrier:
            self.carrier.close()

    def _packets(
        self, stop: Event, note: Callable[[str], None]
    ) -> "Iterator[av.Packet[Any] | None]":
        """Each packet, then None to drain the decoder. A failure to read comes after that."""
        splicer = Splicer() if self.jumpy else None
        self._demuxer = cast("Generator[av.Packet[Any], None, None]", self.container.demux())
        try:
            for packet in map(_copied, self._demuxer) if self._is_device else self._demuxer:
                if stop.is_set():
                    return
                self._note_lost_parts(note)
                if not packet.size:
                    continue
                self._packets_end = max(self._packets_end, (packet.pos or 0) + packet.size)
                self._broke_off = packet.is_corrupt
                if packet.is_corrupt:
                    self._suspect = _SUSPECT_FRAMES
                if splicer:
                    stamp = packet.dts
                    splicer.mend(packet)
                    self.spliced |= packet.dts != stamp
                if packet.pts is not None:
                    end = (packet.pts + (packet.duration or 0)) * (fraction(packet.time_base) or 0)
                    self.reached = max(self.reached, Fraction(end))
                yield packet
        except av.InvalidDataError:
            if not (self.carrier and self.carrier.failure):
                past = f"{float(self.reached):.2f} s"
                note(f"{self._label} is damaged, and could not be read past {past}")
        except BlockingIOError:  # a camera with no frame yet: a drained decoder would take no more
            raise
        except av.FFmpegError:
            if not (self.carrier and self.carrier.failure):
                yield None
                raise
        self._note_lost_parts(note)
        yield None
        if self.carrier and self.carrier.failure:
            raise self.carrier.failure

    def _note_lost_parts(self, note: Callable[[str], None]) -> None:
        while self.carrier and self.carrier.lost:
            words, seconds = self.carrier.lost.pop(0)
            note(Missing(f"{self._label} lacks {words}", round(seconds * self.rate)))

    def _check_gap(self, last: Decoded | None, new: Decoded, note: Callable[[str], None]) -> None:
        is_playlist = self.container.format.name == "hls"
        if is_playlist and self.carrier:  # which counts what is lost
            return
        if last and (self._suspect or is_playlist):
            end = last.time + last.duration
            count = round((new.time - end) * self.rate)
            if count > (0 if self._suspect else _LEAST_SEGMENT * self.rate):
                note(Missing(f"{self._label} has a gap at {float(end):.2f} s", count))
        self._suspect = max(0, self._suspect - 1)

    def _decode(
        self, packet: "av.Packet[Any] | None", note: Callable[[str], None]
    ) -> list[av.VideoFrame]:
        try:
            frames = self._decoder.decode(packet)
            damaged = any(frame.is_corrupt for frame in frames)
        except av.FFmpegError:
            frames, damaged = [], True
        if damaged:
            self._suspect = _SUSPECT_FRAMES
            note(f"{self._label} has damaged packets: some frames are patched up or missing")
        return frames

    def _timed(self, raw: av.VideoFrame, last: Decoded | None) -> Decoded:
        duration = raw.duration * self.tick if raw.duration > 0 else 1 / self.rate
        stamp = raw.best_effort_timestamp if self.timed else None
        if stamp is None:
            time = last.time + last.duration if last else Fraction(0)
        else:
            time = stamp * self.tick
            if last and time <= last.time:
                time = last.time + max(self.frame_tick, min(_MILLISECOND, 1 / self.rate))
        return Decoded(raw, time, duration, self._properties.of(raw), self._scaler)


def _main_video(container: InputContainer, label: str) -> av.VideoStream:
    videos = [stream for stream in container.streams.video if not is_cover(stream)]
    if container.format.name in _TEXT_FORMATS:
        raise DesaltError(f"{label} is not a video or an image")
    if not videos and container.streams.audio:
        raise DesaltError(f"{label} has no video: it holds only sound")
    if not videos:
        raise DesaltError(f"{label} has no video, or is damaged or cut short")
    if sum(bool(stream.disposition & Disposition.dependent) for stream in videos) > 1:
        raise DesaltError(f"{label} is stored as tiles, as HEIC is: export it as PNG or TIFF")
    if not (videos := [stream for stream in videos if stream.codec_context]):
        raise DesaltError(f"{label} uses a video codec that desalt cannot decode: convert it first")
    best = container.streams.best("video")
    return next((stream for stream in videos if best and stream.index == best.index), videos[0])


def _rate(stream: av.VideoStream) -> Fraction:
    guessed, average = map(fraction, (stream.guessed_rate, stream.average_rate))
    if guessed and guessed < _ORDINARY_RATE:  # raw DV gives its clock as its average
        return guessed
    if average and average > _ORDINARY_RATE:
        return average if stream.frames or average < _BROADCAST_CLOCK else DEFAULT_RATE
    return guessed if guessed == _ORDINARY_RATE else average or DEFAULT_RATE


def _decoder(stream: av.VideoStream, promptly: bool) -> av.VideoCodecContext:
    decoder = stream.codec_context
    has_alpha = any(key.lower() == "alpha_mode" for key in stream.metadata)
    if has_alpha and decoder.name in _ALPHA_DECODERS:
        decoder = cast(
            av.VideoCodecContext, av.CodecContext.create(_ALPHA_DECODERS[decoder.name], "r")
        )
        for tag in ("colorspace", "color_range", "color_primaries", "color_trc"):
            setattr(decoder, tag, getattr(stream.codec_context, tag))
    decoder.options = {"max_pixels": str(MOST_PIXELS)}
    decoder.thread_type = "SLICE" if promptly else "AUTO"  # each frame thread adds a frame of delay
    decoder.thread_count = min(threads.count(), _MOST_DECODER_THREADS)
    return decoder


def _copied(packet: "av.Packet[Any]") -> "av.Packet[Any]":
    """A camera's packet is its driver's buffer. Even freeing one after closing is a crash."""
    copy = av.Packet(packet.size)
    if packet.size:
        copy.update(bytes(packet))
    copy.stream, copy.time_base = cast(Stream, packet.stream), packet.time_base
    copy.pts, copy.dts = packet.pts, packet.dts
    return copy


def _wrapped(packet: "av.Packet[Any]") -> Packet:
    tick = fraction(packet.time_base) or Fraction(1)
    stamp = packet.dts if packet.pts is None else packet.pts
    time = None if stamp is None else stamp * tick
    return Packet(packet.stream_index, time, (packet.duration or 0) * tick, packet)
