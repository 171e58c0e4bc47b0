"""Detection: how likely each sample of a tile is to be undamaged, before any repair.

Each classifier leaves `TRUST`, the weight that a sample gets while the picture is filled, and
`ODDS`, in bits, from which the last word on it starts. `CONFIDENCE` is in `PAST`.
"""

from typing import NamedTuple

from ...jit import lean
from ...picture import Array
from ...simd import LANES, Lanes, any_lane, load, network, rounded, spread, store, where
from ..canvas import LEVEL, MISSING
from .tile import (
    CERTAIN,
    CONFIDENCE,
    EARLIER,
    FULL_CONFIDENCE,
    FULL_TALLY,
    ODDS,
    PAST,
    ROUGH,
    ROW,
    SEEN,
    TALLY,
    TALLY_SPAN,
    TRUST,
    WORK_1,
    WORK_2,
    Shape,
    chance,
    size_of,
)

EXTREME_CLUES, EXTREME_HIDDEN = 8, 8
OUTLIER_CLUES, OUTLIER_HIDDEN = 9, 8
VERDICTS = 2

TRUSTED_VALUE, TRUSTED_CHANGE = WORK_1, WORK_2
"""The sample, and its change since `PAST`, times its trust."""


# The tally of a place is a running mean: of 1 while it is at the bright level, -1 at the dark.
TALLY_RATE = 0.25
# Where the last output is further than this from the last input, it was a repair.
REJECTED = 4 * LEVEL
GLARING_ODDS = -8


class ExtremeLimits(NamedTuple):
    """A sample at either level is noise for certain, without the network, unless it is in one."""

    near: int
    """To the past, or twice this to the backdrop."""
    notable: int
    """A tally of the frames in which the place was at that level."""
    crowd: int
    """Of equals among its four nearest neighbours."""


class OutlierLimits(NamedTuple):
    """What the classifier of outliers decides without its network."""

    slight: int
    """A sample this near the median, or half as near the past, is undamaged."""
    glaring: int
    """One this far from everything is an impulse."""


@lean
def _record(tile: Array, at: int, trust: Lanes, odds: Lanes) -> None:
    value = load(tile, SEEN + at)
    trust = where(value == MISSING, 0, trust)
    store(tile, TRUST + at, trust)
    store(tile, ODDS + at, where(value == MISSING, -CERTAIN, odds))
    store(tile, TRUSTED_VALUE + at, trust * value)
    store(tile, TRUSTED_CHANGE + at, trust * (value - load(tile, PAST + at)))


@lean
def alike(tile: Array, at: int, step: int, other_step: int) -> Lanes:
    """How many of four neighbours, in two opposite pairs, equal the sample."""
    value, count = load(tile, at), spread(0)
    for way in range(-1, 2, 2):
        count = where(load(tile, at + way * step) == value, count + 1, count)
        count = where(load(tile, at + way * other_step) == value, count + 1, count)
    return count


@lean
def extreme_odds(
    seen: Array, at: int, stride: int, weights: Array, known: tuple[Lanes, ...]
) -> tuple[Lanes, Lanes]:
    """The first and the last odds. The last of `known` is the tally toward the sample's side."""
    equals, detail, change, confidence, side, tally = known
    clues = (
        equals,
        alike(seen, at, stride - 1, stride + 1),
        alike(seen, at, 2, 2 * stride),
        size_of(detail),
        size_of(change),
        confidence * (1 / FULL_CONFIDENCE),
        side,
        3 * tally,
    )
    return network(weights, clues, EXTREME_HIDDEN, VERDICTS)  # type: ignore[no-any-return]


