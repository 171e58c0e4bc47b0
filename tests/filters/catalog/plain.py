"""What the twins share: plain walks over a padded plane, and plain averages.

A rule gets `p`, where `p(dy, dx)` is the sample at that offset from the one being filtered.
"""

import math
from fractions import Fraction

import numpy as np

MARGIN = 19
PAIRS = [(1, 1), (1, -1), (0, 1), (1, 0)]


def level(amount, peak):
    return amount * peak / 255


def mean(values):
    return (2 * sum(values) + len(values)) // (2 * len(values))


def median(values):
    ordered = sorted(values)
    return mean([ordered[(len(ordered) - 1) // 2], ordered[len(ordered) // 2]])


def quarter_trimmed(values):
    return mean(sorted(values)[len(values) // 4 : len(values) - len(values) // 4])


def window(p, radius):
    return [p(dy, dx) for dy in range(-radius, radius + 1) for dx in range(-radius, radius + 1)]


def neighbours(p):
    values = window(p, 1)
    return values[:4] + values[5:]


def ring(side):
    """The offsets round a square, from its top left sample."""
    steps = range(-1, side + 1)
    return [(dy, dx) for dy in steps for dx in steps if {dy, dx} & {-1, side}]


def extreme(plane, peak):
    return (plane == 0) | (plane == peak)


def _padded(plane):
    return np.pad(plane, MARGIN, "reflect").tolist()


def _reader(rows, y, x):
    return lambda dy, dx: rows[MARGIN + y + dy][MARGIN + x + dx]


def each(plane, rule, recursive=False, *, sees_output=False, beside=()):
    """Apply `rule(p, [output], *beside)` in raster order, with the plane padded once."""
    source = _padded(plane)
    out = source if recursive else _padded(plane)
    readable = [source, *[out] * sees_output, *map(_padded, beside)]
    for y, x in np.ndindex(plane.shape):
        out[MARGIN + y][MARGIN + x] = rule(*(_reader(rows, y, x) for rows in readable))
    return np.array(out, np.int64)[MARGIN:-MARGIN, MARGIN:-MARGIN]


def flag(plane, rule):
    return each(plane, rule).astype(bool)


def switch(plane, flags, radius):
    return np.where(flags, each(plane, lambda p: median(window(p, radius))), plane)


def half_undamaged(widest):
    return [(radius, (2 * radius + 1) ** 2 / 2) for radius in range(1, widest)] + [(widest, 1)]


def to_the_left(out):
    return out(0, -1)


def median_of_four(out):
    return median([out(-1, -1), out(-1, 0), out(-1, 1), out(0, -1)])


def grow(plane, flags, steps, estimate=median, fallback=to_the_left, skip_first=False):
    """Repair from the first of `steps`, each a radius and a count, that has so many unflagged."""

    def rule(p, out, flagged, skips):
        if not flagged(0, 0):
            return p(0, 0)
        for radius, needed in steps[skips(0, 0) :]:
            pairs = zip(window(p, radius), window(flagged, radius), strict=True)
            if len(undamaged := [value for value, bad in pairs if not bad]) >= needed:
                return estimate(undamaged)
        return fallback(out)

    return each(plane, rule, sees_output=True, beside=np.broadcast_arrays(flags, skip_first))


def repair_round(plane, flags, estimate):
    """Repair the flagged samples that have an unflagged neighbour. Also gives the flags left."""
    left = flag(flags, lambda p: all(window(p, 1)))
    return np.where(left, plane, grow(plane, flags, [(1, 1)], estimate)), left


def fuzzy(x, estimate, evidence, threshold, ramp, peak):
    """Blend x with its estimate, by a ramp that begins and ends on whole sample values."""
    start, span = int(level(threshold, peak)), max(int(level(ramp, peak)), 1)
    share = Fraction(min(max(evidence - start, 0), span), span)
    return math.floor((1 - share) * x + share * estimate + Fraction(1, 2))


def contrast(p):
    return max(abs(g - p(0, 0)) for g in neighbours(p))
