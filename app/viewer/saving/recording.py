"""Feeds what is played to a recorder."""

from ...playback.display_frame import DisplayFrame
from ...stream.recorder import Recorder
from ..render.images import Images
from ..render.strip import Captioner, strip


class Recording:
    """Frames keep the source's own spacing, across any that were dropped.

    A pause or a seek leaves no gap. The first frame is the chosen filter's.
    """

    def __init__(
        self, recorder: Recorder, panes: bool, caption: Captioner | None, from_generation: int
    ) -> None:
        self.recorder, self._caption = recorder, caption
        self.efforts: set[str] = set()
        self.unready = 0
        """A live source cannot wait for a later compile, so these frames are a median's."""
        self._images = Images() if panes else None
        self._from_generation = from_generation
        self._run: int | None = None

    def take(self, shown: DisplayFrame) -> None:
        """Called on the player's thread."""
        early = shown.generation < self._from_generation or (not shown.ready and self._run is None)
        if shown.pace is None or early:
            return
        frame = shown.result.restored
        self.unready += not shown.ready
        if effort := shown.sides[0].settings.effort:
            self.efforts.add(effort)
        if self._images:
            frame = strip(shown, self._images, shown.three_panes, self._caption)
        self.recorder.add(frame, after_pause=shown.pace.run != self._run)
        self._run = shown.pace.run
