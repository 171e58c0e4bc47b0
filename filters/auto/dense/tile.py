"""The workbench of the dense stages: a piece of the picture small enough to stay in the cache.

A tile is one flat `float32` array of planes at constant offsets, so a kernel names a sample as
`PLANE + at`, and its neighbours as `+- 1` and `+- ROW`. Round each plane lie zeros, which no stage
writes. They spoil the outer `HALO` samples, which are not used.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...jit import lean
from ...picture import Array
from ...simd import LANES, Lanes, exp2, load, log2, prefetch, store
from ...threads import share_out
from ..canvas import LEVEL, MARGIN, Box

HALO = 6
_MOST_ROWS, _MOST_COLUMNS = 120, 256
_GUARD_ROWS = 3
# A tile's rows lie too far apart in a canvas for the processor to foresee the next.
_AHEAD_ROWS = 4

ROW = _MOST_COLUMNS + LANES
PLANE = (_MOST_ROWS + _GUARD_ROWS) * ROW
CELL = 4
"""A cell is this many samples square. Planes of cells follow the planes of samples."""
CELL_ROW = -(-_MOST_COLUMNS // CELL // LANES) * LANES + LANES
CELL_PLANE = (_MOST_ROWS // CELL + _GUARD_ROWS) * CELL_ROW

FIRST = _GUARD_ROWS * ROW + LANES
SEEN, PAST, ROUGH, CONFIDENCE, TRUST, ODDS, GUESS, WORK_1, WORK_2, CHANGE, TALLY, _END = (
    FIRST + number * PLANE for number in range(12)
)
EARLIER = GUESS
"""The last input, which only the classifier of outliers reads, before there is a guess."""
SPARE_ROWS = _END
CELLS = SPARE_ROWS + (2 * CELL + 1) * ROW
_SIZE = CELLS + 20 * CELL_PLANE

FULL_CONFIDENCE = 16384
FULL_TALLY = 120
TALLY_SPAN = 256
"""A canvas holds a confidence and a tally in one number: the first in multiples of this."""
CERTAIN = 60.0
"""Odds, in bits, that no evidence overturns."""

Shape = tuple[int, int]


class Strip(NamedTuple):
    """A row of tiles, and the array in which to work on each in turn."""

    tile: Array
    shape: Shape
    column_edges: Array
    top: int
    bottom: int


_local = threading.local()


@dataclass(frozen=True)
class Tiling:
    """Tiles of one size that cover a box."""

    cell_rows: int
    shape: Shape
    """Of a tile, with its halo."""
    row_edges: list[int]
    column_edges: Array


@lru_cache
def tiling(box: Box, cell_rows: int = CELL) -> Tiling:
    row_edges, rows = _divide(*box[:2], _MOST_ROWS, 2 * CELL, in_multiples_of=2)
    column_edges, columns = _divide(*box[2:], _MOST_COLUMNS, LANES, in_multiples_of=1)
    return Tiling(cell_rows, (rows, columns), row_edges, np.array(column_edges))


def over_tiles(strip_kernel: Callable[..., None], layout: Tiling, *args: Any) -> None:
    """Call `strip_kernel(strip, *args)` on each row of tiles."""

    def work(top: int, bottom: int) -> None:
        strip_kernel(
            Strip(workbench(layout), layout.shape, layout.column_edges, top, bottom), *args
        )

    share_out([partial(work, *rows) for rows in pairwise(layout.row_edges)])


def workbench(layout: Tiling) -> Array:
    """This thread's tile, with zeros wherever tiles of this size do not write."""
    written = layout.shape, layout.cell_rows
    if not hasattr(_local, "tile"):
        block = np.zeros(_SIZE + LANES, np.float32)
        _local.tile = block[-block.ctypes.data // block.itemsize % LANES :][:_SIZE]
    elif _local.written != written:
        _local.tile[:] = 0
    _local.written = written
    return _local.tile  # type: ignore[no-any-return]


def _divide(
    start: int, stop: int, most: int, multiple: int, in_multiples_of: int
) -> tuple[list[int], int]:
    """Even edges for the fewest tiles, and a tile's size with its halo."""
    size = stop - start
    tiles = -(-size // (most - 2 * HALO))
    tiles += -tiles % in_multiples_of if tiles > 1 else 0
    longest = -(-size // tiles) + 2 * HALO
    return [start + size * n // tiles for n in range(tiles + 1)], -(-longest // multiple) * multiple


@lean
def corner(canvas: Array, top: int, left: int) -> int:
    """Where in a canvas the tile begins whose own part starts at this place in the picture."""
    return (MARGIN + top - HALO) * canvas.shape[1] + MARGIN + left - HALO  # type: ignore[no-any-return]


@lean
def fetch(tile: Array, shape: Shape, plane: int, canvas: Array, start: int) -> None:
    for y in range(shape[0]):
        for x in range(0, shape[1], LANES):
            at = start + y * canvas.shape[1] + x
            store(tile, plane + y * ROW + x, load(canvas, at))
            prefetch(canvas, at + _AHEAD_ROWS * canvas.shape[1])


@lean
def deliver(
    tile: Array, plane: int, canvas: Array, top: int, bottom: int, left: int, right: int
) -> None:
    """Write a tile's own part. It may run on to the right, so go through a strip from the left."""
    for y in range(bottom - top):
        source, target = (
            plane + (HALO + y) * ROW + HALO,
            (MARGIN + top + y) * canvas.shape[1] + MARGIN + left,
        )
        for x in range(0, right - left, LANES):
            store(canvas, target + x, load(tile, source + x))
            prefetch(canvas, target + x + _AHEAD_ROWS * canvas.shape[1])


@lean
def size_of(difference: Lanes) -> Lanes:
    """A difference as the networks see it: in octaves, from -3 for none, with 0 at 3.5 levels."""
    return log2(abs(difference) * (1 / (4 * LEVEL)) + 1 / 8)


@lean
def chance(odds: Lanes) -> Lanes:
    """The probability for odds given in bits."""
    return 1 / (1 + exp2(0 - min(max(odds, -CERTAIN / 2), CERTAIN / 2)))


@lean
def pair(tile: Array, at: int, step: int) -> Lanes:
    return load(tile, at - step) + load(tile, at + step)


@lean
def cross(tile: Array, at: int, reach: int) -> Lanes:
    return pair(tile, at, reach) + pair(tile, at, reach * ROW)
