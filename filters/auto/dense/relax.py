"""Repair: sweeps that draw each doubted sample toward what its neighbours and the past predict."""

from ...jit import lean
from ...picture import Array
from ...simd import LANES, Lanes, load, quadrupled, rounded, store, where
from ..canvas import bounded
from .stencil import BORROW, PULL, STENCIL, TOLERANCE
from .tile import (
    CELL,
    CELL_PLANE,
    CELL_ROW,
    CHANGE,
    CONFIDENCE,
    FULL_CONFIDENCE,
    GUESS,
    ODDS,
    PAST,
    ROW,
    SEEN,
    SPARE_ROWS,
    TALLY,
    TALLY_SPAN,
    TRUST,
    WORK_1,
    WORK_2,
    Shape,
    chance,
    pair,
    size_of,
)

SWEEP_NUMBERS = 3
"""A sweep's step length, the weight of its prediction in the verdict, and its bias toward doubt."""

# A sample doubted less than this is undamaged and stays as it is.
LEAST_DOUBT = 0.15
# What is left, a frame later, of the confidence in a sample that was not seen again.
FADE = 0.8

_FROM_NOW, _FROM_PAST = WORK_1, WORK_2
_ERROR, _CORRECTION = SPARE_ROWS, SPARE_ROWS + CELL * ROW


@lean
def _of_cells(tile: Array, at: int) -> Lanes:
    return quadrupled(load(tile, at))


@lean
def _stencil(tile: Array, at: int, cell: int) -> Lanes:
    cell += STENCIL
    return (
        _of_cells(tile, cell) * pair(tile, at, 1)
        + _of_cells(tile, cell + CELL_PLANE) * pair(tile, at, ROW)
        + _of_cells(tile, cell + 2 * CELL_PLANE) * pair(tile, at, ROW + 1)
        + _of_cells(tile, cell + 3 * CELL_PLANE) * pair(tile, at, ROW - 1)
        + _of_cells(tile, cell + 4 * CELL_PLANE) * pair(tile, at, 2)
        + _of_cells(tile, cell + 5 * CELL_PLANE) * pair(tile, at, 2 * ROW)
    )


@lean
def _interpolate(tile: Array, at: int, cell: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """A cell's four rows, before any is stored, so that they share their loads."""
    first, second = _stencil(tile, at, cell), _stencil(tile, at + ROW, cell)
    return first, second, _stencil(tile, at + 2 * ROW, cell), _stencil(tile, at + 3 * ROW, cell)


@lean
def _borrow(tile: Array, top: int, cell: int) -> None:
    """Add what interpolation loses of the past: that detail, it would lose now too."""
    smooth = _interpolate(tile, PAST + top, cell)
    borrow, pull = _of_cells(tile, BORROW + cell), _of_cells(tile, PULL + cell)
    for row in range(CELL):
        at = top + row * ROW
        past, guess = load(tile, PAST + at), load(tile, GUESS + at)
        now = 1 / (1 + pull * load(tile, CONFIDENCE + at))
        store(tile, _FROM_NOW + at, now)
        store(tile, _FROM_PAST + at, past + now * (borrow * (past - smooth[row]) - past))
        store(tile, GUESS + at, guess + borrow * (past + load(tile, CHANGE + at) - guess))


@lean
def _predict(tile: Array, top: int, x: int, cell: int, source: int, step: float) -> None:
    smooth = _interpolate(tile, source + top + x, cell)
    for row in range(CELL):
        at = top + row * ROW + x
        predicted = smooth[row] * load(tile, _FROM_NOW + at) + load(tile, _FROM_PAST + at)
        value, guess, slot = load(tile, SEEN + at), load(tile, source + at), row * ROW + x
        store(tile, _ERROR + slot, predicted - value)
        store(tile, _CORRECTION + slot, guess + step * (predicted - guess) - value)


@lean
def _reclassify(tile: Array, top: int, x: int, cell: int, weight: float, bias: float) -> None:
    """Move the classifier's odds by how unusual each error of prediction is here."""
    bias_here = bias - weight * _of_cells(tile, TOLERANCE + cell)
    for slot in range(x, x + CELL * ROW, ROW):
        odds = bias_here + weight * size_of(load(tile, _ERROR + slot))
        store(tile, TRUST + top + slot, chance(load(tile, ODDS + top + slot) - odds))


@lean
def _conclude(
    tile: Array, at: int, value: Lanes, doubt: Lanes, correction: Lanes, least: int, remember: bool
) -> Lanes:
    doubt = max(doubt - LEAST_DOUBT, 0) * (1 / (1 - LEAST_DOUBT))
    if remember:
        confidence = (1 - doubt) * FULL_CONFIDENCE + doubt * FADE * load(tile, CONFIDENCE + at)
        whole = rounded(confidence * (1 / TALLY_SPAN)) * TALLY_SPAN
        store(tile, CONFIDENCE + at, whole + load(tile, TALLY + at))
    result = bounded(value + doubt * correction)
    return where(abs(result - value) < least, value, result)


@lean
def _correct(
    tile: Array, top: int, x: int, target: int, last: bool, least: int, remember: bool
) -> None:
    for slot in range(x, x + CELL * ROW, ROW):
        at = top + slot
        value, correction = load(tile, SEEN + at), load(tile, _CORRECTION + slot)
        doubt = 1 - load(tile, TRUST + at)
        result = (
            _conclude(tile, at, value, doubt, correction, least, remember)
            if last
            else value + doubt * correction
        )
        store(tile, target + at, result)


@lean
def relax(
    tile: Array, shape: Shape, sweeps: Array, cell_rows: int, outliers: bool, least_change: int
) -> int:
    """Return the plane that holds the result. For extremes, `CONFIDENCE` is then in that.

    The last sweep classifies every sample again by its distance from the prediction; for
    `outliers`, all do. A sweep is three short loops, because one long chain would leave the
    processor idle.
    """
    for y in range(0, shape[0], CELL):
        for x in range(0, shape[1], LANES):
            _borrow(tile, y * ROW + x, y // cell_rows * CELL_ROW + x // CELL)
    source, target = GUESS, CHANGE
    for number in range(len(sweeps)):
        step, weight, bias = sweeps[number, 0], sweeps[number, 1], sweeps[number, 2]
        last = number == len(sweeps) - 1
        for y in range(0, shape[0], CELL):
            top, cells = y * ROW, y // cell_rows * CELL_ROW
            for x in range(0, shape[1], LANES):
                _predict(tile, top, x, cells + x // CELL, source, step)
            for x in range(0, shape[1] if outliers or last else 0, LANES):
                _reclassify(tile, top, x, cells + x // CELL, weight, bias)
            for x in range(0, shape[1], LANES):
                _correct(tile, top, x, target, last, least_change, not outliers)
        source, target = target, source
    return source
