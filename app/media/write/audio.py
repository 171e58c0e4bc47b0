"""Encodes a sound track anew, for a container that cannot hold it as it is."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, cast

import av
from av.container import OutputContainer

_LAYOUTS = {1: "mono", 2: "stereo", 3: "3.0", 4: "quad", 5: "5.0", 6: "5.1", 7: "6.1", 8: "7.1"}
_BITS_PER_CHANNEL = 96_000
_SLACK = Fraction(1, 25)  # seconds by which timestamps may wander before we call it a gap


class AudioEncoder:
    """Encodes one audio track anew.

    Fills gaps with silence, since encoders count samples and ignore timestamps.
    """

    def __init__(self, container: OutputContainer, source: av.AudioStream, codec: str) -> None:
        self._decoder = source.codec_context
        rate, channels = self._decoder.sample_rate, self._decoder.layout.nb_channels
        rates = sorted(av.Codec(codec, "w").audio_rates or [rate])
        self._rate = next((each for each in rates if each >= rate), rates[-1])
        channels = min(channels, 2) if codec == "libmp3lame" else channels
        self._layout = _LAYOUTS.get(channels, "stereo")
        self.mixed_down = (
            av.AudioLayout(self._layout).nb_channels < self._decoder.layout.nb_channels
        )
        self.stream = cast(av.AudioStream, container.add_stream(codec, self._rate))
        self._encoder = self.stream.codec_context
        self._encoder.layout = self._layout
        self._encoder.time_base = Fraction(1, self._rate)
        self._format = {"flac": "s32", "alac": "s32p", "libopus": "flt", "pcm_s24le": "s32"}.get(
            codec, "fltp"
        )
        self._encoder.format = self._format
        self._encoder.bit_rate = _BITS_PER_CHANNEL * self._encoder.layout.nb_channels
        self._resamplers: dict[object, av.AudioResampler] = {}
        self.position: int | None = None
        """The sample that comes next. Set it to 0 to have a late start filled with silence."""

    def encode(self, packet: "av.Packet[Any]", shift: Fraction) -> "Iterator[av.Packet[Any]]":
        for decoded in self._decoder.decode(packet):
            time = None if decoded.time is None else Fraction(decoded.time) + shift
            if self.position is None:
                self.position = round((time or 0) * self._rate)
            gap = 0 if time is None else time - Fraction(self.position, self._rate)
            if gap < -_SLACK:
                continue
            if gap > _SLACK:
                yield from self._silence(round(gap * self._rate))
            kind = decoded.format.name, decoded.layout.name, decoded.sample_rate
            if kind not in self._resamplers:
                self._resamplers[kind] = av.AudioResampler(self._format, self._layout, self._rate)
            for frame in self._resamplers[kind].resample(decoded):
                yield from self._append(frame)

    def flush(self) -> "list[av.Packet[Any]]":
        return list(self.stream.encode(None))

    def _silence(self, samples: int) -> "Iterator[av.Packet[Any]]":
        for done in range(0, samples, self._rate):
            frame = av.AudioFrame(self._format, self._layout, min(self._rate, samples - done))
            frame.sample_rate = self._rate
            for plane in frame.planes:
                plane.update(bytes(plane.buffer_size))
            yield from self._append(frame)

    def _append(self, frame: av.AudioFrame) -> "list[av.Packet[Any]]":
        frame.pts, frame.time_base = self.position, Fraction(1, self._rate)
        self.position = (self.position or 0) + frame.samples
        return list(self.stream.encode(frame))