@lean
def classify_extremes(
    tile: Array, shape: Shape, weights: Array, levels: tuple[int, int], limits: ExtremeLimits
) -> None:
    """Only samples at the two levels are in doubt: are they noise, or true black and white?"""
    (dark, bright), (near, notable, crowd) = levels, limits
    for y in range(shape[0]):
        for at in range(y * ROW, y * ROW + shape[1], LANES):
            value, packed = load(tile, SEEN + at), load(tile, CONFIDENCE + at)
            side = where(value == bright, 1, where(value == dark, -1, 0))
            confidence = rounded(packed * (1 / TALLY_SPAN)) * TALLY_SPAN
            tally = (packed - confidence) * (1 / FULL_TALLY)
            store(tile, CONFIDENCE + at, confidence)
            store(tile, TALLY + at, (tally + TALLY_RATE * (side - tally)) * FULL_TALLY)

            extreme = abs(side) > 0
            trust, odds = where(extreme, 0, 1), where(extreme, -CERTAIN, CERTAIN)
            detail, change = abs(value - load(tile, ROUGH + at)), abs(value - load(tile, PAST + at))
            likely = (detail < 2 * near) | (change < near) | (side * tally > notable / FULL_TALLY)
            equals = alike(tile, SEEN + at, 1, ROW)
            plausible = extreme & (likely | (equals > crowd - 1))
            if any_lane(plausible):
                known = equals, detail, change, confidence, side, side * tally
                first, last = extreme_odds(tile, SEEN + at, ROW, weights, known)
                trust, odds = where(plausible, chance(first), trust), where(plausible, last, odds)
            _record(tile, at, trust, odds)


@lean
def _gap(tile: Array, at: int, neighbour: int) -> Lanes:
    place = neighbour + (neighbour > 3)  # in the 3x3 window, past its centre
    return abs(load(tile, at + (place // 3 - 1) * ROW + place % 3 - 1) - load(tile, at))


@lean
def _nearest(tile: Array, at: int) -> Lanes:
    """The gap to the most similar neighbour."""
    least = _gap(tile, at, 0)
    for neighbour in range(1, 8):
        least = min(least, _gap(tile, at, neighbour))
    return least


@lean
def _third_nearest(tile: Array, at: int) -> Lanes:
    first = second = third = spread(1 << 20)
    for neighbour in range(8):
        gap = _gap(tile, at, neighbour)
        first, gap = min(first, gap), max(first, gap)
        second, third = min(second, gap), min(third, max(second, gap))
    return third


@lean
def _change_around(tile: Array, at: int) -> Lanes:
    """How well the past fits the four nearest neighbours."""
    sizes = spread(0)
    for n in range(4):
        beside = at + (n % 2 * 2 - 1) * (ROW if n < 2 else 1)
        sizes += size_of(load(tile, SEEN + beside) - load(tile, PAST + beside))
    return sizes * 0.25


@lean
def outlier_odds(
    weights: Array, levels: tuple[int, int], planes: tuple[Lanes, ...], around: tuple[Lanes, ...]
) -> tuple[Lanes, Lanes]:
    """The first and the last odds."""
    (value, rough, past, earlier), (nearest, third_nearest, change_around) = planes, around
    clues = (
        size_of(nearest),
        size_of(third_nearest),
        size_of(value - past),
        size_of(value - rough),
        change_around,
        size_of(value - earlier),
        size_of(earlier - past),
        size_of(value - where(value > rough, levels[1], levels[0])),
        where(value > rough, 1, -1),
    )
    return network(weights, clues, OUTLIER_HIDDEN, VERDICTS)  # type: ignore[no-any-return]


@lean
def classify_outliers(
    tile: Array, shape: Shape, weights: Array, levels: tuple[int, int], limits: OutlierLimits
) -> None:
    """Any sample may be an impulse. `ROUGH` is the median."""
    slight, glaring = limits
    for y in range(shape[0]):
        for at in range(y * ROW, y * ROW + shape[1], LANES):
            value, past, earlier = (
                load(tile, SEEN + at),
                load(tile, PAST + at),
                load(tile, EARLIER + at),
            )
            detail, change = value - load(tile, ROUGH + at), abs(value - past)
            store(tile, CONFIDENCE + at, where(abs(earlier - past) < REJECTED, FULL_CONFIDENCE, 0))
            nearest = _nearest(tile, SEEN + at)
            alone = min(min(nearest, change), abs(value - earlier))
            trust, odds = (
                where(alone > glaring, 0, 1),
                where(alone > glaring, GLARING_ODDS, CERTAIN),
            )
            suspect = (abs(detail) > slight) & (change > slight / 2) & (trust > 0)
            if any_lane(suspect):
                planes = value, load(tile, ROUGH + at), past, earlier
                around = nearest, _third_nearest(tile, SEEN + at), _change_around(tile, at)
                first, last = outlier_odds(weights, levels, planes, around)
                trust, odds = where(suspect, chance(first), trust), where(suspect, last, odds)
            _record(tile, at, trust, odds)
