"""The first guess at one row's untrusted samples, and at their change since the past."""

from ....jit import lean
from ....picture import Array
from ....simd import LANES, WHOLE, Lanes, load, narrowed, read, scaled, spread, store, write
from ..fill import blurred
from ..sweep import Method, Sources
from .rows import CHANGE, GUESS, PASTS, TRUST, VALUES, WEIGHTS, Rows, ring


@lean
def mixed(one: Lanes, other: Lanes, share_of_one: Lanes) -> Lanes:
    """Not by their difference, which may not fit."""
    return scaled(one, share_of_one) + scaled(other, WHOLE - share_of_one)


@lean
def fill_from_rough(rows: Rows, y: int, sources: Sources) -> None:
    counts, start, row = rows.counts, rows.start + y * sources.seen.shape[1], ring(y)
    for x in range(0, rows.length, LANES):
        value, trust = read(sources.seen, start + x), read(counts, TRUST + row + x)
        rough, change = read(sources.rough, start + x), value - read(sources.past, start + x)
        write(counts, GUESS + row + x, mixed(value, rough, trust))
        write(counts, CHANGE + row + x, scaled(change, trust))


@lean
def _sum_columns(rows: Rows, y: int, sources: Sources, taps: Array, reach: int) -> None:
    """In floats, since in a large hole even the faintest trust decides."""
    seen, past = sources.seen, sources.past
    shares = 1 / WHOLE, taps[1] / WHOLE, taps[2] / WHOLE
    slots = ring(y - 2), ring(y - 1), ring(y), ring(y + 1), ring(y + 2)
    for x in range(0, rows.length, LANES):
        weights = values = pasts = spread(0)
        for dy in range(-reach, reach + 1):
            at = rows.start + (y + dy) * seen.shape[1] + x
            weight = load(rows.counts, TRUST + slots[2 + dy] + x) * shares[abs(dy)]
            weights += weight
            values += weight * load(seen, at)
            pasts += weight * load(past, at)
        store(rows.floats, WEIGHTS + x, weights)
        store(rows.floats, VALUES + x, values)
        store(rows.floats, PASTS + x, pasts)


@lean
def fill(rows: Rows, y: int, sources: Sources, method: Method, reach: int) -> None:
    """`reach` is a constant, so that the loops unroll."""
    (seen, rough, past), (counts, floats, start, length), taps = sources, rows, method.taps
    _sum_columns(rows, y, sources, taps, reach)
    start, row, last_resort = start + y * seen.shape[1], ring(y), taps[0]
    for x in range(0, length, LANES):
        at = start + x
        gain = 1 / (blurred(floats, WEIGHTS + x, 1, taps, reach) + last_resort)
        now = blurred(floats, VALUES + x, 1, taps, reach) + last_resort * load(rough, at)
        then = blurred(floats, PASTS + x, 1, taps, reach) + last_resort * load(past, at)
        trust = read(counts, TRUST + row + x)
        guess = mixed(read(seen, at), narrowed(gain * now), trust)
        write(counts, GUESS + row + x, guess)
        write(counts, CHANGE + row + x, guess - mixed(read(past, at), narrowed(gain * then), trust))
