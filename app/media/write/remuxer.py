"""Carries sound, subtitles, chapters and metadata from a source into the output."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from io import BytesIO
from math import ceil
from typing import Any, cast

import av
from av.container import OutputContainer
from av.stream import Stream
from av.subtitles.codeccontext import SubtitleCodecContext

from ..compat import ANY_METADATA, fraction
from ..notes import Loss, Tell
from ..tracks import Packet, Tracks, describe, is_cover
from .audio import AudioEncoder
from .formats import AVI, MKV, MOV, MP4, Format

# FFmpeg would put more than these into each container, but players would not play it.
_PLAYABLE = {
    MP4.muxer: {"aac", "mp3", "ac3", "eac3", "alac", "flac", "opus", "dts", "pcm", "mov_text"},
    MOV.muxer: {"aac", "mp3", "ac3", "eac3", "alac", "pcm", "mov_text"},
    AVI.muxer: {"mp3", "mp2", "ac3", "pcm"},
}
_LOSSLESS_AUDIO = {MP4.muxer: "alac", MOV.muxer: "alac", AVI.muxer: "pcm_s24le"}
_STALE_KEY = re.compile(
    "encoder|duration|alpha_mode|major_brand|minor_version|compatible_brands|vendor_id|bps"
    "|number_of_|_statistics_",
    re.IGNORECASE,
)
_MILLISECOND = Fraction(1, 1000)
_IN_SYNC = Fraction(1, 20)  # seconds


@dataclass(frozen=True)
class Span:
    """The part of the source's clock that is written. `origin` becomes time 0."""

    origin: Fraction
    trimmed: bool
    end: Fraction | None


