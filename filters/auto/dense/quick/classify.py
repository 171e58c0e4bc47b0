"""The two classifiers, for one row. They turn to floats only where the networks must decide."""

import numpy as np

from ....jit import lean
from ....picture import Array
from ....simd import (
    LANES,
    WHOLE,
    Lanes,
    any_lane,
    bitmask,
    lowest_bit,
    narrowed,
    pick,
    read,
    spread,
    where,
    widened,
    write,
)
from ...canvas import MISSING
from ..classify import GLARING_ODDS, ExtremeLimits, OutlierLimits, extreme_odds, outlier_odds
from ..sweep import Method, Sources
from ..tile import CERTAIN, FULL_TALLY, TALLY_SPAN, chance, size_of
from .rows import ODDS, ODDS_UNIT, PITCH, SUMS, TRUST, Rows, ring

SURE = int(CERTAIN * ODDS_UNIT)
_FIRSTS, _MARKS, _COLUMNS = (SUMS + n * PITCH for n in range(3))


@lean
def split(packed: Lanes) -> tuple[Lanes, Lanes]:
    """A confidence and a tally."""
    confidence = (packed + TALLY_SPAN // 2) & -TALLY_SPAN
    return confidence, packed - confidence


@lean
def equals_of(seen: Array, at: int, step: int, other_step: int) -> Lanes:
    """How many of four neighbours, in two opposite pairs, equal the sample."""
    value, count = read(seen, at), narrowed(0)
    for offset in -step, step, -other_step, other_step:
        count += where(read(seen, at + offset) == value, 1, 0)
    return count


@lean
def _record(counts: Array, slot: int, value: Lanes, trust: Lanes, odds: Lanes) -> None:
    write(counts, TRUST + slot, where(value == MISSING, 0, trust))
    write(counts, ODDS + slot, where(value == MISSING, -SURE, odds))


@lean
def _in_counts(verdicts: tuple[Lanes, Lanes]) -> tuple[Lanes, Lanes]:
    return narrowed(WHOLE * chance(verdicts[0]) + 0.5), narrowed(ODDS_UNIT * verdicts[1])


@lean
def classify_extremes(
    rows: Rows, y: int, sources: Sources, method: Method, limits: ExtremeLimits, memory: Array
) -> None:
    (seen, rough, past), (dark, bright), (near, notable, crowd) = sources, method.levels, limits
    stride = seen.shape[1]
    start, row = rows.start + y * stride, ring(y)
    for x in range(0, rows.length, LANES):
        at = start + x
        value, (confidence, tally) = read(seen, at), split(read(memory, at))
        extreme = (value == dark) | (value == bright)
        tally = where(value == bright, tally, 0 - tally)
        detail, change = abs(value - read(rough, at)), abs(value - read(past, at))
        equals = equals_of(seen, at, 1, stride)
        likely = (detail < 2 * near) | (change < near) | (tally > notable) | (equals >= crowd)
        trust, odds = where(extreme, 0, WHOLE), where(extreme, -SURE, SURE)
        if any_lane(extreme & likely):
            known = (
                widened(equals),
                widened(detail),
                widened(change),
                widened(confidence),
                where(widened(value) == bright, 1, -1),
                widened(tally) * (1 / FULL_TALLY),
            )
            first, last = _in_counts(extreme_odds(seen, at, stride, method.classifier, known))
            trust, odds = where(extreme & likely, first, trust), where(extreme & likely, last, odds)
        _record(rows.counts, row + x, value, trust, odds)


@lean
def classify_outliers(
    rows: Rows, y: int, sources: Sources, method: Method, limits: OutlierLimits, memory: Array
) -> None:
    """`memory` is the last input."""
    (seen, rough, past), (slight, glaring), counts = sources, limits, rows.counts
    start, row, suspects = rows.start + y * seen.shape[1], ring(y), 0
    for x in range(0, rows.length, LANES):
        at = start + x
        value = read(seen, at)
        change = abs(value - read(past, at))
        alone = min(change, abs(value - read(memory, at)))
        for n in range(8):
            alone = min(alone, abs(read(seen, at + _neighbour(n, seen.shape[1])) - value))
        odds = where(alone > glaring, GLARING_ODDS * ODDS_UNIT, SURE)
        _record(counts, row + x, value, where(alone > glaring, 0, WHOLE), odds)
        suspect = (abs(value - read(rough, at)) > slight) & (change > slight // 2)
        marks = bitmask(suspect & (alone <= glaring) & (value != MISSING))
        counts[_FIRSTS + suspects], counts[_MARKS + suspects] = x, marks
        suspects += marks != 0
    suspects = _line_up(counts, suspects)
    write(counts, _COLUMNS + suspects, narrowed(0))
    for first in range(0, suspects, LANES):
        _hear(rows, y, first, min(suspects - first, LANES), sources, method, memory)


@lean
def _neighbour(n: int, stride: int) -> int:
    """The four nearest come first."""
    return (-1, 1, -stride, stride, -stride - 1, 1 - stride, stride - 1, stride + 1)[n]


@lean
def _line_up(counts: Array, vectors: int) -> int:
    """List the columns of the suspects. Few lanes of a vector are any, and the network is dear."""
    suspects = 0
    for n in range(vectors):
        marks = np.uint64(counts[_MARKS + n] & 0xFFFF)
        while marks:
            counts[_COLUMNS + suspects] = counts[_FIRSTS + n] + lowest_bit(marks)
            marks, suspects = marks & (marks - np.uint64(1)), suspects + 1
    return suspects


@lean
def _hear(
    rows: Rows, y: int, first: int, count: int, sources: Sources, method: Method, memory: Array
) -> None:
    (seen, rough, past), counts, stride = sources, rows.counts, memory.shape[1]
    start, columns = rows.start + y * stride, read(counts, _COLUMNS + first)
    value, changes = pick(seen, start, columns), spread(0)
    nearest = second = third = narrowed(WHOLE)
    for n in range(8):
        beside = pick(seen, start + _neighbour(n, stride), columns)
        gap = abs(beside - value)
        nearest, gap = min(nearest, gap), max(nearest, gap)
        second, third = min(second, gap), min(third, max(second, gap))
        if n < 4:
            changes += size_of(widened(beside - pick(past, start + _neighbour(n, stride), columns)))
    planes = (
        widened(value),
        widened(pick(rough, start, columns)),
        widened(pick(past, start, columns)),
        widened(pick(memory, start, columns)),
    )
    around = widened(nearest), widened(third), changes * 0.25
    trust, odds = _in_counts(outlier_odds(method.classifier, method.levels, planes, around))
    write(counts, _FIRSTS, trust)
    write(counts, _MARKS, odds)
    for n in range(count):
        slot = ring(y) + counts[_COLUMNS + first + n]
        counts[TRUST + slot], counts[ODDS + slot] = counts[_FIRSTS + n], counts[_MARKS + n]
