import numpy as np
import pytest
from desalt.filters import psnr, restore
from desalt.filters.auto.canvas import LEVEL, MARGIN, MISSING, Canvas
from desalt.filters.auto.motion import blocks, warp
from desalt.filters.auto.motion import search as motion
from desalt.filters.auto.motion.search import Motion
from desalt.filters.auto.repair.leftovers import Leftovers

from .clips import canvas, noisy, pan, seen_from

EXTREMES = (-128 * LEVEL, 127 * LEVEL)
SHAPE = (200, 264)


@pytest.mark.parametrize("fast", [False, True])
@pytest.mark.parametrize("speed", [(0, 0), (0.3, -0.6), (-3.5, 2.25), (9, 21.5)])
@pytest.mark.parametrize("density", [0, 0.5, 0.85])
def test_a_pan_is_found_to_a_fraction_of_a_pixel(speed, density, fast):
    clip = pan(3, SHAPE, speed)
    damaged, matcher = noisy(clip, "salt-pepper", density), Motion(*SHAPE, fast)
    for number in 1, 2:
        pictures = canvas(damaged[number]), canvas(clip[number - 1])
        match = matcher.match(*pictures, EXTREMES, scarce=density > 0.6)
    assert match.same_scene
    assert match.vectors.shape == (13, 17, 2)
    assert np.median(np.abs(match.vectors - speed)) < 0.15


def test_a_still_picture_has_exactly_no_motion():
    still = pan(1, SHAPE)
    match = Motion(*SHAPE, False).match(
        canvas(noisy(still, "salt-pepper", 0.3)[0]), canvas(still[0]), EXTREMES
    )
    assert not match.vectors.any()


def test_a_cut_is_recognised():
    one, other = pan(1, SHAPE)[0], pan(1, SHAPE, name="lake")[0]
    assert not Motion(*SHAPE, False).match(canvas(one), canvas(other)).same_scene


def test_shrinking_averages_the_samples_that_count():
    large, small = canvas(noisy(pan(1, (64, 100)), "salt-pepper", 0.9)[0]), Canvas(16, 25)
    motion._shrink(large.data, *EXTREMES, small.data, 25, 0, 16)
    squares = np.ma.masked_where(np.isin(large.picture, EXTREMES), large.picture).reshape(
        16, 4, 25, 4
    )
    np.testing.assert_allclose(small.picture, squares.mean((1, 3)).filled(MISSING), atol=1)


def test_a_block_s_error_is_its_capped_difference_at_its_vector():
    other, now = (canvas(each) for each in noisy(pan(2, (48, 64), (1, 2)), "random", 0.1))
    coarser = np.full((1, 1, 2), (0.25, 0.5), np.float32)
    vectors, errors = np.zeros((3, 4, 2), np.float32), np.zeros((3, 4), np.float32)
    guesses, found = blocks.Guesses(coarser, np.zeros_like(vectors)), blocks.Field(vectors, errors)
    search = blocks.BlockSearch((MISSING, MISSING), 0.0, np.inf, True, 1)
    blocks.match_rows(now.data, other.data, guesses, search, found, 0, 3)
    capped = np.minimum(np.abs(seen_from(other, 1, 2) - now.picture), 40 * LEVEL)
    np.testing.assert_allclose(
        errors[:, 0], capped.reshape(3, 16, 4, 16).mean((1, 3))[:, 0], rtol=1e-4
    )


def plain_move(source, down, right, reach):
    def taps(shift):
        distances = np.arange(-2, 4) - shift % 1
        weights = np.sinc(distances) * np.sinc(distances / reach) * (abs(distances) < reach)
        return zip(np.arange(-2, 4) + int(shift // 1), weights / weights.sum(), strict=True)

    return sum(a * b * seen_from(source, dy, dx) for dy, a in taps(down) for dx, b in taps(right))


@pytest.mark.parametrize(("fast", "reach", "counts"), [(False, 3, 1.5), (True, 2, 4)])
def test_warping_blends_each_block_s_interpolation_with_its_neighbours(fast, reach, counts):
    source, target = canvas(pan(1, (48, 80))[0]), Canvas(48, 80)
    vectors = (
        np.random.default_rng(0).permutation(30).reshape(3, 5, 2).astype(np.float32) * 0.625 - 9
    )
    vectors[:2, :2] = vectors[0, 0]  # where four agree, there is nothing to blend
    warp.warp(source, vectors, target, fast)
    expected = 0
    for row, column in np.ndindex(3, 5):
        down, across = (
            np.interp(np.arange(16 * count), np.arange(count) * 16 + 7.5, np.arange(count) == place)
            for count, place in ((3, row), (5, column))
        )
        expected += np.outer(down, across) * plain_move(source, *vectors[row, column], reach)
    np.testing.assert_allclose(target.picture, expected, atol=counts)


def test_shifting_moves_whole_pixels():
    source, target = canvas(pan(1, (48, 80))[0]), Canvas(48, 80)
    warp.shift(source, np.full((3, 5, 2), (-2.4, 3.6), np.float32), target)
    np.testing.assert_array_equal(target.picture, seen_from(source, -2, 4))


def test_a_wild_vector_stays_inside_the_canvas():
    source, target = canvas(np.full((40, 40), 9, np.uint8)), Canvas(40, 40)
    source.data[:] = source.data[MARGIN, MARGIN]
    for wild in -1e4, 1e4:
        warp.warp(source, np.full((3, 3, 2), wild, np.float32), target, fast=False)
        np.testing.assert_allclose(target.picture, source.picture, atol=1)


def test_a_jolt_is_followed_in_its_own_frame_when_fast():
    clip, matcher = pan(9, SHAPE, (2, 3)), Motion(*SHAPE, fast=True)
    for now, before in (1, 0), (2, 1), (8, 2), (3, 8):
        vectors = matcher.match(canvas(clip[now]), canvas(clip[before])).vectors
        assert np.median(np.abs(vectors - np.multiply(now - before, (2, 3)))) < 0.15


@pytest.mark.parametrize(("order", "count"), [([0, 1, 2], 2), ([0, 1, 1], 3)])
def test_under_sharp_impulses_one_search_serves_both_stages(monkeypatch, order, count):
    """But the repair looks past a repeat, where the dense stage does not."""
    searches, match = [], Motion.match
    monkeypatch.setattr(Motion, "match", lambda *a, **k: searches.append(1) or match(*a, **k))
    monkeypatch.setattr(Leftovers, "note", lambda *_: None)  # its trials have their own
    clip = pan(3, SHAPE)[order]
    result = list(restore(noisy(clip, "salt-pepper", 0.02)))
    assert len(searches) == count
    assert psnr(clip[2], result[2]) > 40