class Remuxer:
    def __init__(
        self,
        container: OutputContainer,
        format: Format,
        tracks: Tracks,
        span: Span,
        early: list[Packet],
        lossless: bool,
        note: Tell,
    ) -> None:
        """Adds the streams, so it must be made before any packet is written."""
        self._container, self._format, self._span, self._note = container, format, span, note
        self._audio = _LOSSLESS_AUDIO.get(format.muxer, format.audio) if lossless else format.audio
        self._sources, self._uncoded = tracks.streams, tracks.uncoded
        self._copies: dict[int, Stream] = {}
        self._unwrappers: dict[int, av.BitStreamFilterContext] = {}
        self._audio_encoders: dict[int, AudioEncoder] = {}
        self._texts: dict[int, Stream] = {}
        self._last: dict[int, tuple[int, Fraction]] = {}  # a copy's last stamp, and its end
        for track, source in tracks.streams.items():
            pictures = [bytes(p.raw) for p in early if p.track == track and is_cover(source)]
            if not self._add(track, source, tracks.starts[track], pictures):
                note(f"not kept in {format.title}: {describe(source, track)}")
        if tracks.left_out:
            note(f"not kept: {', '.join(tracks.left_out)}")
        container.metadata.update(fresh(tracks.metadata))
        self._add_chapters(tracks.chapters)

    def remux(self, item: Packet) -> None:
        track = item.track
        if track not in self._sources:
            return
        time = self._last.get(track, (0, self._span.origin))[1] if item.time is None else item.time
        if is_cover(self._sources[track]):
            time = self._span.origin
        elif not self._is_wanted(time, item.duration):
            return
        time -= self._span.origin
        try:
            packets = list((self._copied if track in self._copies else self._converted)(item, time))
        except av.FFmpegError:
            self._note(f"{describe(self._sources[track], track)} has damaged packets, left out")
        else:
            self._container.mux(packets)

    def flush(self) -> None:
        for encoder in self._audio_encoders.values():
            self._container.mux(encoder.flush())

    def _is_wanted(self, time: Fraction, duration: Fraction) -> bool:
        span = self._span
        too_early = span.trimmed and time + duration <= span.origin
        return not too_early and (span.end is None or time < span.end)

    def _add(self, track: int, source: Stream, start: Fraction, pictures: list[bytes]) -> bool:
        format, matroska = self._format, self._format.muxer == MKV.muxer
        if source.type == "attachment":
            return matroska and bool(self._container.add_stream_from_template(source))
        decoder = source.codec_context
        assert decoder is not None  # Tracks leaves out those with none
        codec = decoder.codec.canonical_name
        if is_cover(source):
            if matroska and pictures:
                kind = "jpeg" if codec == "mjpeg" else codec
                name = source.metadata.get("filename", f"cover.{kind}")
                return bool(self._container.add_attachment(name, f"image/{kind}", pictures[0]))
            if format.muxer != MP4.muxer or not pictures:
                return False
            stream = self._copies[track] = self._container.add_stream_from_template(source, True)
        elif not self._uncoded and self._can_copy(source, codec, start):
            stream = self._copies[track] = self._container.add_stream_from_template(source, True)
            if codec == "aac" and not decoder.extradata:  # as in MPEG-TS
                self._unwrappers[track] = av.BitStreamFilterContext("aac_adtstoasc", source)
        elif isinstance(source, av.AudioStream) and self._audio:
            encoder = self._audio_encoders[track] = AudioEncoder(
                self._container, source, self._audio
            )
            encoder.position = None if format.late_start else 0
            stream = encoder.stream
            became = stream.codec_context.codec.canonical_name + " in stereo" * encoder.mixed_down
            self._note(Loss(describe(source, track), f"re-encoded as {became}"))
        elif source.type == "subtitle" and format.subtitles and decoder.codec.text_sub:
            stream = self._texts[track] = self._text_stream(source, format.subtitles)
        else:
            return False
        stream.metadata.update(fresh(source.metadata))
        stream.disposition = source.disposition
        return True

    def _can_copy(self, source: Stream, codec: str, start: Fraction) -> bool:
        format = self._format
        family = "pcm" if codec.startswith("pcm_") else codec
        if not format.audio or family not in _PLAYABLE.get(format.muxer, {family}):
            return False
        lag = start - self._span.origin
        if not format.late_start and (
            lag > _IN_SYNC or (lag < -_IN_SYNC and not self._span.trimmed)
        ):
            return False
        try:  # only the muxer knows
            with av.open(BytesIO(), "w", format.muxer, **ANY_METADATA) as trial:
                trial.add_stream_from_template(source, True)
                trial.start_encoding()
        except (av.FFmpegError, ValueError):
            return False
        return True

    def _text_stream(self, source: Stream, codec: str) -> Stream:
        decoder = cast(SubtitleCodecContext, source.codec_context)
        decoder.open(strict=False)
        stream: Stream = self._container.add_stream(codec, time_base=_MILLISECOND)
        cast(SubtitleCodecContext, stream.codec_context).subtitle_header = decoder.subtitle_header
        return stream

    def _copied(self, item: Packet, time: Fraction) -> "list[av.Packet[Any]]":
        packet, source = item.raw, self._sources[item.track]
        tick, step = fraction(packet.time_base) or _MILLISECOND, _MILLISECOND
        if isinstance(source, av.AudioStream) and source.codec_context.sample_rate:
            step = Fraction(1, source.codec_context.sample_rate)
            tick = min(tick, step)  # packets may be shorter than the source's own tick
            packet.duration = round(item.duration / tick)
        stamp = round(time / tick)
        if item.track in self._last:  # muxers refuse a step back
            stamp = max(stamp, self._last[item.track][0] + ceil(step / tick))
        self._last[item.track] = stamp, time + self._span.origin + item.duration
        packet.pts = packet.dts = stamp
        unwrapper = self._unwrappers.get(item.track)
        packets = unwrapper.filter(packet) if unwrapper else [packet]
        for each in packets:
            each.stream, each.time_base = self._copies[item.track], tick
        return packets

    def _converted(self, item: Packet, time: Fraction) -> "Iterable[av.Packet[Any]]":
        if encoder := self._audio_encoders.get(item.track):
            stamped = (item.raw.pts or 0) * (fraction(item.raw.time_base) or Fraction(0))
            return encoder.encode(item.raw, time - stamped)
        if not (stream := self._texts.get(item.track)):
            return []
        decoder = cast(SubtitleCodecContext, self._sources[item.track].codec_context)
        text = decoder.decode2(item.raw)
        if not text or not any(getattr(line, "dialogue", b"") for line in text):
            return []
        packet = cast(SubtitleCodecContext, stream.codec_context).encode_subtitle(text)
        packet.stream, packet.time_base = stream, _MILLISECOND
        shown = max(time, Fraction(0))
        packet.pts = packet.dts = round(shown / _MILLISECOND)
        packet.duration = round((time + item.duration - shown) / _MILLISECOND)
        return [packet]

    def _add_chapters(self, chapters: list[Any]) -> None:
        if chapters and not self._format.subtitles:
            self._note(f"not kept in {self._format.title}: the chapters")
            return
        origin, end = self._span.origin, self._span.end
        kept: list[Any] = []
        for chapter in chapters:
            tick = fraction(chapter["time_base"]) or _MILLISECOND
            first = max(chapter["start"] * tick, origin)
            last = chapter["end"] * tick if end is None else min(chapter["end"] * tick, end)
            if first < last:
                ticks = {
                    "start": round((first - origin) / tick),
                    "end": round((last - origin) / tick),
                }
                kept.append(chapter | ticks | {"id": len(kept) + 1})
        self._container.set_chapters(kept)


def fresh(metadata: Mapping[str, str]) -> dict[str, str]:
    """Without what describes the old file's encoding, and would be untrue of the new."""
    return {key: text for key, text in metadata.items() if not _STALE_KEY.match(key)}
