"""The dense stages of `auto` in plain array arithmetic, on one tile with zeros round it.

With `PlainMath` it is the slow twin that the tests hold the kernels against. With JAX's arrays
in its place it can be differentiated, which is how the weights are fitted.
"""

from typing import Any

import numpy as np
from desalt.filters.auto import colour, judge, relax, steer
from desalt.filters.auto.canvas import LEVEL, LIMIT, MISSING
from desalt.filters.auto.mend import LEAST_ROUGH_WEIGHT
from desalt.filters.auto.tile import CELL, CERTAIN, FULL_CONFIDENCE
from desalt.filters.picture import Array

PAIRS = ((0, 1), (1, 0), (1, 1), (1, -1), (0, 2), (2, 0))


class PlainMath:
    """The operations whose gradients the fit must soften."""

    xp: Any = np

    def at(self, plane: Array, dy: int, dx: int) -> Array:
        rows, columns = plane.shape[1:]
        return np.pad(plane, ((0, 0), (3, 3), (3, 3)))[
            :, 3 + dy : 3 + dy + rows, 3 + dx : 3 + dx + columns
        ]

    def pair(self, plane: Array, dy: int, dx: int) -> Array:
        return self.at(plane, dy, dx) + self.at(plane, -dy, -dx)

    def cell_means(self, plane: Array, size: int) -> Array:
        return plane.reshape(len(plane), plane.shape[1] // size, size, -1, size).mean(axis=(2, 4))

    def enlarge(self, cells: Array, size: int) -> Array:
        return cells.repeat(size, axis=-1).repeat(size, axis=-2)

    def log2(self, value: Array) -> Array:
        mantissa, exponent = np.frexp(value)
        return exponent + 2 * mantissa - 2

    def exp2(self, power: Array) -> Array:
        return np.exp2(np.floor(power)) * (1 + power - np.floor(power))

    def rectify(self, value: Array) -> Array:
        return np.maximum(value, 0)

    def dead_zone(self, value: Array) -> Array:
        return np.maximum(value, 0)

    def unless_slight(self, result: Array, value: Array) -> Array:
        return np.where(abs(result - value) < relax.LEAST_CHANGE, value, result)


class Plain:
    def __init__(self, math: PlainMath) -> None:
        self.math, self.xp, self.at, self.pair = math, math.xp, math.at, math.pair

    def cross(self, plane: Array, reach: int) -> Array:
        return self.pair(plane, 0, reach) + self.pair(plane, reach, 0)

    def corners(self, plane: Array, reach: int) -> Array:
        return self.pair(plane, reach, reach) + self.pair(plane, reach, -reach)

    def size_of(self, difference: Array) -> Array:
        return self.math.log2(abs(difference) / (4 * LEVEL) + 1 / 8)

    def chance(self, odds: Array) -> Array:
        return 1 / (1 + self.math.exp2(-self.xp.clip(odds, -CERTAIN / 2, CERTAIN / 2)))

    def network(self, weights: Array, clues: list[Array], hidden: int) -> Array:
        split = (len(clues) + 1) * hidden
        count, rows, columns = clues[0].shape
        first = weights[:, :split].reshape(count, -1, hidden).mT
        second = weights[:, split:].reshape(count, hidden + 1, -1).mT
        inputs = self.xp.stack(clues, 1).reshape(count, len(clues), -1)
        middle = self.math.rectify(first[..., 1:] @ inputs + first[..., :1])
        outputs = second[..., 1:] @ middle + second[..., :1]
        return outputs.reshape(count, -1, rows, columns).swapaxes(0, 1)

    def judge_extremes(self, weights, seen, rough, past, memory, levels, has_past):  # type: ignore[no-untyped-def]
        where = self.xp.where

        def alike(*offsets: tuple[int, int]) -> Array:
            around = [self.at(seen, way * dy, way * dx) for dy, dx in offsets for way in (1, -1)]
            return sum((each == seen) * 1.0 for each in around)

        confidence = memory / FULL_CONFIDENCE
        clues = [
            *(alike(*PAIRS[n : n + 2]) for n in (0, 2, 4)),
            self.size_of(seen - rough),
            self.size_of(seen - past),
            confidence,
            where(seen == levels[1], 1.0, -1.0),
        ]
        trust, odds = self.network(weights, clues, judge.EXTREME_HIDDEN)
        extreme = (seen == levels[0]) | (seen == levels[1])
        near = (abs(seen - rough) < judge.NEAR_ROUGH) | (abs(seen - past) < judge.NEAR_PAST)
        plausible = extreme & (near | (has_past == 0))
        trust = where(plausible, self.chance(trust), where(extreme, 0.0, 1.0))
        return trust, where(plausible, odds, where(extreme, -CERTAIN, CERTAIN)), confidence

    def judge_outliers(self, weights, seen, rough, past, memory, levels, has_past):  # type: ignore[no-untyped-def]
        xp = self.xp
        gaps = [
            abs(self.at(seen, way * dy, way * dx) - seen) for dy, dx in PAIRS[:4] for way in (1, -1)
        ]
        for rank in range(3):  # three rounds of a bubble sort
            for n in range(rank + 1, 8):
                gaps[rank], gaps[n] = (
                    xp.minimum(gaps[rank], gaps[n]),
                    xp.maximum(gaps[rank], gaps[n]),
                )
        change, detail = self.size_of(seen - past), self.size_of(seen - rough)
        rejected = self.size_of(memory - past)
        clues = [
            self.size_of(gaps[0]),
            self.size_of(gaps[2]),
            change,
            detail,
            (self.cross(change, 1) + self.corners(change, 1)) / 8,
            self.size_of(seen - memory),
            rejected,
            self.size_of(seen - xp.where(seen > rough, levels[1], levels[0])),
            xp.where(seen > rough, 1.0, -1.0),
        ]
        trust, odds = self.network(weights, clues, judge.OUTLIER_HIDDEN)
        return self.chance(trust), odds, self.math.exp2(-3 - rejected)

    def fill(self, taps: Array, trust: Array, values: Array, rough: Array) -> Array:
        def blur(plane: Array) -> Array:
            plane = plane + sum(taps[n] * self.pair(plane, n, 0) for n in range(1, len(taps)))
            return plane + sum(taps[n] * self.pair(plane, 0, n) for n in range(1, len(taps)))

        mean = (blur(trust * values) + taps[0] * rough) / (blur(trust) + taps[0])
        return trust * values + (1 - trust) * mean

    def steer(self, weights, guess, change, trust, confidence):  # type: ignore[no-untyped-def]
        def across(plane: Array, dy: int, dx: int) -> Array:
            return self.at(plane, dy, dx) - self.at(plane, -dy, -dx)

        detail, change_detail = (self.cross(each, 1) - 4 * each for each in (guess, change))
        slopes = [across(guess, *offset) for offset in PAIRS[:4]]
        sizes = [detail, change_detail, detail - change_detail, change, *slopes]
        cells = [self.math.cell_means(abs(each), CELL) for each in sizes]
        clues = [
            *(self.size_of((self.cross(each, 1) + 4 * each) / 8) for each in cells),
            *(self.size_of(self.corners(each, 1) / 4) for each in cells[:2]),
            self.math.cell_means(trust, CELL),
            self.math.cell_means(confidence, CELL),
        ]
        *shape, borrow, pull, tolerance = self.network(weights, clues, steer.STEER_HIDDEN)
        lean, *others = (each * steer.STENCIL_UNIT for each in shape)
        near = (0.5 - sum(others)) / 2
        fields = (
            *(near + lean, near - lean, *others),
            steer.MOST_BORROWED * self.chance(borrow),
            self.math.exp2(self.xp.clip(pull, -steer.MOST_PULL, steer.MOST_PULL)),
            tolerance,
        )
        return [self.math.enlarge(each, CELL) for each in fields]

    def mend(self, parts, outliers, canvases, levels, reach, sweep_count, has_past):  # type: ignore[no-untyped-def]
        """`canvases` are the tile's seen, rough, past and memory; `parts` are adapted weights."""
        xp = self.xp
        seen, rough, past, _ = canvases
        levels = levels.T[..., None, None]
        first_judge = self.judge_outliers if outliers else self.judge_extremes
        trust, odds, confidence = first_judge(
            parts["judge"], *canvases, levels, has_past[:, None, None]
        )
        trust, odds = xp.where(seen == MISSING, 0, trust), xp.where(seen == MISSING, -CERTAIN, odds)

        taps = (parts["taps"] ** 2 + LEAST_ROUGH_WEIGHT) * (xp.arange(4) <= reach[:, None])
        taps, levels = taps.T[..., None, None], None
        taps = taps[:2] if outliers else taps
        guess, change = (
            self.fill(taps, trust, seen, rough),
            self.fill(taps, trust, seen - past, rough - past),
        )
        *stencil, borrow, pull, tolerance = self.steer(
            parts["steer"], guess, change, trust, confidence
        )

        def interpolate(plane: Array) -> Array:
            return sum(
                w * self.pair(plane, *offset) for w, offset in zip(stencil, PAIRS, strict=True)
            )

        now = 1 / (1 + pull * confidence)
        from_past = past + now * (borrow * (past - interpolate(past)) - past)
        guess = guess + borrow * (past + change - guess)
        sweeps = parts["sweeps"].T.reshape(-1, relax.SWEEP_NUMBERS, len(seen), 1, 1)
        for number, (step, weight, slack) in enumerate(sweeps, 1):
            predicted = interpolate(guess) * now + from_past
            doubt = 1 - trust
            if outliers or number == len(sweeps):
                doubt = self.chance(
                    -slack - odds - weight * (tolerance - self.size_of(predicted - seen))
                )
            if number == len(sweeps):
                doubt = self.math.dead_zone(doubt - relax.LEAST_DOUBT) / (1 - relax.LEAST_DOUBT)
            swept = seen + doubt * (guess + step * (predicted - guess) - seen)
            guess = xp.where(len(sweeps) - number < sweep_count[:, None, None], swept, guess)
        return self.math.unless_slight(xp.clip(guess, -LIMIT, LIMIT), seen)

    def blend(self, weights, seen, repaired, outliers):  # type: ignore[no-untyped-def]
        """The colour stage. `seen` and `repaired` are lists of three planes."""
        xp = self.xp
        trust = [
            xp.where(a == b, 1.0, colour.REPAIRED_WEIGHT)
            for a, b in zip(seen, repaired, strict=True)
        ]

        def around(plane: Array) -> Array:
            return self.cross(plane, 1) + self.corners(plane, 1) / 2

        def opinion(own: int, other: int) -> tuple[Array, Array]:
            weight, difference = trust[own] * trust[other], repaired[own] - repaired[other]
            mean, square = (around(weight * difference**n) / around(weight) for n in (1, 2))
            return mean - difference, self.size_of(self.math.rectify(square - mean**2) / 64) / 2

        results = []
        for channel, (value, own) in enumerate(zip(seen, repaired, strict=True)):
            one, other = (channel + 1) % 3, (channel + 2) % 3
            (first, first_spread), (second, second_spread) = (
                opinion(channel, one),
                opinion(channel, other),
            )
            differences = (
                first,
                second,
                value - own,
                value - own - (first + second) / 2,
                self.cross(own, 1) - 4 * own,
            )
            clues = [
                trust[channel],
                trust[one],
                trust[other],
                first_spread,
                second_spread,
                *map(self.size_of, differences),
            ]
            odds = self.network(weights, clues, colour.COLOUR_HIDDEN)
            a, b, c = self.math.exp2(xp.clip(odds, -colour.MOST_ODDS, colour.MOST_ODDS))
            result = own + (a * first + b * second + c * (value - own)) / (1 + a + b + c)
            doubt = self.math.dead_zone((a + b) / (1 + a + b + c) - colour.LEAST_OVERRULE)
            reach = xp.clip(doubt / colour.LEAST_OVERRULE, None, 1) * outliers[:, None, None]
            result = xp.where(value == own, own + reach * (result - own), result)
            results.append(self.math.unless_slight(xp.clip(result, -LIMIT, LIMIT), value))
        return results
