"""Chooses, for each cell, how to interpolate there and how far to believe the past."""

from ...jit import lean
from ...picture import Array
from ...simd import LANES, Lanes, exp2, load, network, spread, store, store_quad_sums
from .tile import (
    CELL,
    CELL_PLANE,
    CELL_ROW,
    CELLS,
    CHANGE,
    CONFIDENCE,
    FULL_CONFIDENCE,
    GUESS,
    ROW,
    TRUST,
    Shape,
    chance,
    cross,
    pair,
    size_of,
)

MEASURES = 10
_MEASURED = CELL * CELL // 2
STENCIL_CLUES, STENCIL_HIDDEN, STENCIL_OUTPUTS = 12, 24, 8

STENCIL = CELLS + MEASURES * CELL_PLANE
"""Six planes of weights, for the pairs of neighbours across, down, on the two diagonals, and two
away across and down. Over all twelve neighbours they add up to 1."""
BORROW, PULL, TOLERANCE = (STENCIL + n * CELL_PLANE for n in (6, 7, 8))
"""The share of the past's detail to take, the odds of taking its very value, and the size of
error that is usual here."""

# The weights are small numbers, and a network learns best when its outputs are about 1.
STENCIL_UNIT = 1 / 8
# Warping blurs, so the best share of the past's detail can be above one.
MOST_BORROWED = 1.25
MOST_PULL = 12


@lean
def _slope(tile: Array, at: int, step: int) -> Lanes:
    return abs(load(tile, GUESS + at + step) - load(tile, GUESS + at - step))


@lean
def _measure(tile: Array, top: int, cell: int, cell_rows: int) -> None:
    """Sum over four cells how rough the picture is, its change, the past, and each direction."""
    detail = changed = past = moved = across = down = falling = rising = trust = confidence = (
        spread(0)
    )
    for half in range(2):  # two rows will do, since the differences reach those beside them
        at = top + (half * cell_rows // 2 + cell_rows // 8) * ROW
        change = load(tile, CHANGE + at)
        guess_detail = cross(tile, GUESS + at, 1) - 4 * load(tile, GUESS + at)
        change_detail = cross(tile, CHANGE + at, 1) - 4 * change
        detail += abs(guess_detail)
        changed += abs(change_detail)
        past += abs(guess_detail - change_detail)
        moved += abs(change)
        across += _slope(tile, at, 1)
        down += _slope(tile, at, ROW)
        falling += _slope(tile, at, ROW + 1)
        rising += _slope(tile, at, ROW - 1)
        trust += 0.5 * (load(tile, TRUST + at) + load(tile, TRUST + at + ROW))
        confidence += load(tile, CONFIDENCE + at)
    sums = (detail, changed, past, moved, across, down, falling, rising, trust, confidence)
    for n in range(MEASURES):
        store_quad_sums(tile, CELLS + n * CELL_PLANE + cell, sums[n])


Cells = tuple[int, int, int, int]
"""The first measure's place in the rows of cells above, here and below; the step to the next."""


@lean
def _here(sums: Array, measure: int, cells: Cells) -> Lanes:
    return load(sums, cells[1] + measure * cells[3]) * (1 / _MEASURED)


@lean
def _near(sums: Array, measure: int, cells: Cells) -> Lanes:
    (above, here, below, _), at = cells, measure * cells[3]
    beside = pair(sums, here + at, 1) + (load(sums, above + at) + load(sums, below + at))
    return size_of((beside + 4 * load(sums, here + at)) * (1 / 8 / _MEASURED))


@lean
def _far(sums: Array, measure: int, cells: Cells) -> Lanes:
    (above, _, below, _), at = cells, measure * cells[3]
    return size_of((pair(sums, above + at, 1) + pair(sums, below + at, 1)) * (1 / 4 / _MEASURED))


@lean
def choose(sums: Array, cells: Cells, weights: Array) -> tuple[Lanes, ...]:
    """From the measures: the stencil's six weights, and the borrow, the pull and the tolerance."""
    clues = (
        _near(sums, 0, cells),
        _near(sums, 1, cells),
        _near(sums, 2, cells),
        _near(sums, 3, cells),
        _near(sums, 4, cells),
        _near(sums, 5, cells),
        _near(sums, 6, cells),
        _near(sums, 7, cells),
        _far(sums, 0, cells),
        _far(sums, 1, cells),
        _here(sums, 8, cells),
        _here(sums, 9, cells) * (1 / FULL_CONFIDENCE),
    )
    tilt, a, b, c, d, borrow, pull, tolerance = network(
        weights, clues, STENCIL_HIDDEN, STENCIL_OUTPUTS
    )
    rest = 0.25 - STENCIL_UNIT / 2 * (a + b + c + d)
    return (
        rest + STENCIL_UNIT * tilt,
        rest - STENCIL_UNIT * tilt,
        STENCIL_UNIT * a,
        STENCIL_UNIT * b,
        STENCIL_UNIT * c,
        STENCIL_UNIT * d,
        MOST_BORROWED * chance(borrow),
        exp2(min(max(pull, -MOST_PULL), MOST_PULL)) * (1 / FULL_CONFIDENCE),
        tolerance,
    )


@lean
def weigh_stencils(tile: Array, shape: Shape, weights: Array, cell_rows: int) -> None:
    for y in range(shape[0] // cell_rows):
        for x in range(0, shape[1], LANES):
            _measure(tile, y * cell_rows * ROW + x, y * CELL_ROW + x // CELL, cell_rows)
    for y in range(shape[0] // cell_rows):
        for cell in range(y * CELL_ROW, y * CELL_ROW + shape[1] // CELL, LANES):
            at = CELLS + cell
            chosen = choose(tile, (at - CELL_ROW, at, at + CELL_ROW, CELL_PLANE), weights)
            for n in range(len(chosen)):
                store(tile, STENCIL + n * CELL_PLANE + cell, chosen[n])
