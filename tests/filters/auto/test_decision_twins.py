"""The kernels that find spots, measure them and make their repairs, against NumPy."""

from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from desalt.filters.auto.analysis.alignment import Alignment
from desalt.filters.auto.analysis.moment import Moment, shrunk
from desalt.filters.auto.canvas import LEVEL, Canvas
from desalt.filters.auto.network.tiles import Tile
from desalt.filters.auto.repair import decide, enlarge, views
from desalt.filters.auto.repair.clues import clues_of
from desalt.filters.auto.repair.doubles import seek_doubles
from desalt.filters.auto.repair.evidence import measure
from desalt.filters.auto.repair.spots import SPOT, WITNESSES, find_spots
from desalt.filters.auto.repair.threshold import margins, thresholds

from .clips import seen_from

TILE = Tile(16, 32, 48, 80, (0, 48, 0, 80))


@pytest.mark.parametrize("seed", range(3))
def test_finding_spots(seed):
    notes = np.uint8(np.random.default_rng(seed).normal(80, 28, (16, 12, 20)).clip(0, 255))
    spots, near = find_spots(notes.transpose(1, 2, 0).copy(), TILE)
    odds = (notes[0] - 128.0) / 8
    highest = cv2.dilate(odds, np.uint8([[0, 1, 0], [1, 0, 1], [0, 1, 0]]))
    beside_likely = cv2.dilate(odds, np.ones((3, 3))) > 0
    count, labels = cv2.connectedComponents(np.uint8(odds > np.where(beside_likely, 0, -3)))
    assert len(spots) == count > 3
    for number, spot in enumerate(spots[1:], 1):
        inside = labels == number
        left, top, width, height = 4 * np.array(cv2.boundingRect(np.uint8(inside)))
        box = 16 + top, 16 + top + height, 32 + left, 32 + left + width
        assert spot[["top", "bottom", "left", "right"]].item() == box
        assert spot["odds"] == odds[inside].max()
        assert (spot["all_odds"], spot["places"]) == (odds[inside].sum(), inside.sum())
        assert spot["kind"] == notes[1:8, inside].sum(axis=1).argmax()
        assert spot["peaks"] == np.sum(inside & (odds > np.maximum(highest, 2)))
        assert (near[::2, ::2][inside] == number).all()
    reached = cv2.dilate(np.uint8(labels > 0), np.ones((3, 3))).repeat(2, 0).repeat(2, 1)
    np.testing.assert_array_equal(near > 0, reached)
    np.testing.assert_array_equal(spots["odds"][near[::2, ::2]] > 0, beside_likely)


def random_proposal():
    rng = np.random.default_rng(0)
    given = np.int16(rng.normal(0, 20 * LEVEL, (8, 6, 8, 20)))
    cells = np.int16(given[0] + rng.normal(0, 10 * LEVEL, given.shape[1:]))
    near = np.int16(rng.integers(0, 5, (8, 20)) * (np.arange(8) > 2)[:, np.newaxis])
    return given, cells, near, np.zeros(5, SPOT)


def test_measuring_spots():
    given, cells, near, spots = random_proposal()
    measure(given, cells, near, spots)
    for number, spot in enumerate(spots[1:], 1):
        seen, mended = (each[..., near == number].astype(float) for each in (given, cells))
        weights = (abs(mended - seen[0]) - 2 * LEVEL).clip(0)
        shown = np.sum(weights * (abs(seen - mended) - abs(seen - seen[0])), axis=(1, 2))
        apart = abs(seen[views.PAST] - seen[views.OTHER])
        sign, power = np.sign(np.sum((weights * (seen[0] - mended))[:4])), np.sum(weights**2)
        whole = np.sum(weights * abs(mended - seen[0]))
        names = ["area", "contrast", "behind", "colour", "disagreement"]
        assert spot[names].item() == pytest.approx(
            (
                weights.sum() ** 2 / power,
                sign * power / weights.sum(),
                np.average(mended[:4], weights=weights[:4]),
                weights[4:].sum() / weights.sum(),
                np.sum(weights * apart) / whole,
            ),
            rel=1e-3,
        )
        assert spot["shows"] == pytest.approx(shown[list(WITNESSES)] / whole, abs=1e-4)
        misfits = abs(seen[list(WITNESSES[:3]), 0] - mended[0]).mean(axis=1)
        assert spot["misfit"] == pytest.approx(misfits, rel=1e-3)


