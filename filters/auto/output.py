"""Writes repairs from a canvas back into a picture's own type, and leaves the rest bit for bit."""

from typing import NamedTuple

import numpy as np

from ..jit import kernel
from ..parts.memory import borrow
from ..picture import Array, Plane
from ..threads import over_bands
from .canvas import LEVEL, MARGIN, Canvas, CanvasScale


class _Rule(NamedTuple):
    """How counts become values, and whether samples that are too dark or bright are replaced."""

    centre: np.float32
    step: np.float32
    peak: np.float32
    dark: bool
    bright: bool


def apply_repairs(
    plane: Plane,
    seen: Canvas,
    repaired: Canvas,
    scale: CanvasScale,
    peak: int,
    sides: tuple[bool, bool],
) -> tuple[Plane, Array]:
    """Copy `plane` with the samples that differ between the canvases replaced, and their mask.

    `sides` says whether samples that are too dark, and too bright, may be replaced.
    """
    result = borrow(plane.nbytes).view(plane.dtype).reshape(plane.shape)
    mask = borrow(plane.size).reshape(plane.shape)
    if seen is repaired:
        result[:], mask[:] = plane, 0
    else:
        centre, step, top = np.array([scale.centre + 0.5, scale.level / LEVEL, peak], np.float32)
        rule = _Rule(centre, step, top, *sides)
        over_bands(_apply, seen.height, plane, seen.data, repaired.data, rule, result, mask)
    return result, mask.view(np.bool_)


@kernel
def _apply(
    plane: Plane,
    seen: Array,
    repaired: Array,
    rule: _Rule,
    result: Plane,
    mask: Array,
    top: int,
    bottom: int,
) -> None:
    zero, (centre, step, peak, dark, bright) = np.float32(0), rule
    for y in range(top, bottom):
        source, target, marks = plane[y], result[y], mask[y]
        before, after = seen[MARGIN + y, MARGIN:], repaired[MARGIN + y, MARGIN:]
        for x in range(len(source)):
            value, kept = np.float32(after[x]) * step + centre, np.int32(source[x])
            value = value if value > zero else zero
            repair = (dark & (after[x] > before[x])) | (bright & (after[x] < before[x]))
            target[x] = np.int32(value if value < peak else peak) if repair else kept
        for x in range(len(source)):
            marks[x] = target[x] != source[x]
