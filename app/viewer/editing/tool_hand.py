"""Turns a press, a drag and a release into what the tool in hand does."""

from ...edits.corrections import Pixel
from ..damage import defects
from ..display import Display
from ..state_parts import Tool
from ..store import Store
from . import correcting


class ToolHand:
    """Places are stored pixels. None is one outside the picture."""

    def __init__(self, store: Store, display: Display) -> None:
        self._store, self._display = store, display
        self._start: Pixel | None = None
        self._stroke: defects.Stroke | None = None

    def press(self, pixel: Pixel | None, erases: bool) -> bool:
        """True if the tool takes the drag that may follow, which else pans."""
        editing, shown = self._store.state.editing, self._display.latest
        self._start = None if erases else pixel
        self._stroke = defects.Stroke(self._store, erases) if editing.tool is Tool.BRUSH else None
        if editing.corrects and erases and pixel and shown:
            correcting.remove(self._store, shown, pixel)
        return editing.corrects or self._stroke is not None

    def move(self, pixel: Pixel | None, inside: bool, is_far: bool) -> None:
        """`pixel` is the nearest in the pane where the drag began, which it may not be `inside`."""
        store, editing, shown = self._store, self._store.state.editing, self._display.latest
        if self._stroke:
            self._stroke.move_to(pixel if inside else None)
        elif shown and pixel and self._start:
            if editing.tool is Tool.MEND and inside:
                correcting.sketch_stroke(store, shown, pixel)
            elif editing.tool is Tool.KEEP and (is_far or editing.sketch):
                correcting.sketch_region(store, shown, self._start, pixel)

    def release(self, pixel: Pixel | None, reach: int) -> None:
        """A click finds what lies within `reach`."""
        store, editing, shown = self._store, self._store.state.editing, self._display.latest
        if editing.sketch:
            correcting.commit_sketch(store)
        elif pixel and self._start and editing.tool is Tool.MARK:
            defects.toggle(store, *pixel, reach=reach)
        elif pixel and self._start and shown and editing.tool is Tool.KEEP:
            correcting.keep_repair(store, shown, pixel, reach)
        self._start = self._stroke = None
