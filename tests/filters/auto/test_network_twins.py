"""The kernels round the networks, against NumPy."""

import numpy as np
import pytest
from desalt.filters.auto.analysis import mean
from desalt.filters.auto.analysis.alignment import Alignment
from desalt.filters.auto.analysis.lines import BANDS
from desalt.filters.auto.analysis.moment import Moment
from desalt.filters.auto.canvas import LEVEL, LIMIT, MARGIN, Canvas
from desalt.filters.auto.grain import views as grain
from desalt.filters.auto.grain.views import CELLS as GRAIN
from desalt.filters.auto.network import cells, coding
from desalt.filters.auto.network.tiles import tiles
from desalt.filters.auto.repair import screen
from desalt.filters.auto.repair.candidates import candidates
from desalt.filters.auto.repair.views import CELLS as REPAIR
from desalt.filters.auto.repair.views import Neighbour, RepairMode, Views
from numpy.lib.stride_tricks import sliding_window_view

from .clips import canvas, noisy, pan, seen_from

both_layouts = pytest.mark.parametrize("layout", [REPAIR, GRAIN], ids=["repair", "grain"])


def random_planes(seed, shape):
    rng, half = np.random.default_rng(seed), [-(-size // 2) for size in shape]
    return tuple(Canvas.of(rng.integers(-9000, 9000, each)) for each in (shape, half, half))


def random_cells(layout, rng):
    shape = 1 + layout.candidates, layout.samples, 12, 28
    return np.int16((rng.normal(0, 1, shape) ** 3 * 3000).clip(-LIMIT, LIMIT))


@both_layouts
@pytest.mark.parametrize("shape", [(16, 16), (32, 48), (48, 176)])
def test_gathering(layout, shape):
    planes, (tile,) = random_planes(0, shape), tiles(*shape, layout.side)
    gathered = cells.gather(layout, planes, tile)
    for plane, (_, _, side, first) in zip(planes, layout.places(tile, 3), strict=True):
        for phase, (y, x) in enumerate(np.ndindex(side, side)):
            np.testing.assert_array_equal(gathered[first + phase], plane.picture[y::side, x::side])


@both_layouts
@pytest.mark.parametrize("shape", [(1, 1), (7, 9), (241, 353), (481, 641), (1080, 1920)])
def test_the_tiles_hold_each_sample_once_and_scattering_undoes_gathering(layout, shape):
    planes, times = random_planes(0, shape), np.zeros(shape, int)
    result = tuple(each.zeros() for each in planes)
    for tile in tiles(*shape, layout.side):
        cells.scatter(layout, cells.gather(layout, planes, tile), tile, result)
        times[tile.window(1)][tile.own(1)] += 1
    assert (times == 1).all()
    for before, after in zip(planes, result, strict=True):
        np.testing.assert_array_equal(after.picture, before.picture)


@both_layouts
def test_describing(layout):
    given = random_cells(layout, np.random.default_rng(0))
    shown = np.random.default_rng(1).integers(0, 256, (layout.extras, *given.shape[2:]), np.uint8)
    features = coding.describe(layout, given, shown)[0].transpose(2, 0, 1) - float(coding.ZERO)
    steps = np.vstack(given[1:].astype(float) - given[0])
    ends = layout.samples, len(given) * layout.samples, -layout.extras
    now, others, compared, extras = np.split(features, ends)
    if layout.compares:
        low, high = np.sort(given[1:3].astype(float), axis=0)
        apart = [each.max(axis=0) for each in np.split(high - low, [4])]
        sizes = np.vstack([given[0].clip(low, high) - given[0], apart])
        np.testing.assert_allclose(compared, 127 * sizes / (abs(sizes) + coding.KNEE), atol=0.51)
    np.testing.assert_allclose(now, (given[0] / LEVEL).clip(-128, 127), atol=0.51)
    np.testing.assert_allclose(others, 127 * steps / (abs(steps) + coding.KNEE), atol=0.51)
    np.testing.assert_array_equal(extras + coding.ZERO, shown)


@both_layouts
@pytest.mark.parametrize("boost", [1, 4])
def test_blending(layout, boost):
    rng = np.random.default_rng(0)
    given, answer = random_cells(layout, rng), rng.integers(0, 256, (48, 12, 28), np.uint8)
    units = (answer - float(coding.ZERO)) / coding.STEPS
    logs = units[: layout.weights].reshape(layout.candidates, -1, 12, 28)[:, layout.groups]
    octaves, part = np.divmod(logs / np.log(2) - 0.057, 1)
    weights, answer = boost * 2**octaves * (1 + part), answer.transpose(1, 2, 0).copy()
    expected = (given[0] + (weights * given[1:]).sum(0)) / (1 + weights.sum(0))
    expected += units[layout.weights :][: layout.samples] * layout.correction * LEVEL
    result = coding.blend(layout, given, answer, boost)
    np.testing.assert_allclose(result, expected.clip(-LIMIT, LIMIT), atol=2)
    wanted = np.int16(rng.random((12, 28)) < 0.03)
    part = coding.blend(layout, given, answer, boost, wanted)
    assert np.all((part == result) | ((part == given[0]) & (wanted == 0)))
    assert (part != result).any()


def smoothed(plane, side, rule, step=1):
    """Of a whole canvas. The rule takes (rows, columns, side, side)."""
    reach = step * (side // 2)
    around = plane.data[MARGIN - reach :, MARGIN - reach :]
    squares = sliding_window_view(around, (2 * reach + 1,) * 2)[: plane.height, : plane.width]
    return rule(squares[..., ::step, ::step])


def median(squares):
    return np.median(squares, (2, 3))


def median_of_medians(squares):
    return np.median(np.median(squares, 2), 2)


def as_cells(layout, planes):
    (tile,) = tiles(*planes[0].shape, layout.side)
    return cells.gather(layout, tuple(map(Canvas.of, planes)), tile)


@pytest.mark.parametrize("planes", [1, 3])
@pytest.mark.parametrize("alone", [False, True])
def test_the_candidates_for_repair(planes, alone):
    now, past, other, seen, usual = (random_planes(seed, (40, 72))[:planes] for seed in range(5))
    lines = np.float32(np.random.default_rng(0).uniform(-0.4, 0.4, (BANDS, 72)))
    lines[:, ::3] = 0
    moves = np.tile(np.float32([-5, 20]), (3, 5, 1))
    neighbours = () if alone else (Neighbour(None, Alignment(moves, []), True),)
    views = Views(Moment(now, seen), past, other, neighbours, usual, 4, lines, RepairMode())
    given, extras = candidates(views, tiles(40, 72, 2)[0])
    covers = lines[np.arange(40) * BANDS // 40]
    wide = [smoothed(each, 5, median_of_medians, 2) for each in now]
    expected = [[each.picture for each in view] for view in (now, past, other, seen)]
    expected[2] = wide if alone else expected[2]
    expected += [
        [smoothed(each, 3, median) for each in now],
        [smoothed(each, 5, median_of_medians) for each in now],
        [
            a.picture + smoothed(b, 5, median_of_medians) - b.picture
            for a, b in zip(now, usual, strict=True)
        ],
        [(now[0].picture - 128 * LEVEL * covers) / (1 - abs(covers)), *expected[0][1:]],
    ]
    np.testing.assert_allclose(given, [as_cells(REPAIR, each) for each in expected], atol=1)
    y, x = 2 * np.mgrid[:20, :36] + 1 + moves[0, 0, :, None, None]
    outness = ((12 - np.min([y, 40 - y, x, 72 - x], axis=0)) * 64 / 12).clip(0, 127)
    np.testing.assert_allclose(extras[0] - 128.0, outness * (not alone), atol=1)
    assert (extras[1:, 3, 7] - 128).tolist() == [0, 0, 0, 64 * alone, 16, 0, 0]


def test_the_candidates_for_grain():
    now, before = (random_planes(seed, (48, 80)) for seed in range(2))
    notes = np.random.default_rng(0).integers(0, 256, (6, 10, grain.NOTED), np.uint8)
    given, extras = grain.candidates(now, grain.Past(before, notes), tiles(48, 80, 4)[0])
    expected = [[each.picture for each in view] for view in (now, before)]
    for side in 3, 7:
        expected.append([np.rint(smoothed(each, side, lambda s: s.mean((2, 3)))) for each in now])
    np.testing.assert_allclose(given, [as_cells(GRAIN, each) for each in expected], atol=1)
    np.testing.assert_array_equal(extras[:-1], notes.transpose(2, 0, 1).repeat(2, 1).repeat(2, 2))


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
