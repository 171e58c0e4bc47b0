"""Detection: how likely each sample of a tile is to be sound, before any repair.

Each judge leaves `TRUST`, the weight that a sample gets while the picture is filled, and `ODDS`,
in bits, from which the last word on it starts. `MEMORY` ends as the confidence in `PAST`.
"""

from ..jit import inline
from ..picture import Array
from .canvas import LEVEL, LIMIT, MISSING
from .lanes import LANES, Lanes, any_lane, exp2, load, network, spread, store, where
from .tile import (
    CERTAIN,
    FULL_CONFIDENCE,
    GUESS,
    MEMORY,
    ODDS,
    PAST,
    ROUGH,
    ROW,
    SEEN,
    TRUST,
    WORK_1,
    WORK_2,
    Shape,
    chance,
    corners,
    cross,
    size_of,
)

EXTREME_CLUES, EXTREME_HIDDEN = 7, 6
OUTLIER_CLUES, OUTLIER_HIDDEN = 9, 8
VERDICTS = 2

TRUSTED_VALUE, TRUSTED_CHANGE = WORK_1, WORK_2
"""The sample, and its change since `PAST`, times its trust."""
_CHANGE_SIZE = GUESS


# An extreme sample further than this from the past, and from the backdrop, is noise for certain.
NEAR_PAST, NEAR_ROUGH = 24 * LEVEL, 48 * LEVEL


@inline
def _record(tile: Array, at: int, trust: Lanes, odds: Lanes) -> None:
    value = load(tile, SEEN + at)
    trust = where(value == MISSING, 0, trust)
    store(tile, TRUST + at, trust)
    store(tile, ODDS + at, where(value == MISSING, -CERTAIN, odds))
    store(tile, TRUSTED_VALUE + at, trust * value)
    store(tile, TRUSTED_CHANGE + at, trust * (value - load(tile, PAST + at)))


@inline
def _alike(tile: Array, at: int, step: int, other_step: int) -> Lanes:
    """How many of four neighbours, in two opposite pairs, equal the sample."""
    value, count = load(tile, at), spread(0)
    for way in range(-1, 2, 2):
        count = where(load(tile, at + way * step) == value, count + 1, count)
        count = where(load(tile, at + way * other_step) == value, count + 1, count)
    return count


@inline
def judge_extremes(
    tile: Array, shape: Shape, weights: Array, dark: int, bright: int, has_past: bool
) -> None:
    """Only samples at the two levels are in doubt: are they noise, or true black and white?"""
    near_past = NEAR_PAST if has_past else 2 * LIMIT
    for y in range(shape[0]):
        for at in range(y * ROW, y * ROW + shape[1], LANES):
            value = load(tile, SEEN + at)
            extreme = (value == dark) | (value == bright)
            trust, odds = where(extreme, 0, 1), where(extreme, -CERTAIN, CERTAIN)
            detail, change = abs(value - load(tile, ROUGH + at)), abs(value - load(tile, PAST + at))
            plausible = extreme & ((detail < NEAR_ROUGH) | (change < near_past))
            if any_lane(plausible):
                clues = (
                    _alike(tile, SEEN + at, 1, ROW),
                    _alike(tile, SEEN + at, ROW - 1, ROW + 1),
                    _alike(tile, SEEN + at, 2, 2 * ROW),
                    size_of(detail),
                    size_of(change),
                    load(tile, MEMORY + at) * (1 / FULL_CONFIDENCE),
                    where(value == bright, 1, -1),
                )
                first, last = network(weights, clues, EXTREME_HIDDEN, VERDICTS)
                trust, odds = where(plausible, chance(first), trust), where(plausible, last, odds)
            _record(tile, at, trust, odds)


@inline
def _rank(gap: Lanes, least: tuple[Lanes, Lanes, Lanes]) -> tuple[Lanes, Lanes, Lanes]:
    """Insert into the three least so far."""
    first, second, third = least
    rest = max(first, gap)
    return min(first, gap), min(second, rest), min(third, max(second, rest))


@inline
def _likeness(tile: Array, at: int) -> tuple[Lanes, Lanes]:
    """The gaps to the most similar neighbour, and to the third most."""
    value = load(tile, at)
    least = (spread(1 << 20), spread(1 << 20), spread(1 << 20))
    for n in range(-1, 3):
        step = ROW + n if n < 2 else 1
        least = _rank(abs(load(tile, at - step) - value), least)
        least = _rank(abs(load(tile, at + step) - value), least)
    return least[0], least[2]


@inline
def judge_outliers(tile: Array, shape: Shape, weights: Array, dark: int, bright: int) -> None:
    """Any sample may be an impulse. `ROUGH` is the median, and `MEMORY` the last input."""
    for y in range(shape[0]):
        for at in range(y * ROW, y * ROW + shape[1], LANES):
            value = load(tile, SEEN + at)
            store(tile, _CHANGE_SIZE + at, size_of(value - load(tile, PAST + at)))
    for y in range(shape[0]):
        for at in range(y * ROW, y * ROW + shape[1], LANES):
            value, earlier = load(tile, SEEN + at), load(tile, MEMORY + at)
            first, third = _likeness(tile, SEEN + at)
            above = value > load(tile, ROUGH + at)
            rejected = size_of(earlier - load(tile, PAST + at))
            clues = (
                size_of(first),
                size_of(third),
                load(tile, _CHANGE_SIZE + at),
                size_of(value - load(tile, ROUGH + at)),
                (cross(tile, _CHANGE_SIZE + at, 1) + corners(tile, _CHANGE_SIZE + at, 1)) * (1 / 8),
                size_of(value - earlier),
                rejected,
                size_of(value - where(above, bright, dark)),
                where(above, 1, -1),
            )
            trust, odds = network(weights, clues, OUTLIER_HIDDEN, VERDICTS)
            _record(tile, at, chance(trust), odds)
            store(tile, MEMORY + at, exp2(-3 - rejected) * FULL_CONFIDENCE)
