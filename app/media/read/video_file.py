"""A video or a single image that can be opened again and again, and so sought."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager, suppress
from fractions import Fraction
from functools import partial
from itertools import chain, islice
from pathlib import Path
from threading import Event

import av

from ...errors import DesaltError
from ...frame import Frame
from ..compat import fraction
from ..limits import check_header
from ..tracks import Packet
from .base import Source, SourceInfo
from .ending import Ending
from .promise import Amount, shortfall
from .reader import Decoded, Reader, open_container

_LARGEST_TO_MEASURE = 256 * 2**20  # bytes: counting a file's packets must not hold up opening it
_SEEK_MARGINS = (0, 1, 4, 16)  # seconds: a seek may land late, where the file has no index


class VideoFile(Source):
    def __init__(self, label: str, connect: Callable[[], Reader], path: Path | None = None) -> None:
        super().__init__()
        self._label, self._connect = label, connect
        self.files = [path] if path else []
        self._spliced = False  # its clock jumps, so that FFmpeg's own seek cannot be trusted
        with self._reader() as reader:
            self._size = path.stat().st_size if path else None
            self.tracks = reader.tracks()
            decoded = reader.read(Event(), False, lambda note: None)
            opening = [item for item in islice(decoded, 2) if isinstance(item, Decoded)]
            if not opening:
                raise reader.unreadable()
            first = opening[0]
            still = len(opening) == 1 and not self.tracks.audio
            self._stated_end = None if still else reader.stated_end()
            numbering = _finest_rate(reader)
            average = fraction(reader.stream.average_rate) or reader.rate
            steady = not reader.timed or abs(average / numbering - 1) < 0.001
            doubtful = self._stated_end is None or reader.jumpy
        end = first.time + first.duration if still else self._stated_end
        if doubtful and not still and self._size and self._size <= _LARGEST_TO_MEASURE:
            with self._reader() as scanner:
                end, self._spliced = scanner.measure(), scanner.spliced
        self.info = SourceInfo(
            label,
            first.raw.width,
            first.raw.height,
            reader.rate,
            start=first.time,
            duration=end - first.time if end and end > first.time else None,
            seekable=True,
            still=still,
            tick=reader.frame_tick,
            steady=steady,
            numbering=numbering,
        )

    @classmethod
    def at(cls, path: Path, label: str | None = None) -> "VideoFile":
        label = label or str(path)
        return cls(label, partial(read_file, path, label), path)

    def seeks_exactly(self) -> bool:
        with self._reader() as scanner:
            if scanner.jumpy and not self._spliced:
                scanner.measure()
                self._spliced = scanner.spliced
            return scanner.timed and not self._spliced

    def packets(self, start: Fraction) -> Generator[Packet, None, None]:
        """The other tracks from about `start`, or earlier, with no frame decoded."""
        with self._reader() as reader:
            if start - 1 > self.info.start and reader.timed and not self._spliced:
                with suppress(av.FFmpegError):
                    reader.seek(start - 1)
            yield from reader.other_tracks()

    def _read(
        self, start: Fraction | None, with_tracks: bool, stop: Event
    ) -> Iterator[Frame | Packet]:
        for item in self._from(start, with_tracks, stop):
            if isinstance(item, Decoded):
                yield item.frame(self.info.index_at(item.time))
            else:
                yield item

    def _from(
        self, start: Fraction | None, with_tracks: bool, stop: Event
    ) -> Iterator[Decoded | Packet]:
        start = self.info.start if start is None else start
        for margin in _SEEK_MARGINS:
            if start - margin <= self.info.start or self._spliced:
                break
            with self._reader() as reader:
                if not reader.timed:
                    break
                try:
                    reader.seek(start - margin)
                except av.FFmpegError:
                    break
                damage: list[str] = []
                items = reader.read(stop, with_tracks, damage.append)
                head = _through_first_frame(items)
                first = head[-1] if head else None
                if isinstance(first, Decoded) and first.raw.key_frame and first.time <= start:
                    damage.clear()  # frames that lack their references are usual after a seek
                    for item in _skip_to(start, chain(head, items)):
                        while damage:
                            self.note(damage.pop())
                        yield item
                    self._finish(reader, stop)
                    return
        with self._reader() as reader:
            items = reader.read(stop, with_tracks, self.note)
            yield from _skip_to(start, items) if start > self.info.start else items
            self._finish(reader, stop)

    def _finish(self, reader: Reader, stop: Event) -> None:
        self._spliced |= reader.spliced
        if stop.is_set():
            return
        try:
            ending = Ending.of_file(self.files[0]) if self.files else None
        except OSError:  # it was moved while it was open
            ending = None
        promised = Amount(end=self._stated_end, size=self._size)
        if note := shortfall(self._label, promised, reader.arrived(ending), reader.rate):
            self.note(note)

    @contextmanager
    def _reader(self) -> Iterator[Reader]:
        with closing(self._connect()) as reader:
            try:
                yield reader
            except av.FFmpegError as error:
                raise DesaltError(f"cannot read {self._label}: {error.strerror}") from None


def read_file(path: Path, label: str, promptly: bool = False) -> Reader:
    try:
        check_header(path, label)
        # The prefix and the option keep FFmpeg from reading a colon or a % in the name.
        return Reader(
            open_container(f"file:{path}", options={"pattern_type": "none"}), label, promptly
        )
    except OSError as error:
        raise DesaltError(f"cannot read {label}: {error.strerror}") from None
    except av.FFmpegError:
        state = (
            "empty" if path.stat().st_size == 0 else "damaged, cut short, or not a video or image"
        )
        raise DesaltError(f"cannot read {label}: it is {state}") from None


def _finest_rate(reader: Reader) -> Fraction:
    """A rate that gives each frame a number of its own, even where the true rate varies."""
    finest = fraction(reader.stream.base_rate)
    return finest if finest and reader.timed and finest > 2 * reader.rate else reader.rate


def _through_first_frame(items: Iterator[Decoded | Packet]) -> list[Decoded | Packet]:
    head = []
    for item in items:
        head.append(item)
        if isinstance(item, Decoded):
            break
    return head


def _skip_to(start: Fraction, items: Iterator[Decoded | Packet]) -> Iterator[Decoded | Packet]:
    """Begin with the last frame that is not after `start`, and the sound that goes with it."""
    shown: Decoded | None = None
    packets: list[Packet] = []
    for item in items:
        if isinstance(item, Packet):
            packets.append(item)
        elif item.time <= start:
            shown = item
            packets = [p for p in packets if p.time is None or p.time + p.duration >= item.time]
        else:
            items = chain([item], items)
            break
    yield from chain([shown] if shown else [], packets, items)
