"""Makes the cells that the repair network is shown of a tile."""

import numpy as np

from ...jit import kernel, lean
from ...picture import Array
from ...simd import LANES, read, spread, store, write
from ..analysis.lines import BANDS, WHITE
from ..canvas import LIMIT
from ..network.cells import Three, deal, three
from ..network.coding import ZERO
from ..network.smoothing import median_3, median_5, sheet
from ..network.tiles import Tile
from .views import CELLS, LINES, MEDIAN_3, MEDIAN_5, OTHER, PATTERN, Views

_FLAG, _RIM = 64, 12


def candidates(views: Views, tile: Tile) -> tuple[Array, Array]:
    """A tile's cells, and the extras that go with them."""
    now, alone = views.moment.now, not views.neighbours
    cells = CELLS.blank(1 + CELLS.candidates, tile, len(now))
    given = tuple(map(three, (now, views.past, views.other, views.moment.seen)))
    _fill(given, three(views.mean), alone, CELLS.places(tile, len(now)), cells)
    extras = np.empty((CELLS.extras, *cells.shape[2:]), np.uint8)
    flags = views.proves_dust, views.both_sides, alone, 1 / views.frames
    _flag(np.array([0, 0, *flags, views.mode.measured, views.mode.coarse]), extras)
    for extra, each in zip(extras, views.neighbours, strict=False):
        down, across = each.move(tile)
        _show_edges(tile.top + down, tile.left + across, now[0].height, now[0].width, extra)
    if views.lines is not None:
        _take_lines(views.lines, tile.top, tile.left, now[0].height, cells[LINES])
    return cells, extras


@kernel
def _flag(flags: Array, extras: Array) -> None:
    size = extras[0].size
    for number, flag in enumerate(flags):
        for at in range(0, size, LANES):
            store(extras, number * size + at, spread(ZERO + 0.5 + _FLAG * flag))


@kernel
def _show_edges(top: float, left: float, height: int, width: int, extra: Array) -> None:
    """How near each cell comes to leaving a neighbour's view, or how far it has left it."""
    across = np.empty(extra.shape[1], np.uint8)
    for x in range(len(across)):
        across[x] = _outness(left + 1 + 2 * x, width)
    for y in range(len(extra)):
        row, down = extra[y], np.uint8(_outness(top + 1 + 2 * y, height))
        for x in range(len(across)):
            row[x] = max(down, across[x])


@lean
def _outness(place: float, size: int) -> int:
    return int(ZERO + min(max((_RIM - min(place, size - place)) * (_FLAG / _RIM), 0), ZERO - 1))


@kernel
def _fill(given: tuple[Three, ...], means: Three, alone: bool, places: Array, cells: Array) -> None:
    for number in range(len(places)):
        top, left, side, first = places[number]
        now, mean = given[0][number], means[number]
        made = sheet(side * cells.shape[2], side * cells.shape[3])
        for view in range(len(given)):
            deal(given[view][number], top, left, side, cells[view], first)
        deal(now, top, left, side, cells[LINES], first)
        corner = 0 * top  # as a plain number, for which `deal` is compiled already
        if alone:  # a wider median stands in for the other frame, and fills thick tracks
            median_5(now, top, left, corner + 2, made)
            deal(made, corner, corner, side, cells[OTHER], first)
        median_3(now, top, left, made)
        deal(made, corner, corner, side, cells[MEDIAN_3], first)
        median_5(now, top, left, corner + 1, made)
        deal(made, corner, corner, side, cells[MEDIAN_5], first)
        median_5(mean, top, left, corner + 1, made)
        for y in range(len(made)):
            for x in range(0, made.shape[1], LANES):
                at, n = (top + y) * now.shape[1] + left + x, y * made.shape[1] + x
                write(made, n, read(now, at) + (read(made, n) - read(mean, at)))
        deal(made, corner, corner, side, cells[PATTERN], first)


@kernel
def _take_lines(lines: Array, top: int, left: int, height: int, cells: Array) -> None:
    for x in range(min(2 * cells.shape[2], lines.shape[1] - left)):
        for y in range(2 * cells.shape[1] * lines[:, left + x].any()):
            cover = lines[min(BANDS * (top + y) // height, BANDS - 1), left + x]
            at = 2 * (y % 2) + x % 2, y // 2, x // 2
            cells[at] = min(max((cells[at] - cover * WHITE) / (1 - abs(cover)), -LIMIT), LIMIT)
