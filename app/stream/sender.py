"""A virtual camera or a stream as the output of a job."""

from time import perf_counter, sleep

from ..frame import Frame
from ..media.read.base import Source
from ..media.read.video_file import VideoFile
from ..media.send.sink import FASTEST
from ..media.soundtrack import FileSoundtrack, Soundtrack
from ..media.tracks import Item
from ..media.write.output import Output
from .broadcast import Broadcast


class Sender(Output):
    """A broadcast as the output of a job. It holds a file to its own pace."""

    def __init__(self, broadcast: Broadcast, source: Source) -> None:
        super().__init__()
        self._broadcast, self.notes, self._live = broadcast, broadcast.notes, source.info.live
        self._tracks = source.tracks
        self._can_wait = not self._live and source.info.rate <= FASTEST
        self._track = min(source.tracks.audio, default=None)
        self._soundtrack = None if self._track is None else Soundtrack()
        if isinstance(source, VideoFile) and self._track is not None:
            # A file's own sound may lie well behind its pictures, so it is read apart.
            self._soundtrack, self._track = FileSoundtrack(source.packets, self._track), None
        self._origin: float | None = None

    @classmethod
    def of(cls, target: str, source: Source, quality: int | None = None) -> "Sender":
        return cls(Broadcast(target, source.info.rate, quality), source)

    @property
    def dropped(self) -> int:
        return self._broadcast.dropped

    def add(self, item: Item) -> None:
        broadcast = self._broadcast
        if not isinstance(item, Frame):
            if self._soundtrack and item.track == self._track:
                item.raw.stream = self._tracks.streams[item.track]  # the source's may have closed
                self._soundtrack.decode(item)
            return
        sleep(max(self._due(item) - perf_counter(), 0))
        if self._can_wait:
            broadcast.wait_for_room()
        broadcast.offer(item, self._soundtrack)
        broadcast.settled.wait()
        if broadcast.failure:
            raise broadcast.failure
        self._origin = perf_counter() - float(item.time) if self._origin is None else self._origin
        self.frames += 1

    def finish(self) -> None:
        self._broadcast.close()
        if self._soundtrack:
            self._soundtrack.close()

    def abandon(self) -> None:
        self.finish()

    def _due(self, frame: Frame) -> float:
        if self._live or self._origin is None:
            return frame.arrived
        # After a delay a file goes on from where it is: a burst would only be dropped.
        self._origin = max(self._origin, perf_counter() - float(frame.time + frame.duration / 2))
        return self._origin + float(frame.time)
