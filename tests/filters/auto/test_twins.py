"""The dense kernels against their plain twins, on pictures of one tile."""

import cv2
import numpy as np
import pytest
from desalt.filters.auto.canvas import LEVEL, MARGIN, Canvas
from desalt.filters.auto.dense import colour, fitted, plane
from desalt.filters.auto.dense.backdrop import draw_backdrop
from desalt.filters.auto.dense.quick import sweep
from desalt.filters.auto.dense.tile import HALO

from scripts.fit.plain import Plain, PlainMath

from .clips import canvas, levels, noisy, pan

PLAIN = Plain(PlainMath())
SHAPE = (108, 212)  # with its halo, a whole number of cells and lanes
INNER = np.s_[0, HALO:-HALO, HALO:-HALO]


def as_tile(drawn, halo=HALO):
    edge = MARGIN - halo
    return drawn.data[
        None, edge : MARGIN + drawn.height + halo, edge : MARGIN + drawn.width + halo
    ].astype(float)


def assert_alike(drawn, expected):
    """To a count, but for the odd sample that rounding takes across a threshold."""
    differences = np.abs(drawn.picture - expected[INNER])
    assert np.quantile(differences, 0.998) <= 1.5
    assert differences.max() < 2 * LEVEL


def plain_mend(evidence, halo=HALO):
    parts = fitted.adapted(fitted.weights()[evidence.model], evidence.traits[None])
    planes = evidence.seen, evidence.rough, evidence.past, evidence.confidence or evidence.earlier
    outliers, levels = evidence.model == "outliers", np.array([evidence.estimate.levels])
    return PLAIN.mend(
        parts, outliers, [as_tile(each, halo) for each in planes], levels, evidence.plan
    )


def repairs(kind, amount, shape, fast):
    clipped = np.clip(pan(4, shape) * 1.4 - 30, 0, 255).astype(np.uint8)
    restorer = plane.PlaneRestorer(shape, 1, fast)
    for frame in noisy(clipped, kind, amount):
        restorer.observe(canvas(frame))
        yield restorer.repair(), restorer.result


LIGHT = [
    ("salt-pepper", 0.05),
    ("salt-pepper", 0.5),
    ("salt-pepper", 0.75),
    ("blob", 0.1),
    ("random", 0.05),
]


@pytest.mark.parametrize(
    ("kind", "amount", "fast"),
    [
        *((*each, False) for each in LIGHT),
        ("salt-pepper", 0.9, False),
        ("random", 0.4, False),
        ("random", 0.4, True),
        ("salt-pepper", 0.96, True),
    ],
)
def test_dense_repair(kind, amount, fast):
    for evidence, result in repairs(kind, amount, SHAPE, fast):
        assert_alike(result, plain_mend(evidence))


@pytest.mark.parametrize(("kind", "amount"), LIGHT)
def test_the_quick_sweep(kind, amount, monkeypatch):
    """It rounds to a 64th of a level at every step."""
    monkeypatch.setattr(sweep, "MOST_COLUMNS", 128)
    for evidence, result in list(repairs(kind, amount, (104, 212), fast=True))[1:]:
        assert evidence.plan.sweeps == 1
        both = np.array([result.picture, plain_mend(evidence, 16)[0, 16:-16, 16:-16]])
        # Rounding decides whether a change at the very threshold is made.
        clear = np.abs(both - evidence.seen.picture).max(0) > evidence.plan.least_change + LEVEL / 8
        differences = np.abs(both[0] - both[1]) * clear
        assert differences.mean() < 1
        assert np.quantile(differences, 0.998) < LEVEL / 8
        assert differences.max() < 2 * LEVEL


@pytest.mark.parametrize("kind", ["salt-pepper", "random"])
def test_colour(kind):
    restorers = [plane.PlaneRestorer(SHAPE, 1, False) for _ in range(3)]
    for restorer, channel in zip(
        restorers, cv2.split(noisy(pan(1, SHAPE, colour=True), kind, 0.3)[0]), strict=True
    ):
        restorer.observe(canvas(channel))
        restorer.repair()
    seen, repaired = [each.seen for each in restorers], [each.result for each in restorers]
    channels, results = (
        colour.Channels(seen, repaired, kind == "random", False),
        [each.blank() for each in seen],
    )
    colour.refine(channels, results)
    weights = fitted.adapted(fitted.weights()["colour"], channels.traits[None])["blend"]
    expected = PLAIN.blend(
        weights, [*map(as_tile, seen)], [*map(as_tile, repaired)], channels.outliers
    )
    for result, twin in zip(results, expected, strict=True):
        assert_alike(result, twin)


def test_the_backdrop_ignores_noise_and_keeps_true_white():
    picture = np.repeat([[60] * 96 + [255] * 96], 96, axis=0).astype(np.uint8)
    backdrop, extremes = Canvas(96, 192), (-128 * LEVEL, 127 * LEVEL)
    draw_backdrop(canvas(noisy([picture], "salt-pepper", 0.6)[0]), extremes, (0.3, 0.3), backdrop)
    assert np.abs(levels(backdrop) - picture)[:, :60].mean() < 3
    assert np.abs(levels(backdrop) - picture)[:, -60:].mean() < 3


def test_the_median_in_bands_is_the_median_of_the_whole():
    data = canvas(noisy(pan(1), "random", 0.3)[0]).data
    result = np.empty_like(data)
    for top, bottom in (0, 70), (70, 150), (150, len(data)):
        plane._median(data, result, top, bottom)
    np.testing.assert_array_equal(result, cv2.medianBlur(data, 3))
