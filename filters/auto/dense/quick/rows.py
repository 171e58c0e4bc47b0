"""The workbench of the quick sweep: the last few rows of each step, which stay in the cache.

Both arrays are flat, with rows at constant offsets. A row starts `LANES` samples left of the first
that is wanted, and ends as far right of the last. Trust, and other fractions, are of `WHOLE`.
"""

import threading
from typing import NamedTuple

import numpy as np

from ....jit import lean
from ....picture import Array
from ....simd import LANES
from ..stencil import MEASURES
from ..tile import CELL

MOST_COLUMNS = 2048
CELL_ROWS = 2 * CELL
ODDS_UNIT = 256
"""Counts to a bit."""

PITCH = MOST_COLUMNS + 10 * LANES
_RING = 2 * CELL_ROWS + 2
# In the counts: a ring, in which a row has four planes; a row of each measure, and of each choice.
TRUST, ODDS, GUESS, CHANGE = (LANES + n * PITCH for n in range(4))
SUMS = LANES + 4 * _RING * PITCH
CHOSEN = SUMS + MEASURES * PITCH
# In the floats: sums down the columns, and rows of cells.
WEIGHTS, VALUES, PASTS, PULL, TOLERANCE, _CELLS = (LANES + n * PITCH for n in range(6))
CELL_PITCH = PITCH // CELL + LANES // 2


class Rows(NamedTuple):
    counts: Array
    floats: Array
    start: int
    """Where in a canvas row 0 begins."""
    length: int


_local = threading.local()


def workbench() -> tuple[Array, Array]:
    """This thread's counts and floats."""
    if not hasattr(_local, "arrays"):
        _local.arrays = (
            _aligned(CHOSEN + 8 * PITCH, np.int16),
            _aligned(_CELLS + (3 * MEASURES + 1) * CELL_PITCH, np.float32),
        )
    return _local.arrays  # type: ignore[no-any-return]


def _aligned(size: int, dtype: type) -> Array:
    block: Array = np.zeros(size + LANES, dtype)
    return block[-block.ctypes.data // block.itemsize % LANES :][:size]


@lean
def ring(y: int) -> int:
    """The offset of a row's planes."""
    return y % _RING * 4 * PITCH


@lean
def cell_ring(top: int) -> int:
    """Where the first measure is, of the cells that begin in this row."""
    return _CELLS + top // CELL_ROWS % 3 * MEASURES * CELL_PITCH
