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

_MEASURES = 10
_MEASURED = CELL * CELL // 2
STENCIL_CLUES, STENCIL_HIDDEN, STENCIL_OUTPUTS = 12, 24, 8

STENCIL = CELLS + _MEASURES * CELL_PLANE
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
    for n in range(_MEASURES):
        store_quad_sums(tile, CELLS + n * CELL_PLANE + cell, sums[n])


@lean
def _here(tile: Array, measure: int, cell: int) -> Lanes:
    return load(tile, CELLS + measure * CELL_PLANE + cell) * (1 / _MEASURED)


@lean
def _near(tile: Array, measure: int, cell: int) -> Lanes:
    at = CELLS + measure * CELL_PLANE + cell
    sums = pair(tile, at, 1) + pair(tile, at, CELL_ROW) + 4 * load(tile, at)
    return size_of(sums * (1 / 8 / _MEASURED))


@lean
def _far(tile: Array, measure: int, cell: int) -> Lanes:
    at = CELLS + measure * CELL_PLANE + cell
    sums = pair(tile, at, CELL_ROW + 1) + pair(tile, at, CELL_ROW - 1)
    return size_of(sums * (1 / 4 / _MEASURED))


@lean
def weigh_stencils(tile: Array, shape: Shape, weights: Array, cell_rows: int) -> None:
    for y in range(shape[0] // cell_rows):
        for x in range(0, shape[1], LANES):
            _measure(tile, y * cell_rows * ROW + x, y * CELL_ROW + x // CELL, cell_rows)
    for y in range(shape[0] // cell_rows):
        for cell in range(y * CELL_ROW, y * CELL_ROW + shape[1] // CELL, LANES):
            clues = (
                _near(tile, 0, cell),
                _near(tile, 1, cell),
                _near(tile, 2, cell),
                _near(tile, 3, cell),
                _near(tile, 4, cell),
                _near(tile, 5, cell),
                _near(tile, 6, cell),
                _near(tile, 7, cell),
                _far(tile, 0, cell),
                _far(tile, 1, cell),
                _here(tile, 8, cell),
                _here(tile, 9, cell) * (1 / FULL_CONFIDENCE),
            )
            outputs = network(weights, clues, STENCIL_HIDDEN, STENCIL_OUTPUTS)
            rest = spread(0.5)
            for n in range(1, 5):
                store(tile, STENCIL + (n + 1) * CELL_PLANE + cell, STENCIL_UNIT * outputs[n])
                rest -= STENCIL_UNIT * outputs[n]
            lean, borrow, pull = STENCIL_UNIT * outputs[0], outputs[5], outputs[6]
            store(tile, STENCIL + cell, 0.5 * rest + lean)
            store(tile, STENCIL + CELL_PLANE + cell, 0.5 * rest - lean)
            store(tile, BORROW + cell, MOST_BORROWED * chance(borrow))
            store(
                tile,
                PULL + cell,
                exp2(min(max(pull, -MOST_PULL), MOST_PULL)) * (1 / FULL_CONFIDENCE),
            )
            store(tile, TOLERANCE + cell, outputs[7])
