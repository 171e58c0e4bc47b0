"""Repairs one row: predicts each sample, classifies it again by that, and moves it."""

from ....jit import lean
from ....picture import Array
from ....simd import (
    LANES,
    WHOLE,
    Lanes,
    any_lane,
    load,
    narrowed,
    quadrupled,
    read,
    scaled,
    where,
    widened,
    write,
)
from ...canvas import bounded
from ..classify import TALLY_RATE
from ..relax import FADE, LEAST_DOUBT
from ..sweep import Method, Sources
from ..tile import CELL, FULL_CONFIDENCE, FULL_TALLY, chance, size_of
from .classify import SURE, split
from .fill import mixed
from .rows import CHANGE, CHOSEN, GUESS, ODDS, ODDS_UNIT, PITCH, PULL, SUMS, TOLERANCE, Rows, ring
from .stencil import BORROW, confidence_in

_PREDICTED, _PROPOSED = SUMS, SUMS + PITCH


@lean
def _interpolate(counts: Array, plane: int, around: tuple[int, ...], x: int) -> Lanes:
    far_above, above, row, below, far_below = around
    pairs = (
        (row - 1, row + 1),
        (above, below),
        (above - 1, below + 1),
        (above + 1, below - 1),
        (row - 2, row + 2),
        (far_above, far_below),
    )
    result = narrowed(0)
    for n in range(5, -1, -1):  # the small terms first, as the sum stops at the type's ends
        both = read(counts, plane + pairs[n][0] + x) + read(counts, plane + pairs[n][1] + x)
        result += scaled(both, read(counts, CHOSEN + n * PITCH + x))
    return result


@lean
def _toward(start: Lanes, end: Lanes, half_share: Lanes) -> Lanes:
    half = scaled(end - start, half_share)
    return start + half + half


@lean
def predict(rows: Rows, y: int, past: Array, memory: Array, step: float, outliers: bool) -> None:
    """The share that is borrowed from the past is taken to be the same all round a cell."""
    counts, floats, start, length = rows
    around = ring(y - 2), ring(y - 1), ring(y), ring(y + 1), ring(y + 2)
    start, row, half_step = start + y * past.shape[1], around[2], narrowed(WHOLE / 2 * step)
    for x in range(LANES, length - LANES, LANES):
        before, borrow = read(past, start + x), read(counts, BORROW + x)
        guess = _toward(
            read(counts, GUESS + row + x), before + read(counts, CHANGE + row + x), borrow
        )
        moved = before + _interpolate(counts, CHANGE, around, x)
        predicted = _toward(_interpolate(counts, GUESS, around, x), moved, borrow)
        confidence = widened(confidence_in(past, memory, start + x, outliers))
        now = narrowed(WHOLE / (1 + quadrupled(load(floats, PULL + x // CELL)) * confidence))
        predicted = before + scaled(predicted - before, now)
        write(counts, _PREDICTED + x, predicted)
        write(counts, _PROPOSED + x, _toward(guess, predicted, half_step))


@lean
def _doubt(rows: Rows, row: int, x: int, value: Lanes, sweep: tuple[float, float]) -> Lanes:
    """Move the classifier's odds by how unusual the error of prediction is here."""
    odds, (weight, bias) = read(rows.counts, ODDS + row + x), sweep
    if not any_lane(abs(odds) != SURE):
        return where(odds < 0, WHOLE, 0)
    error = size_of(widened(read(rows.counts, _PREDICTED + x) - value))
    surprise = bias + weight * (error - quadrupled(load(rows.floats, TOLERANCE + x // CELL)))
    trust = chance(widened(odds) * (1 / ODDS_UNIT) - surprise)
    return max(narrowed(WHOLE + 0.5 - trust * (WHOLE / (1 - LEAST_DOUBT))), 0)


@lean
def _remembered(packed: Lanes, value: Lanes, doubt: Lanes, levels: tuple[int, int]) -> Lanes:
    confidence, tally = split(packed)
    lost = scaled(FULL_CONFIDENCE - scaled(confidence, int(FADE * WHOLE)), doubt)
    side = where(value == levels[1], FULL_TALLY, where(value == levels[0], -FULL_TALLY, 0))
    return split(FULL_CONFIDENCE - lost)[0] + tally + scaled(side - tally, int(TALLY_RATE * WHOLE))


@lean
def correct(
    rows: Rows,
    y: int,
    sources: Sources,
    method: Method,
    canvases: tuple[Array, ...],
    outliers: bool,
) -> None:
    """`canvases` are the memory, the result, and for extremes the next memory."""
    (memory, result, remembered), sweep = canvases, (method.sweeps[0, 1], method.sweeps[0, 2])
    start, row = rows.start + y * result.shape[1], ring(y)
    for x in range(LANES, rows.length - LANES, LANES):
        at = start + x
        value = read(sources.seen, at)
        doubt = _doubt(rows, row, x, value, sweep)
        mix = mixed(read(rows.counts, _PROPOSED + x), value, doubt)
        write(result, at, where(abs(mix - value) < method.least_change, value, bounded(mix)))
        if not outliers:
            write(remembered, at, _remembered(read(memory, at), value, doubt, method.levels))
