"""Repair: sweeps that draw each doubted sample toward what its neighbours and the past predict."""

from ..jit import inline
from ..picture import Array
from .canvas import LEVEL, bounded
from .lanes import LANES, Lanes, load, quadrupled, store, where
from .steer import BORROW, PULL, STENCIL, TOLERANCE
from .tile import (
    CELL,
    CELL_PLANE,
    CELL_ROW,
    CHANGE,
    FULL_CONFIDENCE,
    GUESS,
    MEMORY,
    ODDS,
    PAST,
    ROW,
    SEEN,
    TRUST,
    WORK_1,
    WORK_2,
    Shape,
    chance,
    pair,
    size_of,
)

SWEEP_NUMBERS = 3
"""A sweep's step length, the weight of its prediction in the verdict, and its tolerance."""

# A sample doubted less than this, or corrected by less, is sound and stays as it is.
LEAST_DOUBT = 0.15
LEAST_CHANGE = 1.25 * LEVEL
# What is left, a frame later, of the confidence in a sample that was not seen again.
_FADE = 0.8

_FROM_NOW, _FROM_PAST, _OTHER_GUESS = WORK_1, WORK_2, CHANGE


@inline
def _of_cells(tile: Array, at: int) -> Lanes:
    return quadrupled(load(tile, at))


@inline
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


@inline
def _interpolate(tile: Array, at: int, cell: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """A cell's four rows, before any is stored, so that they share their loads."""
    first, second = _stencil(tile, at, cell), _stencil(tile, at + ROW, cell)
    return first, second, _stencil(tile, at + 2 * ROW, cell), _stencil(tile, at + 3 * ROW, cell)


@inline
def _borrow(tile: Array, top: int, cell: int) -> None:
    """Add what interpolation loses of the past: that detail, it would lose now too."""
    smooth = _interpolate(tile, PAST + top, cell)
    borrow, pull = _of_cells(tile, BORROW + cell), _of_cells(tile, PULL + cell)
    for row in range(CELL):
        at = top + row * ROW
        past, guess = load(tile, PAST + at), load(tile, GUESS + at)
        now = 1 / (1 + pull * load(tile, MEMORY + at))
        store(tile, _FROM_NOW + at, now)
        store(tile, _FROM_PAST + at, past + now * (borrow * (past - smooth[row]) - past))
        store(tile, GUESS + at, guess + borrow * (past + load(tile, CHANGE + at) - guess))


@inline
def _conclude(tile: Array, at: int, value: Lanes, doubt: Lanes, correction: Lanes) -> Lanes:
    doubt = max(doubt - LEAST_DOUBT, 0) * (1 / (1 - LEAST_DOUBT))
    confidence = (1 - doubt) * FULL_CONFIDENCE + doubt * _FADE * load(tile, MEMORY + at)
    store(tile, MEMORY + at, confidence)
    result = bounded(value + doubt * correction)
    return where(abs(result - value) < LEAST_CHANGE, value, result)


@inline
def relax(tile: Array, shape: Shape, sweeps: Array, rejudge: bool, suspicion: float) -> int:
    """Return the plane that holds the result, and leave the confidence in it in `MEMORY`.

    The last sweep judges every sample again by its distance from the prediction; with `rejudge`,
    all do. `suspicion` is taken off the odds.
    """
    for y in range(0, shape[0], CELL):
        for x in range(0, shape[1], LANES):
            _borrow(tile, y * ROW + x, (y * CELL_ROW + x) // CELL)
    source, target = GUESS, _OTHER_GUESS
    for number in range(len(sweeps)):
        step, weight, slack = sweeps[number, 0], sweeps[number, 1], sweeps[number, 2]
        last = number == len(sweeps) - 1
        for y in range(0, shape[0], CELL):
            for x in range(0, shape[1], LANES):
                cell = (y * CELL_ROW + x) // CELL
                smooth = _interpolate(tile, source + y * ROW + x, cell)
                bias = (suspicion - slack) - weight * _of_cells(tile, TOLERANCE + cell)
                for row in range(CELL):
                    at = (y + row) * ROW + x
                    value, guess = load(tile, SEEN + at), load(tile, source + at)
                    predicted = smooth[row] * load(tile, _FROM_NOW + at) + load(
                        tile, _FROM_PAST + at
                    )
                    if rejudge or last:
                        doubt = chance(
                            bias + weight * size_of(predicted - value) - load(tile, ODDS + at)
                        )
                    else:
                        doubt = 1 - load(tile, TRUST + at)
                    correction = guess + step * (predicted - guess) - value
                    if last:
                        store(tile, target + at, _conclude(tile, at, value, doubt, correction))
                    else:
                        store(tile, target + at, value + doubt * correction)
        source, target = target, source
    return source
