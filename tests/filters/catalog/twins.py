"""Slow, plain twins of the published filters: one sample at a time, straight from the definitions.

Each takes a plane of Python integers, `peak` and every parameter. None shares code with a filter.
"""

import math
from fractions import Fraction
from functools import partial
from itertools import combinations, pairwise

import numpy as np

from .plain import (
    PAIRS,
    contrast,
    each,
    extreme,
    flag,
    fuzzy,
    grow,
    half_undamaged,
    level,
    mean,
    median,
    median_of_four,
    neighbours,
    quarter_trimmed,
    repair_round,
    ring,
    switch,
    window,
)

THREE_UNDAMAGED = [(1, 3), (2, 3), (3, 3), (4, 3), (5, 1)]


def clamp(x, values):
    return min(max(x, min(values)), max(values))


def deviation(plane):
    return each(plane, lambda p: abs(p(0, 0) - median(window(p, 1))))


def median_filter(plane, peak, size, recursive):
    return each(plane, lambda p: median(window(p, size // 2)), recursive)


def peak_valley(plane, peak, iterations, form, recursive):
    for _ in range(iterations):
        if form == "2d":
            plane = each(plane, lambda p: clamp(p(0, 0), neighbours(p)), recursive)
        else:
            plane = each(plane, lambda p: clamp(p(0, 0), [p(0, -1), p(0, 1)]), recursive)
            plane = each(plane, lambda p: clamp(p(0, 0), [p(-1, 0), p(1, 0)]), recursive)
    return plane


def minmax(plane, peak):
    def rule(p):
        if min(neighbours(p)) < p(0, 0) < max(neighbours(p)):
            return p(0, 0)
        pairs = [(p(dy, dx), p(-dy, -dx)) for dy, dx in PAIRS]
        return mean([min(map(max, pairs)), max(map(min, pairs))])

    return each(plane, rule, recursive=True)


def directional_peak_valley(plane, peak, iterations):
    def rule(p):
        x = p(0, 0)
        if x not in (min(neighbours(p)), max(neighbours(p))):
            return clamp(x, neighbours(p))
        for dy, dx in PAIRS:
            x = clamp(x, [p(dy, dx), p(-dy, -dx)])
        return x

    for _ in range(iterations):
        plane = each(plane, rule, recursive=True)
    return plane


def truncation(plane, peak, size, recursive):
    def by_every_ring(p, side=size // 2):
        corners = [(-dy, -dx) for dy in range(side) for dx in range(side)]
        rings = [[p(y + dy, x + dx) for dy, dx in ring(side)] for y, x in corners]
        return clamp(p(0, 0), [max(map(min, rings)), min(map(max, rings))])

    if not recursive:
        return each(plane, by_every_ring)
    for side in range(1, size // 2 + 1):
        padded, outline = np.pad(plane, side, "reflect"), ring(side)
        for y in range(1, plane.shape[0] + side):
            for x in range(1, plane.shape[1] + side):
                around = [padded[y + dy, x + dx] for dy, dx in outline]
                inside = padded[y : y + side, x : x + side]
                inside[...] = np.minimum(np.maximum(inside, min(around)), max(around))
        plane = padded[side:-side, side:-side]
    return plane


def nearest_median(plane, peak):
    return grow(plane, extreme(plane, peak), [(1, 1), (2, 1), (3, 1)], median, median_of_four)


def dammf(plane, peak, threshold):
    def smooth(p):
        y = [None, *window(p, 1)]  # numbered as in the paper
        corners = [(1, 2, 4), (2, 3, 6), (4, 7, 8), (6, 8, 9)]
        triples = [[y[n] for n in corner] for corner in corners]
        pairs = [min(combinations(t, 2), key=lambda ab: abs(ab[0] - ab[1])) for t in triples]
        return mean([value for pair in pairs for value in pair])

    out = nearest_median(plane, peak)
    return each(out, smooth) if extreme(plane, peak).mean() >= threshold else out


def nafsm(plane, peak, threshold, ramp):
    def rule(p, estimate):
        return fuzzy(p(0, 0), estimate(0, 0), contrast(p), threshold, ramp, peak)

    return each(plane, rule, beside=[nearest_median(plane, peak)])


def alpha_trimmed(plane, peak, size, alpha):
    drop = math.floor(Fraction(str(alpha)) * size**2)
    return each(plane, lambda p: mean(sorted(window(p, size // 2))[drop : size**2 - drop]))


def weighted_median(p, size, weight):
    return median(window(p, size // 2) + [p(0, 0)] * (weight - 1))


def center_weighted(plane, peak, size, weight, series):
    if not series:
        return each(plane, partial(weighted_median, size=size, weight=weight))
    for w in range(3, size + 1, 2):
        plane = each(plane, partial(weighted_median, size=w, weight=w * w - w + 1), recursive=True)
    return plane


def multistage(plane, peak, size, series):
    def rule(p, radius):
        steps = range(-radius, radius + 1)
        return clamp(p(0, 0), [median([p(s * dy, s * dx) for s in steps]) for dy, dx in PAIRS])

    for width in range(3, size + 1, 2) if series else [size]:
        plane = each(plane, partial(rule, radius=width // 2), series)
    return plane


def tri_state(plane, peak, threshold):
    def rule(p):
        x, plain, weighted = p(0, 0), median(window(p, 1)), weighted_median(p, 3, 3)
        if abs(x - plain) <= level(threshold, peak):
            return x
        return weighted if abs(x - weighted) <= level(threshold, peak) else plain

    return each(plane, rule)


def first_usable_window(p, size):
    windows = (window(p, radius) for radius in range(1, size // 2 + 1))
    return next((values for values in windows if min(values) < median(values) < max(values)), None)


def adaptive_median(plane, peak, size):
    def rule(p):
        if (values := first_usable_window(p, size)) is None:
            return median(window(p, size // 2))
        return p(0, 0) if min(values) < p(0, 0) < max(values) else median(values)

    return each(plane, rule)


def reir(plane, peak, smoothing):
    real = np.float32  # in the filter's precision and order, so that near-halves round alike

    def rule(p, out):
        if (values := first_usable_window(p, 7)) is None:
            return mean([out(-1, -1), out(-1, 0), out(-1, 1), out(0, -1)])
        low, middle, high = min(values), median(values), max(values)
        if low < p(0, 0) < high:
            return p(0, 0)
        offsets = [real(g - middle) for g in values if low < g < high]
        n = real(len(offsets))
        variance = (sum(d * d for d in offsets) * n - sum(offsets) * sum(offsets)) / (n * n)
        if variance <= 0:
            return middle
        weights = [1 / (variance * real(smoothing * smoothing) + d * d) for d in offsets]
        shift = sum(w * d for w, d in zip(weights, offsets, strict=True)) / sum(weights)
        return math.floor(real(middle) + shift + real(0.5))

    return each(plane, rule, sees_output=True)


def laplacian(plane, peak, threshold):
    def response(p, dy, dx):
        return abs(4 * p(0, 0) - sum(p(s * dy, s * dx) for s in (-2, -1, 1, 2)))

    least = each(plane, lambda p: min(response(p, *pair) for pair in PAIRS))
    return switch(plane, least > level(threshold, peak), 2)


def progressive_flags(plane, rounds, radius, is_noisy):
    flags = np.zeros(plane.shape, bool)
    for _ in range(rounds):
        new = flag(plane, lambda p: is_noisy(p(0, 0), window(p, radius))) & ~flags
        plane, flags = switch(plane, new, radius), flags | new
    return flags


def psm(plane, peak, threshold, iterations):
    radius = 1 if (deviation(plane) >= level(40, peak)).mean() <= 0.25 else 2
    far = level(threshold, peak)
    flags = progressive_flags(plane, iterations, radius, lambda x, w: abs(x - median(w)) >= far)
    while True:
        plane, left = repair_round(plane, flags, median)
        if (left == flags).all():
            return plane
        flags = left


def pwmad_flags(plane, peak, threshold, iterations):
    d = deviation(plane)
    for _ in range(iterations):
        d = deviation(d)
    return d > level(threshold, peak)


def pwmad(plane, peak, **detection):
    return switch(plane, pwmad_flags(plane, peak, **detection), 1)


def aw_pwmad(plane, peak, threshold, iterations, passes):
    for factor in range(passes, 0, -1):
        plane = grow(
            plane, pwmad_flags(plane, peak, factor * threshold, iterations), half_undamaged(3)
        )
    return plane


def mad_flags(plane, peak, threshold):
    def is_noisy(p):
        middle = median(window(p, 1))
        mad = median([abs(g - middle) for g in window(p, 1)])
        limit = min(threshold(Fraction(mad * 255, peak)), 255)
        return abs(p(0, 0) - middle) >= round(limit * peak / 255, 6)

    return flag(plane, is_noisy)


def amad(plane, peak, a, b):
    flags = mad_flags(plane, peak, lambda mad: a + mad * (b - a) / b if mad < b else a)
    return switch(plane, flags, 1)


def alt_mad(plane, peak, variant, threshold, passes):
    def limit(mad):
        return threshold + [mad, min(2 * mad, 50), 9 * math.sqrt(mad)][variant - 1]

    for _ in range(passes):
        plane = grow(plane, mad_flags(plane, peak, limit), half_undamaged(3))
    return plane


def bdnd(plane, peak):
    def passes(p, radius):
        gaps = [(b - a, a) for a, b in pairwise(sorted(window(p, radius)))]
        half = len(gaps) // 2
        (_, b1), (gap, b2) = (max(g, key=lambda g: g[0]) for g in (gaps[:half], gaps[half:]))
        return b1 < p(0, 0) <= b2 and gap > 0

    flags = flag(plane, lambda p: not (passes(p, 10) or passes(p, 1)))
    widest = 1 if flags.mean() <= 0.2 else 2 if flags.mean() <= 0.4 else 3
    return grow(plane, flags, half_undamaged(widest) + [(r, 1) for r in range(widest + 1, 11)])


def dba(plane, peak):
    def rule(p):
        candidates = p(0, 0), median(window(p, 1))
        return next((value for value in candidates if 0 < value < peak), p(0, -1))

    return each(plane, rule, recursive=True)


def iric(plane, peak):
    def rule(p):
        if 0 < p(0, 0) < peak:
            return p(0, 0)
        return median([g for g in window(p, 1) if 0 < g < peak] or [p(0, -1)])

    return each(plane, rule, recursive=True)


def ands(plane, peak, neighbors):
    def lonely(p):
        near = level(41 - 0.00234 * (p(0, 0) * 255 / peak - 127.5) ** 2, peak)
        return sum(abs(g - p(0, 0)) <= near for g in neighbours(p)) <= neighbors

    return grow(plane, flag(plane, lonely) & extreme(plane, peak), half_undamaged(3))


def iterated_flags(plane, peak, refine, threshold, iterations):
    def is_noisy(x, values):
        return x in (min(values), max(values)) or abs(x - median(values)) >= level(threshold, peak)

    flags = progressive_flags(plane, iterations, 1, is_noisy)
    return flags & extreme(plane, peak) if refine else flags


def idpsm(plane, peak, **detection):
    flags = iterated_flags(plane, peak, **detection)
    steps = [(r, max((1 - flags.mean()) * (2 * r + 1) ** 2 / 2, 1)) for r in (1, 2)]
    return grow(plane, flags, [*steps, (3, 1)])


def asf_1(plane, peak, threshold):
    flags = extreme(plane, peak)
    return grow(plane, flags, THREE_UNDAMAGED[int(flags.mean() > threshold) :], quarter_trimmed)


def asf_2(plane, peak, threshold):
    flags = extreme(plane, peak)
    dense = flag(flags, lambda p: sum(window(p, 2)) / 25 > threshold)
    return grow(plane, flags, THREE_UNDAMAGED, quarter_trimmed, skip_first=dense)


def iasf(plane, peak, **detection):
    plane, left = repair_round(plane, iterated_flags(plane, peak, **detection), quarter_trimmed)
    return grow(plane, left, THREE_UNDAMAGED, quarter_trimmed)


def drid(plane, peak, ranks, threshold, iterations):
    def rule(p):
        x, ordered = p(0, 0), sorted(window(p, 1))
        if x > ordered[4] and x in ordered[-ranks:]:
            gap = x - max(g for g in ordered if g < x)
        elif x < ordered[4] and x in ordered[:ranks]:
            gap = min(g for g in ordered if g > x) - x
        else:
            return x
        return ordered[4] if gap >= level(threshold, peak) else x

    for _ in range(iterations):
        plane = each(plane, rule, recursive=True)
    return plane


def sfid(plane, peak, threshold, ramp):
    def rule(p):
        if 0 < p(0, 0) < peak:
            return p(0, 0)
        return fuzzy(p(0, 0), median(window(p, 1)), contrast(p), threshold, ramp, peak)

    return each(plane, rule, recursive=True)


def atmbm(plane, peak, ranks, similar, threshold, ramp, iterations):
    def rule(p):
        x, ordered = p(0, 0), sorted(window(p, 1))
        alike = sum(abs(g - x) < level(similar, peak) for g in neighbours(p))
        if x not in ordered[:ranks] + ordered[-ranks:] or alike >= 4:
            return x
        return fuzzy(x, ordered[4], abs(3 * x - sum(ordered[3:6])), 3 * threshold, 3 * ramp, peak)

    for _ in range(iterations):
        plane = each(plane, rule, recursive=True)
    return plane


def two_phase(plane, peak, edge, iterations):
    unknown = extreme(plane, peak) & (adaptive_median(plane, peak, 39) != plane)
    filled = grow(plane, unknown, [(1, 1), (2, 1), (3, 1)], median, median_of_four)
    values = filled.astype(np.float32)  # the filter's precision, so that near-halves round alike
    for _ in range(iterations):
        p = np.pad(values, 1, "edge")
        differences = [g - values for g in (p[:-2, 1:-1], p[1:-1, :-2], p[1:-1, 2:], p[2:, 1:-1])]
        weights = [1 / np.sqrt(level(edge, peak) ** 2 + d * d) for d in differences]
        pull = sum(w * d for w, d in zip(weights, differences, strict=True))
        values = np.where(unknown, values + pull / sum(weights), values)
    return np.floor(values + 0.5)


def twin_of(name):
    return median_filter if name == "median" else globals()[name.replace("-", "_")]
