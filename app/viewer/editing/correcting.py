"""What the Keep and Mend tools do to the frame on show."""

from dataclasses import replace
from fractions import Fraction

import cv2
import numpy as np

from ...edits.corrections import Keep, Mend, Pixel, in_frame
from ...playback.display_frame import DisplayFrame
from ..render.outlines import repaired_pixels
from ..state import State
from ..state_parts import Scope, Tool
from ..store import Store
from . import history

_MARGIN = 2  # pixels round a repair: parts of it that lie so near each other are one


def choose_tool(store: Store, tool: Tool) -> None:
    """Take a tool, or put it down. A correction is made on a paused frame."""
    taken = None if store.state.editing.tool is tool else tool
    pauses = taken in (Tool.KEEP, Tool.MEND)
    store.set(tool=taken, sketch=None, playing=store.state.playing and not pauses)


def keep_repair(store: Store, shown: DisplayFrame, pixel: Pixel, reach: int = 0) -> None:
    """Undo the repair within `reach` of a pixel. In a kept region, give that region up."""
    if remove(store, shown, pixel, Keep):
        return
    side = 2 * _MARGIN + 1
    grown = cv2.dilate(
        repaired_pixels(shown.result).view(np.uint8), np.ones((side, side), np.uint8)
    )
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(grown)
    corner = np.maximum(np.subtract(pixel[::-1], reach), 0)
    near = np.argwhere(labels[corner[0] : pixel[1] + reach + 1, corner[1] : pixel[0] + reach + 1])
    if not len(near):
        store.tell("Nothing was repaired there. Drag to draw a region to keep.")
        return
    nearest = corner + near[np.square(corner + near - pixel[::-1]).sum(axis=1).argmin()]
    x, y, width, height = boxes[labels[tuple(nearest)], :4].tolist()
    _add(store, Keep(*_frames(store.state, shown), x, y, width, height))


def remove(
    store: Store, shown: DisplayFrame, pixel: Pixel, kind: type[Keep | Mend] | None = None
) -> bool:
    """Remove the latest correction at a pixel of this frame, if there is one."""
    frame, corrections = shown.result.original, store.state.settings.corrections
    for each in reversed(in_frame(corrections, frame.index)):
        is_there = each.mask(frame.picture.height, frame.picture.width)[pixel[::-1]]
        if is_there and isinstance(each, kind or object):
            history.change(store, corrections=tuple(c for c in corrections if c is not each))
            return True
    return False


def sketch_region(store: Store, shown: DisplayFrame, start: Pixel, end: Pixel) -> None:
    (x, right), (y, bottom) = map(sorted, zip(start, end, strict=True))
    store.set(sketch=Keep(*_frames(store.state, shown), x, y, right - x + 1, bottom - y + 1))


def sketch_stroke(store: Store, shown: DisplayFrame, pixel: Pixel) -> None:
    editing = store.state.editing
    if not isinstance(stroke := editing.sketch, Mend):
        store.set(sketch=Mend(shown.result.original.index, editing.brush, (pixel,)), playing=False)
    elif pixel != stroke.points[-1]:
        store.set(sketch=replace(stroke, points=(*stroke.points, pixel)))


def commit_sketch(store: Store) -> None:
    if sketch := store.state.editing.sketch:
        store.set(sketch=None)
        _add(store, sketch)


def _add(store: Store, correction: Keep | Mend) -> None:
    history.change(store, corrections=(*store.state.settings.corrections, correction))
    if (shown := store.state.shown) and not correction.covers(shown.result.original.index):
        store.tell("It is kept from the in point to the out point, and this frame is outside them.")


def _frames(state: State, shown: DisplayFrame) -> tuple[int, int | None]:
    """The first and last frames that the scope means."""
    assert state.source
    info, scope = state.source.info, state.editing.scope
    if scope is Scope.FRAME:
        return shown.result.original.index, shown.result.original.index
    if scope is Scope.CLIP:
        return 0, None
    first = info.index_at(info.start + (state.in_point or Fraction(0)))
    if state.out_point is None:
        return first, None
    return first, max(info.index_at(info.start + state.out_point) - 1, first)
