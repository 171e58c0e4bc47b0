"""The kernels that screen and weigh rare damage, against plain twins."""

import numpy as np
from desalt.filters.auto import suspects
from desalt.filters.auto.blotches import Blotches
from desalt.filters.auto.canvas import LEVEL, MARGIN, Canvas
from desalt.filters.auto.dashes import Dashes
from desalt.filters.auto.spots import Spots

from scripts.fit.plain import PlainMath

from .clips import canvas, noisy, pan, seen_from

SHAPE = (70, 90)
BEFORE, NOW, AFTER = (
    canvas(each) for each in noisy(noisy(pan(3, SHAPE), "streak", 0.03), "random", 0.02)
)


def beyond(value, *others):
    return value - np.clip(value, np.min(others, axis=0), np.max(others, axis=0))


def test_blotch_suspects_lie_outside_both_other_frames():
    heights = Blotches.examine(NOW, [BEFORE, AFTER], Canvas(*SHAPE)).heights
    expected = beyond(seen_from(NOW, 0, 0), BEFORE.picture, AFTER.picture)
    np.testing.assert_array_equal(heights.picture, expected * (abs(expected) > 12 * LEVEL))


def plain_ridge(drawn):
    single, double = (
        beyond(seen_from(drawn, 0, 0), seen_from(drawn, -n, 0), seen_from(drawn, n, 0))
        for n in (1, 2)
    )
    return np.where(abs(double) > 2 * np.maximum(abs(single), 14 * LEVEL), double, single)


def test_dash_suspects_are_new_ridges_that_run_sideways():
    heights, value, ridge = Canvas(*SHAPE), seen_from(NOW, 0, 0), plain_ridge(NOW)
    Dashes.screen(NOW, BEFORE, heights)
    step = np.minimum(abs(seen_from(NOW, 0, -1) - value), abs(seen_from(NOW, 0, 1) - value))
    moved = np.maximum(abs(value - BEFORE.picture), abs(ridge - plain_ridge(BEFORE)))
    suspect = (abs(ridge) > 14 * LEVEL) & (step < 0.4 * abs(ridge)) & (moved > 0.4 * abs(ridge))
    assert suspect.sum() > 100
    assert (heights.picture != ridge * suspect).sum() <= 6  # ties, in single precision


def test_spot_suspects_stand_out_of_the_mean_or_far_out_of_this_frame():
    spots, heights = Spots(*SHAPE), Canvas(*SHAPE)
    spots.examine(BEFORE, heights)
    mean = spots.examine(NOW, heights).canvases[1]
    np.testing.assert_allclose(mean.data, (BEFORE.data + NOW.data.astype(float)) / 2, atol=1)
    offsets = (0, -2), (0, 2), (-2, 0), (2, 0)
    left, right, above, below = (seen_from(mean, *offset) for offset in offsets)
    fixed = beyond(mean.picture, (left + right) / 2, (above + below) / 2)
    fixed *= abs(fixed) > 12 * LEVEL
    ring = [seen_from(NOW, *offset) for offset in offsets]
    stray = beyond(NOW.picture, *ring)
    is_stray = abs(stray) > np.maximum(20 * LEVEL + np.ptp(ring, axis=0), abs(fixed))
    np.testing.assert_array_equal(heights.picture, np.where(is_stray, stray, fixed))


def test_suspects_are_described_by_their_differences():
    groups = [[((0, 0, 0), (1, 1, -2)), ((0, 0, 1), (0, 3, 0))], [((2, -1, 0), (1, 0, 0))]]
    hearing = Blotches.examine(NOW, [BEFORE, AFTER], Canvas(*SHAPE))
    tribunal, suspect = suspects.Tribunal("blotches", groups, 1, 1), hearing.heights.picture != 0
    places = tribunal.suspects(hearing.heights)
    rows, columns = np.nonzero(suspect)
    np.testing.assert_array_equal(places, (rows + MARGIN) * NOW.data.shape[1] + columns + MARGIN)

    def read(side, dy, dx):
        return seen_from(hearing.canvases[side], dy, dx)[suspect]

    log2, height = PlainMath().log2, hearing.heights.picture[suspect]
    ratios = [np.array([(read(*a) - read(*b)) / height for a, b in group]) for group in groups]
    inset = np.min([rows, columns, SHAPE[0] - 1 - rows, SHAPE[1] - 1 - columns], axis=0)
    expected = np.vstack(
        [
            *(2 * each / (abs(each) + 1) for each in ratios),
            *(log2(abs(each).mean(axis=0) + 0.01) / 2 + 1 for each in ratios),
            np.minimum(log2(abs(height) / (32 * LEVEL)), 2.5),
            read(0, 0, 0) * np.sign(height) / (64 * LEVEL),
            (inset < 4) / (1 + inset),
            np.zeros(len(places)),
        ]
    )
    np.testing.assert_allclose(
        tribunal.describe(places, hearing)[:, : len(places)], expected, atol=1e-4
    )


def test_a_layer_is_a_rectified_matrix_product():
    rng = np.random.default_rng(0)
    weights, inputs = (rng.standard_normal(shape, np.float32) for shape in ((8, 12), (7, 64)))
    expected = np.maximum(weights[1:].T @ inputs + weights[0][:, None], 0)
    np.testing.assert_allclose(suspects._layer(weights, inputs), expected, atol=1e-5)
