"""The kernels round the networks, against NumPy."""

import numpy as np
import pytest
from desalt.filters.auto.analysis import mean
from desalt.filters.auto.canvas import LEVEL, LIMIT, Canvas
from desalt.filters.auto.grain.views import CELLS as GRAIN
from desalt.filters.auto.network import cells, smoothing
from desalt.filters.auto.network.tiles import tiles
from desalt.filters.auto.repair import screen
from desalt.filters.auto.repair.views import CELLS as REPAIR
from numpy.lib.stride_tricks import sliding_window_view

from .clips import canvas, noisy, pan, seen_from

both_layouts = pytest.mark.parametrize("layout", [REPAIR, GRAIN], ids=["repair", "grain"])


def random_planes(seed, shape):
    rng, half = np.random.default_rng(seed), [-(-size // 2) for size in shape]
    return tuple(Canvas.of(rng.integers(-9000, 9000, each)) for each in (shape, half, half))


def random_cells(layout, rng):
    shape = 1 + layout.candidates, layout.samples, 5, 37
    return np.int16((rng.normal(0, 1, shape) ** 3 * 3000).clip(-LIMIT, LIMIT))


@both_layouts
def test_gathering(layout):
    planes, (tile,) = random_planes(0, (32, 48)), tiles(32, 48, layout.side)
    (gathered,) = cells.gather(layout, [cells.pieces(planes, tile)], tile)
    for plane, (first, side) in zip(planes, layout.planes(), strict=True):
        for phase, (y, x) in enumerate(np.ndindex(side, side)):
            np.testing.assert_array_equal(gathered[first + phase], plane.picture[y::side, x::side])


@both_layouts
@pytest.mark.parametrize("shape", [(1, 1), (7, 9), (241, 353), (481, 641), (1080, 1920)])
def test_the_tiles_hold_each_sample_once_and_scattering_undoes_gathering(layout, shape):
    planes, times = random_planes(0, shape), np.zeros(shape, int)
    result = tuple(each.zeros() for each in planes)
    for tile in tiles(*shape, layout.side):
        (gathered,) = cells.gather(layout, [cells.pieces(planes, tile)], tile)
        cells.scatter(layout, gathered, tile, result)
        times[tile.window(1)][tile.own(1)] += 1
    assert (times == 1).all()
    for before, after in zip(planes, result, strict=True):
        np.testing.assert_array_equal(after.picture, before.picture)


@both_layouts
def test_describing(layout):
    given = random_cells(layout, np.random.default_rng(0))
    (features,) = cells.describe(layout, given, range(layout.extras)).astype(float) - cells.ZERO
    steps = np.vstack(given[1:].astype(float) - given[0])
    ends = layout.samples, len(given) * layout.samples, -layout.extras
    now, others, compared, extras = np.split(features, ends)
    if layout.compares:
        low, high = np.sort(given[1:3].astype(float), axis=0)
        apart = [each.max(axis=0) for each in np.split(high - low, [4])]
        sizes = np.vstack([given[0].clip(low, high) - given[0], apart])
        np.testing.assert_allclose(compared, 127 * sizes / (abs(sizes) + cells.KNEE), atol=0.51)
    np.testing.assert_allclose(now, (given[0] / LEVEL).clip(-128, 127), atol=0.51)
    np.testing.assert_allclose(others, 127 * steps / (abs(steps) + cells.KNEE), atol=0.51)
    assert (extras[:, 0, 0] + cells.ZERO).tolist() == list(range(layout.extras))


@both_layouts
@pytest.mark.parametrize("boost", [1, 4])
def test_blending(layout, boost):
    rng = np.random.default_rng(0)
    given, answer = random_cells(layout, rng), rng.integers(0, 256, (48, 5, 37), np.uint8)
    units = (answer - float(cells.ZERO)) / cells.STEPS
    logs = units[: layout.weights].reshape(layout.candidates, -1, 5, 37)[:, layout.groups]
    weights = boost * (1 + logs / 256) ** 256
    expected = (given[0] + (weights * given[1:]).sum(0)) / (1 + weights.sum(0))
    expected += units[layout.weights :][: layout.samples] * layout.correction * LEVEL
    result = cells.blend(layout, given, answer, boost)
    np.testing.assert_allclose(result, expected.clip(-LIMIT, LIMIT), atol=2)


def test_the_medians_and_means():
    plane, piece = random_planes(0, (40, 70))[0].data, (9, 13)

    def squares(side):
        around = plane[9 - side // 2 :, 13 - side // 2 :][: 19 + side, : 44 + side]
        return sliding_window_view(around, (side, side))

    for smooth, expected in (
        (smoothing.median_3, np.median(squares(3), (2, 3))),
        (smoothing.median_5, np.median(np.median(squares(5), 2), 2)),
        (lambda *each: smoothing.box_mean(*each, 3), squares(3).mean((2, 3))),
        (lambda *each: smoothing.box_mean(*each, 7), squares(7).mean((2, 3))),
    ):
        result, top, left = smooth((plane, *piece), (20, 45))
        np.testing.assert_allclose(result[top:, left:][:20, :45], expected, atol=0.51)


def test_the_running_mean():
    frames, running = [random_planes(seed, (20, 30))[:1] for seed in range(4)], mean.RunningMean()
    for each in frames:
        running.add(each)
    expected = np.mean([each.picture for (each,) in frames], axis=0)
    np.testing.assert_allclose(running.planes[0].picture, expected, atol=2)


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
    scores = screen.screen(now, before, other)
    np.testing.assert_allclose(scores, expected, rtol=1e-3)
