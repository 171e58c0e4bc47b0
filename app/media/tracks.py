"""What a source holds beside its picture: sound, subtitles, chapters and metadata."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from io import BytesIO
from typing import Any

import av
from av.container import InputContainer
from av.stream import Disposition, Stream

from ..frame import Frame
from .compat import ANY_METADATA, fraction
from .timecode import Timecode


@dataclass(frozen=True, eq=False)
class Packet:
    """A packet of one of the other tracks. Its times are on the frames' clock."""

    track: int
    time: Fraction | None
    """None where it simply follows the packet before."""
    duration: Fraction
    raw: "av.Packet[Any]"


Item = Frame | Packet
"""What a source gives, and an output takes."""


@dataclass(frozen=True)
class Tracks:
    streams: dict[int, Stream] = field(default_factory=dict)
    """Sound, subtitles, cover art and attachments, by `Packet.track`."""
    starts: dict[int, Fraction] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    """In words, the tracks that no output can take."""
    chapters: list[Any] = field(default_factory=list)
    metadata: dict[str, str] = field(default_factory=dict)
    video_metadata: dict[str, str] = field(default_factory=dict)
    arbitrary_clock: bool = False
    """The first time means nothing, as in a broadcast, and is no late start to be kept."""
    uncoded: bool = False
    """The audio is plain samples of our own, to be encoded rather than copied."""

    @classmethod
    def of(cls, container: InputContainer, video: Stream, arbitrary_clock: bool) -> "Tracks":
        # Copies, since the writer needs them on its own thread, maybe after the container closes.
        shelf = av.open(BytesIO(), "w", format="null", **ANY_METADATA)
        streams, starts, left_out = {}, {}, []
        for stream in container.streams:
            if stream.index == video.index:
                continue
            if _can_be_carried(stream):
                copy = shelf.add_stream_from_template(stream, opaque=True)
                copy.metadata.update(stream.metadata)
                copy.disposition = stream.disposition
                streams[stream.index] = copy
                starts[stream.index] = (stream.start_time or 0) * (
                    fraction(stream.time_base) or Fraction(0)
                )
            elif not _is_bookkeeping(stream):
                left_out.append(describe(stream, stream.index))
        metadata = dict(container.metadata), dict(video.metadata)
        return cls(streams, starts, left_out, container.chapters(), *metadata, arbitrary_clock)

    @property
    def audio(self) -> set[int]:
        return {track for track, stream in self.streams.items() if stream.type == "audio"}

    @property
    def only_audio(self) -> bool:
        return self.audio == self.streams.keys() and not self.chapters

    def timecode(self, rate: Fraction) -> Timecode | None:
        """That of the first frame."""
        tags = {**self.metadata, **self.video_metadata}
        return Timecode.parse(next((tags[key] for key in tags if _is_timecode(key)), ""), rate)

    def with_timecode(self, code: Timecode) -> "Tracks":
        def renewed(tags: dict[str, str]) -> dict[str, str]:
            return {key: str(code) if _is_timecode(key) else text for key, text in tags.items()}

        return replace(
            self, metadata=renewed(self.metadata), video_metadata=renewed(self.video_metadata)
        )

    def with_only_audio(self) -> "Tracks":
        others = self.streams.keys() - self.audio
        return replace(
            self,
            streams={track: self.streams[track] for track in sorted(self.audio)},
            left_out=self.left_out + [describe(self.streams[track], track) for track in others],
            chapters=[],
        )


def is_cover(stream: Stream) -> bool:
    return bool(stream.disposition & Disposition.attached_pic)


def describe(stream: Stream, track: int) -> str:
    if is_cover(stream):
        return "the cover picture"
    kind = {"audio": "sound", "video": "picture"}.get(stream.type, stream.type)
    codec = f" ({stream.codec_context.codec.canonical_name})" if stream.codec_context else ""
    return f"{kind} track {track}{codec}"


def _is_timecode(key: str) -> bool:
    return key.lower() == "timecode"


def _can_be_carried(stream: Stream) -> bool:
    if stream.type == "attachment":
        return True
    if stream.codec_context is None:
        return False
    if isinstance(stream, av.AudioStream):
        return stream.codec_context.sample_rate > 0  # a broadcast may list a track and not send it
    return stream.type == "subtitle" or is_cover(stream)


def _is_bookkeeping(stream: Stream) -> bool:
    """Whether it only backs the chapters or the timecode, which the writer makes anew."""
    name = stream.name if stream.type == "data" else None
    return "timecode" in stream.metadata or name in ("bin_data", "dvd_nav_packet")
