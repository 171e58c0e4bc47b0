"""Writes a video file, or video to standard output."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
from desalt.filters import threads

from ...errors import DesaltError
from ...frame import Frame
from ..compat import ANY_METADATA
from ..matroska import state_shape
from ..pixels.graph import with_palette
from ..read.base import SourceInfo
from ..tracks import Packet, Tracks
from .audit import not_kept
from .conform import Conformer
from .encoders import HEVC, Encoding
from .formats import AVI, GIF, MKV, MOV, MP4, format_of
from .output import Output
from .pieces import Encoded, count_in
from .record import with_record
from .remuxer import Remuxer, Span, fresh
from .target import Target, cannot_write, sync

_MOST_ENCODER_THREADS = 4  # each holds frames of its own
_SETTLING = Fraction(
    3, 2
)  # seconds: the muxer holds half a second to interleave, and half to write
_NOTICEABLE = Fraction(1, 200)  # seconds
_MILLISECOND = Fraction(1, 1000)


@dataclass(frozen=True)
class Content:
    """What is to be written, beside the frames themselves."""

    info: SourceInfo
    tracks: Tracks = field(default_factory=Tracks)
    trimmed: bool = False
    """The start is cut off, so the output begins at 0 with the first frame."""
    end: Fraction | None = None
    model: Frame | None = None
    """The frame that decides the size and the encoder, if that is not the first to come."""


class VideoOutput(Output):
    """A video file, or video on standard output.

    The file is written in pieces that each play, so that a crash or a full disk costs little.
    """

    def __init__(
        self,
        path: Path | None,
        encoding: Encoding,
        content: Content,
        overwrite: bool = False,
        inputs: Iterable[Path] = (),
    ) -> None:
        """`path` is None for standard output."""
        super().__init__()
        self._format = format_of(path, encoding)
        if path is None and not encoding.codec:  # the next program will do the compressing
            encoding = replace(encoding, lossless=True, quality=None)
        if encoding.live and self._format in (MP4, MOV):  # it must be in fragments
            content = replace(content, tracks=content.tracks.with_only_audio())
        self._path, self._encoding, self._content = path, encoding, content
        self._target = Target(path, overwrite, inputs, encoding.live) if path else None
        self.working = self._target.working if self._target else None
        self._failed = self._closed = self._encoding_began = False
        self._unsettled: deque[Fraction] = deque()
        """The times of the frames that the muxer may still hold."""
        self._early: list[Packet] = []
        self._container: av.container.OutputContainer | None = None
        self._held: av.Packet[Any] | None = None
        self._stamp: int | None = None
        self._moved = Fraction(0)

    @property
    def bytes(self) -> int:
        for path in (self._target.working, self._target.path) if self._target else ():
            with suppress(OSError):
                return path.stat().st_size
        return 0

    @property
    def settled(self) -> int:
        return self.frames - len(self._unsettled)

    def add(self, item: Frame | Encoded | Packet) -> None:
        with self._explained():
            if isinstance(item, Packet):
                self._remuxer.remux(item) if self._container else self._early.append(item)
                return
            if self._container is None:
                self._open(item)
            if self._target:
                self._target.check()
            if isinstance(item, Frame):
                self._encode(item)
            else:
                self._copy(item)

    def sync(self) -> None:
        if self.working:
            with self._explained():
                sync(self.working)

    def close(self) -> None:
        if self._container is None or self._closed:
            return
        self._closed = True
        with self._explained(), self._container:
            if self._stamp is None:  # it failed as it opened
                return
            if self._encoding_began:
                self._mux(self._stream.encode(None))
            self._release()
            self._remuxer.flush()
        del self._stream  # the encoder's memory, before the audit takes some
        self._unsettled.clear()
        aspect = self._conform.properties.pixel_aspect
        if self.working and self._format.muxer == MKV.muxer and aspect != 1:
            with self._explained():  # PyAV cannot tell the muxer
                state_shape(self.working, aspect * Fraction(*self._conform.size))

    def finish(self) -> None:
        if self._container is None:
            raise DesaltError(f"there was no frame to write to {self._path or 'standard output'}")
        self.close()
        if self._moved > _NOTICEABLE:
            moved = round(self._moved / _MILLISECOND)
            self.note(f"{self._format.title} has a coarse clock: frames moved up to {moved} ms")
        if self._target:
            self._target.check()
            is_yuv = self._conform.choice.layout.colour == "yuv"
            if (lost := not_kept(self._target.working, self._conform.properties, is_yuv)) is None:
                raise DesaltError(f"{self._path} could not be read back after writing")
            if lost:
                self.note(f"not kept in {self._format.title}: {', '.join(lost)}")
            with self._explained():
                self._target.publish()

    def abandon(self) -> Path | None:
        with suppress(DesaltError):
            if self._container and self._failed:
                with self._explained():
                    self._container.close()
            else:
                self.close()
        if self._target is None:
            return None
        if self._failed or not self._target.working.exists():
            self.frames = count_in(self._target.working)
            self._unsettled.clear()
        if self.frames:
            return self._target.working
        self._target.discard()
        return None

    def _open(self, first: Frame | Encoded) -> None:
        format, content, info = self._format, self._content, self._content.info
        model = content.model or first
        assert isinstance(model, Frame)
        tracks = content.tracks
        if content.trimmed and (code := tracks.timecode(info.rate)):
            tracks = tracks.with_timecode(code.after(round((first.time - info.start) * info.rate)))
        tracks = replace(
            tracks, metadata=with_record(tracks.metadata, self._encoding.record, format)
        )
        self._content = replace(content, tracks=tracks)
        self._conform = Conformer(model, format, self._encoding, self.note)
        self._span = Span(self._origin(first.time), content.trimmed, content.end)
        name = f"file:{self._target.working}" if self._target else "pipe:1"
        self._container = av.open(
            name, "w", format.muxer, container_options=self._muxer_options(), **ANY_METADATA
        )
        self._add_video(self._container)
        self._remuxer = Remuxer(
            self._container,
            format,
            tracks,
            self._span,
            self._early,
            self._encoding.lossless,
            self.note,
        )
        self._container.start_encoding()
        while self._early:
            self._remuxer.remux(self._early.pop(0))

    def _add_video(self, container: av.container.OutputContainer) -> None:
        info, encoder, properties = (
            self._content.info,
            self._conform.choice.encoder,
            self._conform.properties,
        )
        self._tick = self._choose_tick()
        stream = container.add_stream(encoder.library, info.rate, time_base=self._tick)
        assert isinstance(stream, av.VideoStream)
        context = stream.codec_context
        self._conform.configure(context, self._encoding)
        context.thread_type = "SLICE" if self._encoding.live else "AUTO"
        context.thread_count = min(threads.count(), _MOST_ENCODER_THREADS)
        # With reordered frames a stopped file could not be cut after any frame. They would also
        # cost the last frame of some MP4s, and their times in AVI.
        context.max_b_frames = 0
        if encoder is HEVC and self._format in (MP4, MOV):
            context.codec_tag = "hvc1"  # the only kind that Apple's players open
        if properties.quarter_turns or properties.mirrored:
            stream.set_display_rotation(90 * properties.quarter_turns, hflip=properties.mirrored)
        stream.metadata.update(fresh(self._content.tracks.video_metadata))
        self._stream = stream

    def _origin(self, first: Fraction) -> Fraction:
        content = self._content
        if content.trimmed or not self._format.audio:
            return first
        if self._format.late_start and not content.tracks.arbitrary_clock and first >= 0:
            return Fraction(0)
        if not self._format.late_start:
            return first
        heard = (p.time for p in self._early if p.track in content.tracks.audio)
        return min([first, *(time for time in heard if time is not None)])

    def _choose_tick(self) -> Fraction:
        info = self._content.info
        if self._format is GIF:
            return Fraction(1, 100)
        if self._format is AVI:  # which stores an empty frame for each tick without one
            step = max((1 / info.rate).limit_denominator(65_535), _MILLISECOND)  # FFmpeg's least
            return step if info.steady else min(step, Fraction(1, 600))
        if self._encoding.codec == "mpeg4" and info.tick.denominator > 65_535:
            return Fraction(1, 60_000)
        return info.tick

    def _muxer_options(self) -> dict[str, str]:
        options = {**self._format.options, "flush_packets": "1", "max_interleave_delta": "500000"}
        if self._format in (MP4, MOV):
            tracks, flags = self._content.tracks, ["write_colr"]
            if tracks.only_audio:  # FFmpeg mishandles the rest in fragments, and may even abort
                flags += ["hybrid_fragmented", "delay_moov"]
                options["frag_duration"] = "500000"
            # Phones' own keys need this, but it hides the ordinary ones from some players.
            if any("." in key for key in tracks.metadata):
                flags.append("use_metadata_tags")
            options["movflags"] = "+".join(flags)
        return options

    def _ticks(self, item: Frame | Encoded) -> tuple[int, int]:
        """The next frame's time and duration in the output."""
        time = item.time - self._span.origin
        stamp = round(time / self._tick)
        if self._stamp is not None:
            stamp = max(stamp, self._stamp + 1)
        self._stamp, self._moved = stamp, max(self._moved, abs(stamp * self._tick - time))
        return stamp, max(1, round(item.duration / self._tick))

    def _encode(self, frame: Frame) -> None:
        conformed = self._conform(frame)
        if self._format is GIF:
            conformed = with_palette(conformed)
        (conformed.pts, conformed.duration), conformed.time_base = self._ticks(frame), self._tick
        self._encoding_began = True
        self._mux(self._stream.encode(conformed))

    def _copy(self, frame: Encoded) -> None:
        packet = frame.packet
        packet.stream, packet.time_base = self._stream, self._tick
        packet.pts, packet.duration = self._ticks(frame)
        packet.dts = packet.pts
        self._mux([packet])

    def _mux(self, packets: "Iterable[av.Packet[Any]]") -> None:
        """One packet is held back, to last until the next: where an MP4 fragment ends on a packet
        that lasts longer, the muxer throws the next one's time away."""
        for packet in packets:
            if self._held and self._format in (MP4, MOV):
                self._held.duration = (packet.dts or 0) - (self._held.dts or 0)
            self._release()
            self._held = packet

    def _release(self) -> None:
        held, self._held = self._held, None
        if held and self._container:
            time = (held.pts or 0) * self._tick
            self._container.mux(held)
            self.frames += 1
            self._unsettled.append(time)
            while len(self._unsettled) > 2 and self._unsettled[2] < time - _SETTLING:
                self._unsettled.popleft()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (av.FFmpegError, OSError) as error:
            self._failed = True
            raise cannot_write(self._path, error) from None
