"""Cuts a picture into the overlapping tiles that a network sees."""

from dataclasses import dataclass
from functools import cache
from itertools import product

# A network works on at most this many samples at once, so that its layers stay in the cache.
_MOST_ROWS, _MOST_COLUMNS = 240, 352
AHEAD_ROWS = 4
"""To prefetch: a tile's rows lie too far apart for the processor to foresee the next."""


@dataclass(frozen=True)
class Tile:
    """All is in luma samples. The inner parts of a picture's tiles cover it once."""

    top: int
    left: int
    rows: int
    columns: int
    inner: tuple[int, int, int, int]
    """Its top, bottom, left and right within the tile. The rest is only context."""

    @property
    def own_share(self) -> float:
        top, bottom, left, right = self.inner
        return (bottom - top) * (right - left) / (self.rows * self.columns)

    def window(self, side: int) -> tuple[slice, slice]:
        """Where it lies in a map of the picture that has one value for `side` by `side` samples."""
        top, left = self.top // side, self.left // side
        return slice(top, top + self.rows // side), slice(left, left + self.columns // side)

    def own(self, side: int) -> tuple[slice, slice]:
        """Where its inner part lies in such a map of the tile."""
        top, bottom, left, right = self.inner
        return slice(top // side, -(-bottom // side)), slice(left // side, -(-right // side))


@cache
def tiles(height: int, width: int, cell: int) -> tuple[Tile, ...]:
    """For a network of three levels, whose finest has cells of `cell` by `cell` samples."""
    spans = product(_spans(height, _MOST_ROWS, cell), _spans(width, _MOST_COLUMNS, cell))
    return tuple(
        Tile(top, left, rows, columns, (*down, *across))
        for (top, rows, down), (left, columns, across) in spans
    )


def _spans(
    size: int, most: int, cell: int, halo: int = 8
) -> list[tuple[int, int, tuple[int, int]]]:
    """Along one side: each tile's start, its length, and its inner part."""

    def whole(length: int, unit: int) -> int:
        return -(-length // unit) * unit

    count = max(-(-(size - 2 * halo) // (most - 2 * halo)), 1)
    length = whole(-(-(size + 2 * halo * (count - 1)) // count), 4 * cell)
    # The last is moved in: a mirrored edge turns lines into dots, which look like damage.
    last = whole(max(size - length, 0), 2 * cell)
    starts = [min(n * (length - 2 * halo), last) for n in range(count)]
    edges = [0, *(start + halo for start in starts[1:]), size]
    return [(s, length, (edges[n] - s, edges[n + 1] - s)) for n, s in enumerate(starts)]
