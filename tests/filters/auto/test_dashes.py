"""The network for dashes. At `realtime`, the frames count as too large for the repair network."""

import numpy as np
import pytest
from desalt.filters.auto import budget
from desalt.filters.auto.canvas import Canvas
from desalt.filters.auto.learned import dashes
from desalt.filters.auto.network import Windows

from .clips import (
    as_bytes,
    blurred,
    canvas,
    errors,
    gone,
    levels,
    noisy,
    pan,
    restored,
    score,
    seen_from,
)

CLIP = pan(8, colour=True)


@pytest.fixture(autouse=True)
def _as_if_large(monkeypatch):
    for limit in "_MOST_UNHURRIED_SAMPLES", "_MOST_LARGE_PIXELS", "_MOST_SMALL_PIXELS":
        monkeypatch.setattr(budget, limit, 0)
    monkeypatch.setattr(budget, "_WINDOW_PIXELS", 12_000)


def sparklies(clip):
    seeds = np.random.default_rng(0).random(clip.shape[:3]) < 0.004
    cover = np.minimum(blurred(4 * seeds, 1.5, 0.2), 1)[..., None]
    return as_bytes(clip + cover * (255 - clip))


@pytest.mark.parametrize("name", ["auto", "dust"])
@pytest.mark.parametrize("spoil", [sparklies, lambda clip: noisy(clip, "streak", 0.01)])
def test_they_go_from_all_of_the_frame(spoil, name):
    damaged = spoil(CLIP)
    result = restored(damaged, name, effort="realtime")
    assert gone(CLIP, damaged, result, skip=3) > 0.9
    assert score(CLIP, result) > score(CLIP, damaged) + 10


def test_few_other_samples_change():
    clip = pan(8)
    damaged = noisy(clip, "streak", 0.01)
    result = restored(damaged, effort="realtime")
    assert np.mean((result != clip)[damaged == clip]) < 0.02


def test_footage_that_has_recovered_is_left_alone():
    clip = pan(26, speed=(0.3, 0.5))
    result = restored([*noisy(clip[:4], "streak", 0.02), *clip[4:]], effort="realtime")
    np.testing.assert_array_equal(result[-4:], clip[-4:])


def test_they_are_noticed_when_they_begin():
    clip = pan(16)
    damaged = np.vstack([clip[:7], noisy(clip[7:], "streak", 0.01)])
    assert gone(clip, damaged, restored(damaged, effort="realtime"), skip=13) > 0.9


def test_they_go_in_the_first_frame_of_a_scene_too():
    clip = np.vstack([pan(5), pan(1, name="lake")])
    damaged = noisy(clip, "streak", 0.01)
    assert gone(clip, damaged, restored(damaged, effort="realtime"), skip=5) > 0.8


def test_a_caption_and_a_border_line_stay():
    clip = pan(8) // 2 + 100
    clip[:, -1] = clip[:, 20:60:6, 30:70] = 10
    damaged = noisy(clip, "streak", 0.01)
    shown = damaged == 10
    lasting = (clip[2:] == 10) & shown[2:] & shown[1:-1] & shown[:-2]
    assert errors(clip, restored(damaged, effort="realtime"))[2:][lasting].mean() < 1


def test_its_second_opinion_improves_on_the_repair_network(monkeypatch):
    clip = pan(8)
    damaged = noisy(clip, "streak", 0.01)
    both = score(clip, restored(damaged))
    monkeypatch.setattr(dashes.Dashes, "refine", lambda self, moment, repaired: repaired)
    assert both > score(clip, restored(damaged)) + 1


def test_its_second_opinion_does_not_undo_the_repair_of_other_damage():
    now, repaired, own = (
        canvas(np.uint8([each])) for each in ([250] * 3, [90, 90, 250], [80, 250, 9])
    )
    assert levels(dashes._agreed(now, repaired, own)).tolist() == [[85, 90, 250]]


def test_keeping_what_lasts_against_numpy():
    rng = np.random.default_rng(0)
    now, one, other, result = (
        Canvas.of(rng.integers(-n, n, (20, 40))) for n in (9, 900, 900, 9000)
    )
    unlike = np.maximum(abs(now.picture - one.picture), abs(now.picture - other.picture))
    lasts = unlike < np.minimum(abs(result.picture - now.picture) // 8, 640)
    expected = np.where(lasts, now.picture, result.picture)
    dashes._keep_lasting(now.data, one.data, other.data, result.data, 0, 20)
    np.testing.assert_array_equal(result.picture, expected)


def test_the_number_of_threads_changes_nothing(monkeypatch):
    monkeypatch.setattr(budget, "_WINDOW_PIXELS", 50_000)
    damaged, results = noisy(pan(4, (333, 361)), "streak", 0.02), []
    for count in "1", "5":
        monkeypatch.setenv("DESALT_THREADS", count)
        results.append(restored(damaged, effort="realtime"))
    np.testing.assert_array_equal(*results)


def test_the_features_against_numpy():
    now, past = (canvas(each) for each in pan(2, (16, 24)))
    (packed,) = dashes.features((now,), (past,), np.zeros((1, 2), int), (16, 24))
    between = (seen_from(now, -1, 0) + seen_from(now, 1, 0)) / 2
    for first, plane in (0, 2 * now.picture), (6, past.picture), (12, between):
        cells = (plane - now.picture).reshape(8, 2, 12, 2).transpose(1, 3, 0, 2)
        np.testing.assert_allclose(packed[first : first + 4], cells.reshape(4, 8, 12) / 64)
    assert packed[-2:, 0, 0].tolist() == [0, 1]


@pytest.mark.parametrize("shape", [(7, 9), (257, 337), (480, 641), (1080, 1920)])
def test_windows_that_are_apart_hold_each_cell_once(shape):
    parts, cells = Windows.covering(*shape).apart(), np.zeros(-(-np.array(shape) // 2), int)
    for (y, x), (top, left, bottom, right) in zip(parts.corners // 2, parts.inner, strict=True):
        cells[y + top : y + bottom, x + left : x + right] += 1
    assert (cells == 1).all()