def test_the_clues_of_a_spot():
    spots = np.zeros(1, SPOT)
    own = {"odds": 5, "all_odds": 12, "places": 4, "peaks": 2, "kind": 4, "area": 30}
    own |= {"top": 0, "bottom": 8, "left": 36, "right": 52, "colour": 0.25, "disagreement": 0.5}
    own |= {"contrast": -40 * LEVEL, "behind": 10 * LEVEL, "shown": (0.5, 1)}
    own |= {"flights": ((6, 0), (12, 2))}
    for name, value in (own | {"shows": np.arange(5), "misfit": np.arange(3) * LEVEL}).items():
        spots[name] = value
    vectors, planes = np.tile(np.float32([1, -2]), (40, 50, 1)), (Canvas(640, 800),)
    vectors[0, 2] = 1, 5
    around = (views.Neighbour(Moment(planes), Alignment(vectors, []), True),)
    mode = views.RepairMode()
    seen = views.Views(Moment(planes), planes, planes, around, planes, 4, None, mode)
    (row,) = clues_of(seen, TILE, spots, wide=True)
    sizes, flags = np.log1p([2, 4 / 4, 30 / 4, 15, 8 / 2, 16 / 2]), (0, 1, 0)
    looks = np.log1p(40), 0, 10, 30, 0.25
    others = *np.log1p([2, 4, 8, 4]), 1, 0.8**4, 0.8**4 * 5 / 6, 0.5 * 5 / 6, *np.log1p([5, 7])
    witnesses, common = (*range(5), *np.log1p(range(3))), (0, 0, 0, 0.25, 0, 0, 0, 1, 1)
    expected = 5, 3, *sizes, *flags, *looks, *others, *np.eye(7)[4], *witnesses, *common
    assert row == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("sign", [1, -1])
def test_seeking_doubles(sign):
    rng = np.random.default_rng(0)
    now, past, other = (Canvas.of(rng.normal(0, 25 * LEVEL, (64, 112))) for _ in range(3))
    spots = np.zeros(2, SPOT)
    names = ["top", "bottom", "left", "right", "area", "contrast", "behind"]
    spots[names][1] = 28, 32, 48, 56, 1, sign * 40 * LEVEL, 3 * LEVEL
    moves = Alignment(np.tile(np.float32([2.2, -3]), (4, 7, 1)), [])
    neighbour = views.Neighbour(Moment((other,)), moves, True)
    seek_doubles(
        SimpleNamespace(moment=Moment((now,)), past=(past,), neighbours=[neighbour]),
        TILE,
        spots,
    )
    cross = (0, 0), (0, 1), (0, -1), (1, 0), (-1, 0)
    ours = np.min([np.max([sign * seen_from(c, *at) for at in cross], 0) for c in (now, past)], 0)
    theirs = sign * seen_from(other, 2, -3)
    alike = np.interp(theirs / LEVEL - sign * 3, (24, 36), (0, 1))
    new = np.interp((theirs - ours) / LEVEL, (14, 28), (0, 1))
    shares, places = (alike * new)[15:45, 35:83], np.mgrid[15:45, 35:83]
    assert spots["shown"][1, 0] == pytest.approx(shares.sum() / 2, rel=0.01)
    middle = (shares * places).sum(axis=(1, 2)) / shares.sum()
    assert spots["flights"][1, 0] == pytest.approx(middle - (30, 52), abs=0.1)


