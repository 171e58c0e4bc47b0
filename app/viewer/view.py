"""How the user has chosen to look at the picture."""

from dataclasses import dataclass, field, replace
from enum import Enum

from ..playback.display_frame import DisplayFrame, Pane
from .render.framing import Framing, Viewport, arrange
from .render.orientation import Orientation


class Mode(Enum):
    SIDE_BY_SIDE = "side-by-side"
    WIPE = "wipe"
    FLIP = "flip"
    ALONE = "alone"
    REMOVED = "removed"


@dataclass(frozen=True)
class View:
    mode: Mode = Mode.SIDE_BY_SIDE
    alone: Pane = Pane.RESTORED
    flipped: bool = False
    """Whether a flip shows the first of the pair."""
    viewport: Viewport = field(default_factory=Viewport)
    mirror: bool = False
    stretch: bool = False

    def choosing(self, mode: Mode, shown: DisplayFrame | None) -> "View":
        """The view in `mode`. To choose a flip or one pane again moves on to the next pane."""
        if mode is self.mode is Mode.FLIP:
            return replace(self, flipped=not self.flipped)
        if mode is self.mode is Mode.ALONE and shown:
            panes = shown.side_by_side
            return replace(self, alone=panes[(panes.index(self.panes(shown)[0]) + 1) % len(panes)])
        return replace(self, mode=mode)

    def panes(self, shown: DisplayFrame) -> tuple[Pane, ...]:
        match self.mode:
            case Mode.SIDE_BY_SIDE:
                return shown.side_by_side
            case Mode.WIPE:
                return shown.pair
            case Mode.FLIP:
                return (shown.pair[not self.flipped],)
            case Mode.ALONE:
                return (self.alone if self.alone in shown.side_by_side else Pane.RESTORED,)
            case Mode.REMOVED:
                return (Pane.REMOVED,)


@dataclass(frozen=True)
class CanvasView:
    """A view on a canvas of some size, in device pixels."""

    view: View
    size: tuple[int, int]
    gap: int

    def framing(self, shown: DisplayFrame) -> Framing:
        cells = 1 if self.view.mode is Mode.WIPE else len(self.view.panes(shown))
        orientation = Orientation.of(shown.result.restored, self.view.mirror)
        return arrange(cells, self.size, self.gap, orientation, self.view.viewport)
