"""A plane with a mirrored margin, laid out so that lanes run along rows or along wavefronts.

A recursive filter sees its own output above and to the left, so the samples of a row cannot be
filtered together. Those with the same `x + skew * y` can, if `skew` exceeds the window's radius:
none of them is in another's window. A skewed padded plane stores each such wavefront side by side.
That is only a matter of strides, so `padded[y, x]` is the same sample either way, and one kernel
serves a filter's plain and recursive forms.
"""

from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import DTypeLike

from ..jit import kernel
from ..picture import Array, Plane
from ..simd import SAMPLE_LANES, TILE, at, transpose_tile
from ..threads import over_bands
from .memory import borrow

_CACHE_LINE = 64


class PaddedPlane:
    """A plane with a margin: `cells` is all of it, and `samples` the inside. Both start unset."""

    def __init__(self, shape: tuple[int, ...], dtype: DTypeLike, margin: int, skew: int = 0):
        self.shape, self.margin, self.skew = shape, margin, skew
        height, width = (side + 2 * margin for side in shape)
        if skew:
            # An odd number of tiles keeps neighbouring wavefronts out of the same cache sets.
            right = _round_up(min(height, width // skew + 1), TILE) | TILE
            down = skew * right + 1
        else:
            down, right = _round_up(width, _CACHE_LINE), 1
        # The last block reads a whole vector, and the first sample starts a cache line.
        size = np.dtype(dtype).itemsize
        memory = borrow((height * down + width * right + SAMPLE_LANES) * size + _CACHE_LINE)
        start = -(memory.ctypes.data + margin * (down + right) * size) % _CACHE_LINE
        strides = (down * size, right * size)
        self.cells: Array = np.ndarray((height, width), dtype, memory, start, strides)
        self.samples = self.cells[margin:-margin, margin:-margin]

    @classmethod
    def of(cls, plane: Plane, margin: int, *, recursive: bool = False) -> Self:
        """Copy a plane for windows of radius `margin`, which is at least 1."""
        padded = cls(plane.shape, plane.dtype, margin, margin + 1 if recursive else 0)
        padded._exchange(plane, True)
        padded.mirror()
        return padded

    @property
    def origin(self) -> Array:
        """What kernels get: [0, 0] is the first sample. Never contiguous, so they compile once."""
        return self.cells[self.margin :, self.margin :]

    def blank(self, dtype: DTypeLike | None = None) -> Self:
        """An unset padded plane of the same layout."""
        return type(self)(self.shape, dtype or self.cells.dtype, self.margin, self.skew)

    def mirror(self) -> None:
        """Fill the margin from the samples, without repeating the edge."""
        _mirror(self.cells, self.margin, *(_sources(side, self.margin) for side in self.shape))

    def plane(self) -> Plane:
        plane = np.empty(self.shape, self.cells.dtype)
        self._exchange(plane, False)
        return plane

    def _exchange(self, plane: Plane, inward: bool) -> None:
        if self.skew:
            over_bands(_exchange_skewed, len(plane), plane, self.origin, self.skew, inward)
        elif inward:
            self.samples[...] = plane
        else:
            plane[...] = self.samples


def _round_up(count: int, unit: int) -> int:
    return -(-count // unit) * unit


@lru_cache(64)
def _sources(side: int, margin: int) -> Array:
    """For each row or column of a padded plane, the one that it mirrors."""
    return np.pad(np.arange(margin, margin + side), margin, "reflect")


@kernel
def _mirror(cells: Array, margin: int, rows: Array, columns: Array) -> None:
    height, width = cells.shape
    for y in range(margin, height - margin):
        for x in range(margin):
            cells[y, x] = cells[y, columns[x]]
            cells[y, width - 1 - x] = cells[y, columns[width - 1 - x]]
    for y in range(margin):
        above, below = rows[y], rows[height - 1 - y]
        for x in range(width):
            cells[y, x] = cells[above, x]
            cells[height - 1 - y, x] = cells[below, x]


@kernel
def _exchange_skewed(
    plane: Plane, padded: Array, skew: int, inward: bool, top: int, bottom: int
) -> None:
    """Copy rows in or out, in slanted tiles: `TILE` rows by `TILE` wavefronts."""
    width, slant = plane.shape[1], (TILE - 1) * skew
    for y in range(top, bottom, TILE):
        for x in range(0, width + slant, TILE):
            if y + TILE <= bottom and slant <= x <= width - TILE:
                rows, fronts = at(plane, (y, x, TILE)), at(padded, (y, x, TILE))
                if inward:
                    transpose_tile(rows, (1, -skew), fronts, (0, 1))
                else:
                    transpose_tile(fronts, (0, 1), rows, (1, -skew))
                continue
            for row in range(y, min(y + TILE, bottom)):
                left = x - (row - y) * skew
                for column in range(max(left, 0), min(left + TILE, width)):
                    if inward:
                        padded[row, column] = plane[row, column]
                    else:
                        plane[row, column] = padded[row, column]
