"""What the grain network is shown of a frame, and what its answer means."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...jit import kernel
from ...picture import Array
from ..analysis.alignment import Aligner
from ..network.cells import CellLayout, Three, deal, three
from ..network.coding import ZERO
from ..network.smoothing import box_mean, sheet
from ..network.tiles import Tile
from ..yuv import Planes

_QUARTERS = (0, 0, 1, 1) * 2 + (2, 2, 3, 3) * 2
CELLS = CellLayout(4, candidates=3, extras=4, groups=(*_QUARTERS, *[4] * 4, *[5] * 4), correction=4)
"""The candidates: the past, and two blurs."""
NOTED = 3
"""The notes that are kept for the next frame: the logarithms of the noise's power in squared
levels, before and after, and one of the network's own choosing."""
NOTE_SIDE = 2 * CELLS.side
LEAST_POWER = 0.1
"""It is added to a power before the logarithm is taken."""

_FLAG, _BLURS = 64, (3, 7)


@dataclass(frozen=True)
class Past:
    """The last output, which makes the network recurrent."""

    planes: Planes
    notes: Array
    """Bytes, as (rows, columns, NOTED)."""


def moved(past: Past, now: Planes, aligner: Aligner) -> Past | None:
    """The past, laid onto this frame. None across a cut or a flash."""
    alignment = aligner.align(now[0], past.planes)
    if alignment is None:
        return None
    rows, columns = past.notes.shape[:2]
    flow = cv2.resize(alignment.vectors / NOTE_SIDE, (columns, rows))
    down, across = np.ogrid[:rows, :columns]
    places = (flow[..., 1] + across).astype(np.float32), (flow[..., 0] + down).astype(np.float32)
    notes = cv2.remap(past.notes, *places, cv2.INTER_NEAREST, borderMode=cv2.BORDER_REPLICATE)
    return Past(alignment.planes[0], notes)


def candidates(now: Planes, past: Past | None, tile: Tile) -> tuple[Array, Array]:
    """A tile's cells, and the extras that go with them."""
    cells = CELLS.blank(1 + CELLS.candidates, tile, len(now))
    _fill(three(now), three(past.planes if past else now), CELLS.places(tile, len(now)), cells)
    extras = np.full((CELLS.extras, *cells.shape[2:]), ZERO, np.uint8)
    if past:
        _enlarge(past.notes, tile.top // NOTE_SIDE, tile.left // NOTE_SIDE, extras)
    else:
        extras[NOTED] += _FLAG
    return cells, extras


@kernel
def _fill(now: Three, past: Three, places: Array, cells: Array) -> None:
    for number in range(len(places)):
        top, left, side, first = places[number]
        deal(now[number], top, left, side, cells[0], first)
        deal(past[number], top, left, side, cells[1], first)
        blur, corner = sheet(side * cells.shape[2], side * cells.shape[3]), 0 * top
        for n in range(len(_BLURS)):
            box_mean(now[number], top, left, _BLURS[n], blur)
            deal(blur, corner, corner, side, cells[2 + n], first)


@kernel
def _enlarge(notes: Array, top: int, left: int, extras: Array) -> None:
    for n in range(NOTED):
        for y in range(extras.shape[1]):
            for x in range(extras.shape[2]):
                extras[n, y, x] = notes[top + y // 2, left + x // 2, n]
