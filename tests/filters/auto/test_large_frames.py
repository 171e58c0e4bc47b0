"""The paths that only large frames take: the tile scheduler, and the budget of `realtime`."""

from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from desalt.filters import create
from desalt.filters.auto import budget
from desalt.filters.auto.network.tiles import tiles
from desalt.filters.auto.repair.decide import Decision
from desalt.filters.auto.repair.scheduler import TileScheduler

from .clips import as_bytes, blurred, canvas, gone, noisy, pan, restored, score
from .scores import holds

HD = 800, 1280


def scheduled(frames, least, most, damaged):
    """The tiles seen in each frame, of a picture whose first tiles look the most suspicious."""
    picture = np.full(HD, 100, np.uint8)
    picture[:100:9, ::9] = 250
    planes, scheduler = (canvas(picture),), TileScheduler(tiles(*HD, 2))
    views = SimpleNamespace(moment=SimpleNamespace(now=planes), past=planes, other=planes)
    seen = []

    def look(numbers):
        seen[-1] += numbers
        return [
            Decision(cells=picture, lasting=True) if n in damaged else Decision() for n in numbers
        ]

    for _ in range(frames):
        seen.append([])
        scheduler.run(views, least, most, look)
    return seen


def test_no_tile_waits_for_ever_and_one_with_damage_is_kept_in_view():
    last = len(tiles(*HD, 2)) - 1
    seen = scheduled(60, 2, 8, {last})
    assert {each for frame in seen for each in frame} == set(range(last + 1))
    first = next(number for number, frame in enumerate(seen) if last in frame)
    assert {len(frame) for frame in seen[:first]} == {2}
    assert all(last in frame for frame in seen[first:])


def test_damage_everywhere_is_seen_at_once_or_in_turns_within_the_budget():
    everywhere = set(range(len(tiles(*HD, 2))))
    assert sorted(scheduled(1, 2, 99, everywhere)[0]) == sorted(everywhere)
    assert {len(frame) for frame in scheduled(9, 2, 5, everywhere)} == {5}


def sparklies(clip):
    seeds = np.random.default_rng(0).random(clip.shape[:3]) < 0.002
    return as_bytes(clip + np.minimum(blurred(4 * seeds, 1.5, 0.2), 1) * (255 - clip))


@pytest.mark.parametrize("name", ["auto", "dust"])
@pytest.mark.parametrize("spoil", [sparklies, lambda clip: noisy(clip, "streak", 0.01)])
def test_at_realtime_dashes_go_from_all_of_the_frame(spoil, name):
    clip = pan(6, HD, zoom=3)
    damaged = spoil(clip)
    result = restored(damaged, name, effort="realtime")
    assert holds("realtime: dashes gone", gone(clip, damaged, result, skip=3))
    assert holds("realtime: dashes, dB gained", score(clip, result) - score(clip, damaged))


def test_at_realtime_damage_is_noticed_when_it_begins_and_let_go_when_it_ends():
    clip = pan(18, HD, zoom=3)
    damaged = clip.copy()
    damaged[6:14] = noisy(clip[6:14], "streak", 0.003)
    result = restored(damaged, effort="realtime")
    assert holds("realtime: dashes gone", gone(clip[10:14], damaged[10:14], result[10:14]))
    assert holds("undamaged: changed", np.mean(result[-2:] != clip[-2:]))


@pytest.mark.parametrize("zoom", [(2, 1), (3, 3), (8, 8)])
def test_dropouts_that_were_deinterlaced_or_enlarged(zoom):
    rng, truth = np.random.default_rng(0), as_bytes(blurred(pan(5), 1, 0.3) * 0.7)
    damaged = truth.copy()
    for number, y, x in rng.integers((5, 160, 170), size=(25, 3)):
        damaged[number, y, x : x + 50] = 240
    truth, damaged = (
        np.stack([cv2.resize(f, None, None, *zoom[::-1], cv2.INTER_CUBIC) for f in each])
        for each in (truth, damaged)
    )
    assert holds("enlarged dropouts gone", gone(truth, damaged, restored(damaged), skip=2))


def notes(clip, name="auto", **params):
    step = create(name, **params)
    for frame in clip:
        step(frame)
    return " ".join(step.noise.notes)


def test_realtime_says_what_it_leaves_out(monkeypatch):
    clip = pan(2, HD, zoom=3)
    assert notes(noisy(clip, "streak", 0.003)) == ""
    assert "no time for the repair network" in notes(noisy(clip, "salt-pepper", 0.2))
    assert "repair network beside degrain" in notes(clip, degrain=1)
    assert "shrunken frame" in notes(noisy(pan(4, HD, zoom=3), "dust", 0.01), "dust", degrain=1)
    monkeypatch.setattr(budget, "_MOST_TILES", 6)
    assert "only the likeliest parts" in notes(noisy(clip, "streak", 0.003))
    assert notes(clip) == ""
