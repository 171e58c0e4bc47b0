"""What the grain network is shown of a frame, and what its answer means."""

from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np

from ...picture import Array
from ..analysis.alignment import Aligner
from ..network.cells import ZERO, CellLayout, gather, pieces, shapes
from ..network.smoothing import box_mean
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

_FLAG = 64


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


def candidates(now: Planes, past: Past | None, tile: Tile) -> tuple[Array, list[Array | float]]:
    """A tile's cells, and the extras that go with them."""
    own = pieces(now, tile)
    blurs = [list(map(partial(box_mean, side=side), own, shapes(tile))) for side in (3, 7)]
    cells = gather(CELLS, [own, pieces(past.planes, tile) if past else own, *blurs], tile)
    if past is None:
        return cells, [*[ZERO] * NOTED, ZERO + _FLAG]
    notes = past.notes[tile.window(NOTE_SIDE)]
    return cells, [*cv2.split(cv2.resize(notes, None, None, 2, 2, cv2.INTER_NEAREST)), ZERO]
