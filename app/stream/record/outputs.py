"""An export's output together with its masks and its log."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from desalt.filters.picture import Array

from ...frame import Frame
from ...media.read.base import Source
from ...media.tracks import Item, Tracks
from ...media.write.encoders import Encoding
from ...media.write.output import Output
from ...media.write.video_output import Content, VideoOutput
from ..destination import Task, open_output
from .finding import Cleaned, Finding
from .log import FrameLog
from .masks import mask_frame, mask_of


class Outputs(Output):
    """The `main` output gets its name last, so that the others are whole wherever it is."""

    def __init__(
        self, task: Task, source: Source, content: Content, encoding: Encoding, overwrite: bool
    ) -> None:
        super().__init__()
        self._model = content.model
        self._masks: Output | None = None
        self._log: FrameLog | None = None
        with ExitStack() as undoing:
            self.main = open_output(task, source, content, encoding, overwrite)
            undoing.callback(self.abandon)
            if task.masks:
                exact = Encoding(lossless=True, live=encoding.live, record=encoding.record)
                bare = replace(content, tracks=_clock_of(content.tracks), model=None)
                masks = replace(task.masks, spared=task.spared)
                self._masks = open_output(masks, source, bare, exact, overwrite)
            if task.log:
                self._log = FrameLog(task.log, source, overwrite, [*source.files, *task.spared])
            undoing.pop_all()
        self.notes, self.working = self.main.notes, self.main.working

    @property
    def partials(self) -> list[Path]:
        """Where each is until it is finished, the main one first."""
        return [each.working for each in [self.main, *self._others()] if each.working]

    @property
    def settled(self) -> int:
        return self.main.settled

    @property
    def dropped(self) -> int:
        return self.main.dropped

    def add(self, item: Item) -> None:
        self.main.add(item)
        if isinstance(item, Cleaned):
            self._model = self._model or item.result.restored
            self.record(item.finding, mask_of(item.result) if self._masks else None)

    def record(self, finding: Finding, mask: Array | None) -> None:
        """Follow a frame that `main` has been given."""
        if self._masks and mask is not None and isinstance(self._model, Frame):
            one_size = isinstance(self._masks, VideoOutput)
            self._masks.add(mask_frame(mask, finding, self._model, one_size))
        if self._log:
            self._log.add(finding)
        self.frames += 1

    def sync(self) -> None:
        self.main.sync()

    def close(self) -> None:
        self.main.close()

    def finish(self) -> None:
        for each in self._others() if self.frames else ():
            each.finish()
        self.main.finish()

    def abandon(self) -> Path | None:
        kept = self.main.abandon()
        for each in self._others():
            each.abandon()
        return kept

    def _others(self) -> list[Output | FrameLog]:
        return [each for each in (self._masks, self._log) if each]


def _clock_of(tracks: Tracks) -> Tracks:
    return Tracks(arbitrary_clock=tracks.arbitrary_clock)