def test_only_the_plain_changes_of_proven_spots_are_made():
    given, cells, near, spots = random_proposal()
    spots["margin"], spots["kind"] = (-np.inf, 1, -1, -9, 2), (0, 3, 4, 4, views.SCRATCH)
    spots["contrast"][1:], spots["odds"] = -100 * LEVEL, 1
    scratched, counts, result = np.arange(20) < 9, np.zeros((2, 7), np.int64), cells.copy()
    plain = decide._make(given[0], near, spots, scratched, 1 / 20, result, counts)
    sizes = abs(cells - given[0].astype(int)) * ((near == 1) | ((near == 4) & scratched))
    least = 5 * LEVEL
    np.testing.assert_array_equal(result, np.where(sizes >= least, cells, given[0]))
    assert plain == np.sum(sizes[:4] > 8 * LEVEL)
    assert counts.tolist() == [[0, 0, 0, 1, 0, 1, 0], [0, 0, 0, 0, 1, 0, 0]]


def test_enlarging_a_repair():
    rng = np.random.default_rng(0)
    now, one, two = (Canvas.of(rng.normal(0, 25 * LEVEL, (64, 96))) for _ in range(3))
    small, mended = shrunk((now,))[0], Canvas.of(rng.normal(0, 25 * LEVEL, (16, 24)))
    spots, cover = np.zeros((16, 24), np.uint8), rng.integers(0, 256, (16, 24), np.uint8)
    spots[4:11, 5:18], moves, result = 1, [(0.5, -1), (-1.25, 0)], now.copy()
    others = tuple(
        (each.data, shrunk((each,))[0].data, np.tile(np.float32(move), (1, 2, 1)))
        for each, move in zip((one, two), moves, strict=True)
    )
    given = result.data, small.data, mended.data, spots, Canvas.of(cover).data
    enlarge.mend(*given, others, 4, 1, 0, 16)

    def large(picture):
        return cv2.resize(np.float32(picture), (96, 64))

    own, *theirs = (
        np.roll(
            each.picture - large(shrunk((each,))[0].picture), -np.int32(4 * np.array(move)), (0, 1)
        )
        for each, move in zip((now, one, two), [(0, 0), *moves], strict=True)
    )
    expected = (
        large(mended.picture) + own + large(cover / 255) * (np.median([own, *theirs], 0) - own)
    )
    expected = np.where(spots.repeat(4, 0).repeat(4, 1), expected, now.picture)
    np.testing.assert_allclose(result.picture, expected, atol=1)


def test_what_raises_a_threshold():
    spots, planes = np.zeros(4, SPOT), (Canvas(320, 400),)
    spots[["top", "bottom", "left", "right", "area", "contrast"]] = 40, 44, 40, 44, 4, 30 * LEVEL
    _, large, hidden, strip = spots
    large["area"], hidden["misfit"] = 2000, 60 * LEVEL
    strip["left"], strip["right"], strip["bottom"] = 396, 400, 140

    def needed(sides, right=1):
        moved = Alignment(np.tile(np.float32([0, right]), (20, 25, 1)), [])
        around = tuple(views.Neighbour(Moment(planes), moved, each) for each in sides)
        mode = views.RepairMode()
        seen = views.Views(Moment(planes), planes, planes, around, planes, 4, None, mode)
        return thresholds(seen, spots)

    speck, large, hidden, strip = needed([True, False])
    assert speck < 0.01 < 0.5 < large
    assert min(hidden, strip) > 2
    assert needed([True, False], right=-1)[-1] < 0.01
    assert needed([True]) == 0
    assert 1 < needed([])[0] < needed([])[1] - 1


@pytest.mark.parametrize(("measured", "expected"), [(False, [-4, 3]), (True, [1.5, 3])])
def test_in_measurements_the_network_s_own_odds_are_enough(measured, expected):
    spots, planes = np.zeros(2, SPOT), (Canvas(64, 64),)
    spots["odds"], mode = 4, views.RepairMode(measured=measured)
    around = (views.Neighbour(Moment(planes), None, True),)
    seen = views.Views(Moment(planes), planes, planes, around, planes, 4, None, mode)
    assert margins(seen, spots, np.array([-4, 3])).tolist() == expected
