"""Cuts a tile into square cells, and puts it together again.

Each sample of a cell is a channel: luma's, then U's and V's. A tile's cells are held as (samples,
rows, columns) in counts, and the number in a channel is a multiple of `LANES`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...jit import kernel
from ...picture import Array
from ...simd import LANES, prefetch, write
from ...simd.packed import read_every
from ..canvas import MARGIN
from ..yuv import Planes
from .tiles import AHEAD_ROWS, Tile

Three = tuple[Array, Array, Array]
"""The arrays of a view's canvases. Grey has its one three times, so that kernels have one type."""


@dataclass(frozen=True)
class CellLayout:
    """What a network's channels mean."""

    side: int
    """Of a cell, in luma samples."""
    candidates: int
    extras: int
    """Channels of input beside the frame and the candidates."""
    groups: tuple[int, ...]
    """For each sample of a cell: which of a candidate's weights it takes."""
    correction: int
    """Levels to a unit of the network's own correction."""
    compares: bool = False
    """Whether the input also says how far each sample lies outside the first two candidates,
    and how far those differ in luma and in chroma. That is the plainest sign of a speck."""

    @property
    def samples(self) -> int:
        return len(self.groups)

    @cached_property
    def weights(self) -> int:
        """How many of the answer's first channels are weights. The corrections follow."""
        return self.candidates * (max(self.groups) + 1)

    @property
    def inputs(self) -> int:
        compared = self.compares * (self.samples + 2)
        return (1 + self.candidates) * self.samples + compared + self.extras

    def places(self, tile: Tile, planes: int) -> Array:
        """For each plane: the tile's corner in its canvas, a cell's side, and the first channel."""
        luma, half = self.side**2, self.side // 2
        chroma = MARGIN + tile.top // 2, MARGIN + tile.left // 2, half
        rows = [(MARGIN + tile.top, MARGIN + tile.left, self.side, 0)]
        return np.array([*rows, (*chroma, luma), (*chroma, luma + half**2)][:planes])

    def blank(self, views: int, tile: Tile, planes: int) -> Array:
        """Room for the cells of so many views. Grey has no chroma."""
        shape = views, self.samples, tile.rows // self.side, tile.columns // self.side
        cells = np.empty(shape, np.int16)
        if planes == 1:
            cells[:, self.side**2 :] = 0
        return cells


def three(planes: Planes) -> Three:
    return planes[0].data, planes[len(planes) // 2].data, planes[-1].data


def gather(layout: CellLayout, planes: Planes, tile: Tile) -> Array:
    """The cells of one view."""
    (cells,) = layout.blank(1, tile, len(planes))
    for plane, (top, left, side, first) in zip(planes, layout.places(tile, 3), strict=False):
        deal(plane.data, top, left, side, cells, first)
    return np.asarray(cells)


def scatter(layout: CellLayout, cells: Array, tile: Tile, planes: Planes) -> None:
    """Write the inner part of a tile's cells into `planes`."""
    rows, columns = tile.own(layout.side)
    inner = rows.start, rows.stop, columns.start, columns.stop
    _collect(cells, inner, layout.places(tile, len(planes)), three(planes))


@kernel
def deal(plane: Array, top: int, left: int, side: int, cells: Array, first: int) -> None:
    """Fill a plane's channels from `first` on. It reads up to `side * LANES` past each row."""
    rows, columns = cells.shape[1:]
    for phase in range(side * side):
        corner = (top + phase // side) * plane.shape[1] + left + phase % side
        for y in range(rows):
            source, target = (
                corner + side * y * plane.shape[1],
                ((first + phase) * rows + y) * columns,
            )
            # A run may end in the next row, which is written later. The channel's last may not.
            whole = columns if (rows - y) * columns >= columns + LANES else columns // LANES * LANES
            for x in range(0, whole, LANES):
                prefetch(plane, source + side * (x + AHEAD_ROWS * plane.shape[1]))
                if side == 1:
                    write(cells, target + x, read_every(plane, source + x, 1))
                elif side == 2:
                    write(cells, target + x, read_every(plane, source + 2 * x, 2))
                else:
                    write(cells, target + x, read_every(plane, source + 4 * x, 4))
            for x in range(whole, columns):
                cells[first + phase, y, x] = plane.flat[source + side * x]


@kernel
def _collect(cells: Array, inner: tuple[int, int, int, int], places: Array, planes: Three) -> None:
    """Each side has a loop of its own, as only a constant stride vectorises."""
    start, columns = inner[2], inner[3] - inner[2]
    for number in range(len(places)):
        plane, top, left, side = (
            planes[number],
            places[number, 0],
            places[number, 1],
            places[number, 2],
        )
        for y in range(inner[0], inner[1]):
            for phase in range(side):
                row = plane[top + side * y + phase, left + side * start :]
                first = places[number, 3] + phase * side
                a = cells[first, y, start:]
                if side == 1:
                    for x in range(columns):
                        row[x] = a[x]
                elif side == 2:
                    b = cells[first + 1, y, start:]
                    for x in range(columns):
                        row[2 * x], row[2 * x + 1] = a[x], b[x]
                else:
                    b, c = cells[first + 1, y, start:], cells[first + 2, y, start:]
                    d = cells[first + 3, y, start:]
                    for x in range(columns):
                        row[4 * x], row[4 * x + 1] = a[x], b[x]
                        row[4 * x + 2], row[4 * x + 3] = c[x], d[x]
