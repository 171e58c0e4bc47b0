"""What is to be made, and the making of some of its segments into a piece, here or in a worker."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from pathlib import Path
from secrets import token_hex

from ...frame import Frame
from ...media.read.base import Source
from ...media.write.encoders import Encoding
from ...media.write.formats import GIF, format_of
from ...media.write.image_output import ImageFolder, Naming
from ...media.write.output import Output
from ...media.write.video_output import Content, VideoOutput
from ..colour import quick_rgb
from ..destination import Task, naming_of
from ..pipeline import Controls, Pipeline, too_short
from ..report import Tally
from ..segments import Part
from ..settings import Settings
from . import spool
from .journal import Journal, Keeping
from .receipt import Receipt


class Storage(Enum):
    """How a segment's frames wait for the join."""

    VIDEO = auto()
    """Encoded, in the output's own format."""
    IMAGES = auto()
    """As the finished images, where each frame has a file."""
    REPAIRS = auto()
    """As their differences from the source, for a stack or a GIF: the join writes the file."""


@dataclass(frozen=True)
class Work:
    task: Task
    source: Source
    settings: Settings
    encoding: Encoding
    part: Part

    @cached_property
    def naming(self) -> Naming | None:
        return naming_of(self.task, self.source, self.content, self.encoding)

    @cached_property
    def storage(self) -> Storage:
        if self.naming:
            info = self.source.info
            has_stacks = (info.start + (info.duration or 0)) * info.rate > len(self.source.files)
            has_stacks |= len(self.source.files) != len(set(self.naming.known))
            return Storage.REPAIRS if has_stacks and not self.naming.numbered else Storage.IMAGES
        format = format_of(self.task.output, self.encoding)
        return Storage.VIDEO if format.muxer and format is not GIF else Storage.REPAIRS

    @property
    def spools(self) -> tuple[str, ...]:
        repairs = (spool.REPAIRS,) * (self.storage is Storage.REPAIRS)
        return repairs + (spool.MASKS,) * bool(self.task.masks)

    @property
    def content(self) -> Content:
        source, part = self.source, self.part
        return Content(source.info, source.tracks, part.start > part.origin, part.end)

    @cached_property
    def model(self) -> Frame:
        """The first frame as the filter gives it, but for its samples."""
        with closing(self.source.frames(self.part.start)) as frames:
            first = next(filter(self.part.wants, frames), None)
        if first is None or (self.part.end is not None and first.time >= self.part.end):
            raise too_short(self.source)
        return self.unfiltered(first)

    def unfiltered(self, frame: Frame) -> Frame:
        """In the layout that the filter gets it in."""
        return quick_rgb(frame) if self.settings.noises else frame

    def clean(
        self,
        first: int,
        last: int | None,
        folder: Path,
        commit: Callable[[Receipt], None],
        tally: Tally,
        controls: Controls,
    ) -> None:
        """Clean these segments into a new piece in `folder`."""
        part, piece = replace(self.part, first=first, last=last), self._piece(folder, first)
        if piece:
            tally.listen(piece.notes)
        journal = Journal(piece, part, Keeping(folder, self.spools, commit, tally.heard))
        Pipeline(self.source, part, self.settings, journal, tally, controls).watch()

    def _piece(self, folder: Path, first: int) -> Output | None:
        assert self.task.output
        place = folder / f"{first:06}-{token_hex(4)}"
        if self.storage is Storage.VIDEO:
            content = Content(self.source.info, trimmed=True, model=self.model)
            return VideoOutput(place.with_suffix(self.task.output.suffix), self.encoding, content)
        if self.storage is Storage.IMAGES and self.naming:
            return ImageFolder(place, replace(self.naming, known=()), self.encoding)
        return None
