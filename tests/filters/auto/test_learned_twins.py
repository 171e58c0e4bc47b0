"""The kernels round the networks against plain NumPy."""

import numpy as np
import pytest
from desalt.filters.auto import network
from desalt.filters.auto.canvas import LEVEL, Canvas
from desalt.filters.auto.learned import carry, fixed, mean, screen
from desalt.filters.auto.packing import PACKED, add_changes, pack, windows

from .clips import canvas, noisy, pan, seen_from


def random_planes(seed, shape):
    rng, half = np.random.default_rng(seed), [-(-size // 2) for size in shape]
    return tuple(Canvas.of(rng.integers(-8000, 8000, each)) for each in (shape, half, half))


def packed_difference(planes, base, parts):
    packed = np.empty((len(parts.corners), PACKED, *np.floor_divide(parts.shape, 2)), np.float32)
    pack(*(windows(each, parts.corners, parts.shape) for each in (planes, base)), packed, 0)
    return packed


def test_packing():
    planes, base = random_planes(0, (24, 40)), random_planes(1, (24, 40))
    luma, u, v = ((a.picture - b.picture) / LEVEL for a, b in zip(planes, base, strict=True))
    expected = [*(luma[y::2, x::2] for y, x in np.ndindex(2, 2)), u, v]
    whole = network.Windows.covering(24, 40)
    np.testing.assert_array_equal(packed_difference(planes, base, whole)[0], expected)


@pytest.mark.parametrize("shape", [(1, 1), (31, 57), (257, 337), (300, 701), (1081, 40)])
def test_the_windows_cover_a_picture_and_unpacking_undoes_packing(shape):
    planes, base = random_planes(0, shape), random_planes(1, shape)
    parts, result = network.Windows.covering(*shape), tuple(each.zeros() for each in base)
    add_changes(packed_difference(planes, base, parts), None, parts, base, result)
    for got, wanted in zip(result, planes, strict=True):
        np.testing.assert_array_equal(got.picture, wanted.picture)


def test_the_running_mean():
    frames, running = [random_planes(seed, (20, 30))[:1] for seed in range(4)], mean.RunningMean()
    for each in frames:
        running.add(each)
    expected = np.mean([each.picture for (each,) in frames], axis=0)
    np.testing.assert_allclose(running.planes[0].picture, expected, atol=2)


def test_the_peaks_of_the_mean_are_the_highest_for_their_surroundings():
    plane = random_planes(0, (20, 30))[0]
    near = [(seen_from(plane, y, x) + seen_from(plane, -y, -x)) / 2 for y, x in [(0, 2), (2, 0)]]
    height = np.abs(plane.picture - plane.picture.clip(np.min(near, 0), np.max(near, 0)))
    slopes = sum(
        abs(seen_from(plane, y, x) - seen_from(plane, -y, -x)) for y, x in [(0, 4), (4, 0)]
    )
    scores = np.rint(LEVEL * (height - 12 * LEVEL).clip(0) / (slopes + 12 * LEVEL))
    places = fixed.peaks(plane, 5, 17, 40)
    assert places[:, 0].min() >= 5
    np.testing.assert_allclose(
        scores[tuple(places.T)], np.sort(scores[5:17], None)[:-41:-1], atol=1
    )


def test_carried_repairs_stay_within_the_samples_round_them():
    now, change = random_planes(0, (20, 30))[0], random_planes(1, (20, 30))[0]
    offsets = carry.REACH * np.array([(0, 0), (0, 1), (0, -1), (1, 0), (-1, 0)])
    around, result = [seen_from(now, *each) for each in offsets], now.blank()
    carry._apply(now.data, change.data, result.data, 0, now.height)
    own, *beside = (seen_from(now, *at) + seen_from(change, *at) for at in offsets // carry.REACH)
    smoothed = own + (abs(change.picture) / carry.SMOOTHED).clip(0, 1) * (np.mean(beside, 0) - own)
    expected = smoothed.clip(np.min(around, 0), np.max(around, 0))
    np.testing.assert_allclose(result.picture, expected, atol=1)


def test_the_screen():
    now, before, other = map(canvas, noisy(pan(3, (64, 96)), "random", 0.01))

    def beyond(one, two):
        value = seen_from(now, 0, 0)
        return np.abs(value - np.clip(value, np.minimum(one, two), np.maximum(one, two)))

    def sums(plane):
        return plane.reshape(-1, screen.BLOCK, 96 // screen.BLOCK, screen.BLOCK).sum(axis=(1, 3))

    sides = [(seen_from(now, -dy, -dx), seen_from(now, dy, dx)) for dy, dx in ((0, 2), (2, 0))]
    spots, one, two = (
        [beyond(*each) for each in sides],
        *(seen_from(c, 0, 0) for c in (before, other)),
    )
    kinds = (
        np.min(spots, 0),
        screen.RIDGE_SHARE * np.max(spots, 0),
        beyond(one, two) - abs(one - two),
    )
    peaks = np.maximum(np.max(kinds, 0) - screen.LEAST_PEAK, 0)
    usual = sums(sum(abs(a - b) for a, b in sides)) / (2 * screen.BLOCK**2) + screen.LEAST_ROUGHNESS
    expected = np.sqrt(sums(peaks**2)) / usual
    expected[0] = 0
    scores = screen.screen(now, before, other, range(1, len(expected)))
    np.testing.assert_allclose(scores, expected, rtol=1e-3)
