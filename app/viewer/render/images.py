"""Turns a display frame's panes into 8-bit RGB planes at full size, all with the same contrast."""

import cv2
import numpy as np
from desalt.filters.picture import Array

from ...frame import Frame
from ...media.pixels.convert import Levels, display_levels, is_hdr, to_display, to_rgb
from ...media.pixels.planes import BT2020
from ...playback.display_frame import DisplayFrame, Pane
from .shrink import Planes

_SMOOTHING = 0.15
_FAINT_MADE_BRIGHT = np.round(255 * np.sqrt(np.linspace(0, 1, 256))).astype(np.uint8)


def brighten(removed: Array) -> Array:
    """Lift small differences, and single pixels that shrinking has dimmed, into sight."""
    return cv2.LUT(removed, _FAINT_MADE_BRIGHT)


class Images:
    """The latest frame's images, kept so that zooming a paused frame converts nothing."""

    def __init__(self) -> None:
        self.levels: Levels | None = None
        """The samples shown as black and white, if they are not the ends of the range."""
        self._shown: DisplayFrame | None = None
        self._stretch = False
        self._span: tuple[float, float] | None = None
        self._made: dict[Pane, Planes] = {}

    def load(self, shown: DisplayFrame, stretch: bool = False) -> None:
        """With `stretch`, ordinary video too is spread over the screen's whole range."""
        if shown is self._shown and stretch == self._stretch:
            return
        self._shown, self._stretch, self._made = shown, stretch, {}
        cleanest = self._frame(Pane.ORIGINAL if shown.has_original else Pane.RESTORED)
        low, high = display_levels(cleanest, always=stretch)
        if (low, high) == (0, cleanest.picture.peak):
            self._span = self.levels = None
            return
        # Levels glide, or the picture would flicker; but they jump where the scene does.
        old_low, old_high = self._span or (low, high)
        jumped = abs(low - old_low) + abs(high - old_high) > (high - low) / 2
        share = 1 if jumped or shown.pace is None else _SMOOTHING
        self._span = old_low + share * (low - old_low), old_high + share * (high - old_high)
        black = round(self._span[0])
        self.levels = black, max(round(self._span[1]), black + 1)

    def of(self, pane: Pane) -> Planes:
        """A pane as stored: neither turned nor mirrored. `REMOVED` still needs `brighten`."""
        if pane not in self._made:
            self._made[pane] = self._make(pane)
        return self._made[pane]

    def _make(self, pane: Pane) -> Planes:
        if pane is Pane.REMOVED:
            return tuple(map(cv2.absdiff, self.of(Pane.INPUT), self.of(Pane.RESTORED)))
        frame = self._frame(pane)
        picture, properties = frame.picture, frame.properties
        mapped = self.levels or is_hdr(properties) or properties.primaries == BT2020
        if picture.peak == 255 and picture.colour != "yuv" and not mapped:
            return picture.planes * (3 // len(picture.planes))
        return tuple(cv2.split(to_display(frame, self.levels or (0, picture.peak))))

    def _frame(self, pane: Pane) -> Frame:
        assert self._shown is not None
        frame = self._shown.frame(pane)
        return to_rgb(frame) if self._stretch else frame
