"""The dense stages of `auto` in plain array arithmetic, on tiles with zeros round them.

With `PlainMath` it is the slow twin that the tests hold the kernels against. With PyTorch in its
place it can be differentiated, which is how the weights are fitted. Planes are (tile, y, x).
"""

from collections.abc import Iterable
from itertools import combinations
from typing import Any, cast

import numpy as np
from desalt.filters.auto.canvas import LEVEL, LIMIT, MISSING
from desalt.filters.auto.dense import classify, colour, relax, stencil
from desalt.filters.auto.dense.fitted import Weights
from desalt.filters.auto.dense.mend import LEAST_ROUGH_WEIGHT
from desalt.filters.auto.dense.plan import LEAST_CHANGE, Plan
from desalt.filters.auto.dense.tile import CELL, CERTAIN, FULL_CONFIDENCE, FULL_TALLY, TALLY_SPAN
from desalt.filters.picture import Array

PAIRS = ((0, 1), (1, 0), (1, 1), (1, -1), (0, 2), (2, 0))

Verdict = tuple[Array, Array, Array]
"""Trust, odds, and the confidence in the past."""


def _total(planes: Iterable[Array]) -> Array:
    """There is always a plane, so `sum` never gives its plain 0."""
    return cast(Array, sum(planes))


class PlainMath:
    """The operations that PyTorch spells differently, or whose gradients the fit must soften."""

    xp: Any = np

    def at(self, plane: Array, dy: int, dx: int) -> Array:
        padded = np.pad(plane, ((0, 0), (3, 3), (3, 3)))
        return np.roll(padded, (-dy, -dx), (1, 2))[:, 3:-3, 3:-3]

    def pair(self, plane: Array, dy: int, dx: int) -> Array:
        return self.at(plane, dy, dx) + self.at(plane, -dy, -dx)

    def cell_means(self, plane: Array, size: tuple[int, int]) -> Array:
        cells = plane.reshape(len(plane), plane.shape[1] // size[0], size[0], -1, size[1])
        return cells.mean(axis=(2, 4))

    def enlarge(self, cells: Array, size: tuple[int, int]) -> Array:
        return cells.repeat(size[0], axis=1).repeat(size[1], axis=2)

    def log2(self, value: Array) -> Array:
        mantissa, exponent = np.frexp(value)
        return exponent + 2 * mantissa - 2

    def exp2(self, power: Array) -> Array:
        return np.exp2(np.floor(power)) * (1 + power - np.floor(power))

    def rectify(self, value: Array) -> Array:
        return np.maximum(value, 0)

    dead_zone = rectify

    def unless_slight(self, result: Array, value: Array, least: int) -> Array:
        return np.where(abs(result - value) < least, value, result)


class Plain:
    def __init__(self, math: PlainMath) -> None:
        self.math, self.xp, self.at, self.pair = math, math.xp, math.at, math.pair

    def around(self, plane: Array, pairs: tuple[tuple[int, int], ...]) -> list[Array]:
        return [self.at(plane, way * dy, way * dx) for dy, dx in pairs for way in (1, -1)]

    def cross(self, plane: Array) -> Array:
        return self.pair(plane, 0, 1) + self.pair(plane, 1, 0)

    def corners(self, plane: Array) -> Array:
        return self.pair(plane, 1, 1) + self.pair(plane, 1, -1)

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

    def classify_extremes(
        self, weights: Array, planes: list[Array], levels: Array, plan: Plan
    ) -> Verdict:
        (seen, rough, past, remembered), where = planes, self.xp.where
        near, notable, crowd = cast(classify.ExtremeLimits, plan.limits)
        side = where(seen == levels[1], 1.0, where(seen == levels[0], -1.0, 0.0))
        whole = self.xp.round(remembered / TALLY_SPAN) * TALLY_SPAN
        confidence, tally = whole / FULL_CONFIDENCE, side * (remembered - whole) / FULL_TALLY
        alike = [(each == seen) * 1.0 for each in self.around(seen, PAIRS)]
        sizes = self.size_of(seen - rough), self.size_of(seen - past)
        clues = [
            *(_total(alike[n : n + 4]) for n in (0, 4, 8)),
            *sizes,
            confidence,
            side,
            3 * tally,
        ]
        trust, odds = self.network(weights, clues, classify.EXTREME_HIDDEN)
        likely = (abs(seen - rough) < 2 * near) | (abs(seen - past) < near)
        plausible = (side != 0) & (likely | (tally > notable / FULL_TALLY) | (clues[0] >= crowd))
        trust = where(plausible, self.chance(trust), where(side != 0, 0.0, 1.0))
        return trust, where(plausible, odds, where(side != 0, -CERTAIN, CERTAIN)), confidence

    def classify_outliers(
        self, weights: Array, planes: list[Array], levels: Array, plan: Plan
    ) -> Verdict:
        (seen, rough, past, earlier), xp = planes, self.xp
        slight, glaring = cast(classify.OutlierLimits, plan.limits)
        gaps = [abs(each - seen) for each in self.around(seen, PAIRS[:4])]
        for low, high in list(combinations(range(8), 2))[:18]:  # sorts the least three
            gaps[low], gaps[high] = (
                xp.minimum(gaps[low], gaps[high]),
                xp.maximum(gaps[low], gaps[high]),
            )
        clues = [
            *map(self.size_of, (gaps[0], gaps[2], seen - past, seen - rough)),
            _total(map(self.size_of, self.around(seen - past, PAIRS[:2]))) / 4,
            self.size_of(seen - earlier),
            self.size_of(earlier - past),
            self.size_of(seen - xp.where(seen > rough, levels[1], levels[0])),
            xp.where(seen > rough, 1.0, -1.0),
        ]
        trust, odds = self.network(weights, clues, classify.OUTLIER_HIDDEN)
        alone = (gaps[0] > glaring) & (abs(seen - past) > glaring) & (abs(seen - earlier) > glaring)
        suspect = (abs(seen - rough) > slight) & (abs(seen - past) > slight / 2)
        trust = xp.where(alone, 0.0, xp.where(suspect, self.chance(trust), 1.0))
        odds = xp.where(alone, classify.GLARING_ODDS, xp.where(suspect, odds, CERTAIN))
        return trust, odds, (abs(earlier - past) < classify.REJECTED) * 1.0

    def fill(self, taps: Array, trust: Array, values: Array, rough: Array | int) -> Array:
        def blur(plane: Array) -> Array:
            plane = plane + sum(taps[n] * self.pair(plane, n, 0) for n in range(1, len(taps)))
            return plane + sum(taps[n] * self.pair(plane, 0, n) for n in range(1, len(taps)))

        if len(taps) > 1:
            rough = (blur(trust * values) + taps[0] * rough) / (blur(trust) + taps[0])
        return trust * values + (1 - trust) * rough

    def stencils(
        self,
        weights: Array,
        guess: Array,
        change: Array,
        trust: Array,
        confidence: Array,
        rows: int,
    ) -> list[Array]:
        def measured(plane: Array) -> Array:
            return self.math.cell_means(plane[:, rows // 8 :: rows // 2], (2, CELL))

        detail, change_detail = (self.cross(each) - 4 * each for each in (guess, change))
        slopes = [self.at(guess, dy, dx) - self.at(guess, -dy, -dx) for dy, dx in PAIRS[:4]]
        sizes = [detail, change_detail, detail - change_detail, change, *slopes]
        cells = [measured(abs(each)) for each in sizes]
        clues = [
            *(self.size_of((self.cross(each) + 4 * each) / 8) for each in cells),
            *(self.size_of(self.corners(each) / 4) for each in cells[:2]),
            measured(trust + self.at(trust, 1, 0)) / 2,
            measured(confidence),
        ]
        *shape, borrow, pull, tolerance = self.network(weights, clues, stencil.STENCIL_HIDDEN)
        lean, *others = (each * stencil.STENCIL_UNIT for each in shape)
        near = (0.5 - sum(others)) / 2
        borrow = stencil.MOST_BORROWED * self.chance(borrow)
        pull = self.math.exp2(self.xp.clip(pull, -stencil.MOST_PULL, stencil.MOST_PULL))
        fields = near + lean, near - lean, *others, borrow, pull, tolerance
        return [self.math.enlarge(each, (rows, CELL)) for each in fields]

    def mend(
        self, parts: Weights, outliers: bool, planes: list[Array], levels: Array, plan: Plan
    ) -> Array:
        """`planes` are seen, rough, past, and confidence or earlier.

        `parts` are weights adapted to each tile.
        """
        xp, (seen, rough, past, _) = self.xp, planes
        classifier = self.classify_outliers if outliers else self.classify_extremes
        trust, odds, confidence = classifier(
            parts["classifier"], planes, levels.T[..., None, None], plan
        )
        trust, odds = xp.where(seen == MISSING, 0, trust), xp.where(seen == MISSING, -CERTAIN, odds)

        taps = (parts["taps"] ** 2 + LEAST_ROUGH_WEIGHT).T[: plan.reach + 1, :, None, None]
        guess = self.fill(taps, trust, seen, rough)
        change = self.fill(taps, trust, seen - past, rough - past if plan.reach else 0)
        *weights, borrow, pull, tolerance = self.stencils(
            parts["stencil"], guess, change, trust, confidence, plan.cell_rows
        )

        def interpolate(plane: Array) -> Array:
            return _total(
                w * self.pair(plane, *offset) for w, offset in zip(weights, PAIRS, strict=True)
            )

        if plan.sweeps == 1:
            borrowed = (1 - borrow) * interpolate(guess) + borrow * (past + interpolate(change))
        else:
            borrowed = borrow * (past - interpolate(past))
        now, guess = 1 / (1 + pull * confidence), guess + borrow * (past + change - guess)
        sweeps = parts["sweeps"].T.reshape(-1, relax.SWEEP_NUMBERS, len(seen), 1, 1)
        for number, (step, weight, bias) in enumerate(sweeps[-plan.sweeps :], 1):
            predicted = borrowed if plan.sweeps == 1 else borrowed + interpolate(guess)
            predicted, doubt = past + now * (predicted - past), 1 - trust
            if outliers or number == plan.sweeps:
                surprise = self.size_of(predicted - seen) - tolerance
                doubt = 1 - self.chance(odds - bias - weight * surprise)
            if number == plan.sweeps:
                doubt = self.math.dead_zone(doubt - relax.LEAST_DOUBT) / (1 - relax.LEAST_DOUBT)
            guess = seen + doubt * (guess + step * (predicted - guess) - seen)
        return self.math.unless_slight(xp.clip(guess, -LIMIT, LIMIT), seen, plan.least_change)

    def blend(
        self, weights: Array, seen: list[Array], repaired: list[Array], outliers: bool
    ) -> list[Array]:
        """The colour stage, on three planes of input and three of repairs."""
        xp = self.xp
        trust = [
            xp.where(a == b, 1.0, colour.REPAIRED_WEIGHT)
            for a, b in zip(seen, repaired, strict=True)
        ]

        def around(plane: Array) -> Array:
            return self.cross(plane) + self.corners(plane) / 2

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
            gaps = (
                first,
                second,
                value - own,
                value - own - (first + second) / 2,
                self.cross(own) - 4 * own,
            )
            clues = [
                trust[channel],
                trust[one],
                trust[other],
                first_spread,
                second_spread,
                *map(self.size_of, gaps),
            ]
            odds = self.network(weights, clues, colour.COLOUR_HIDDEN)
            a, b, c = self.math.exp2(xp.clip(odds, -colour.MOST_ODDS, colour.MOST_ODDS))
            correction = (a * first + b * second + c * (value - own)) / (1 + a + b + c)
            doubt = self.math.dead_zone((a + b) / (1 + a + b + c) / colour.LEAST_OVERRULE - 1)
            result = own + correction * xp.where(
                value == own, xp.clip(doubt, None, 1) * outliers, 1.0
            )
            results.append(
                self.math.unless_slight(xp.clip(result, -LIMIT, LIMIT), value, LEAST_CHANGE)
            )
        return results
