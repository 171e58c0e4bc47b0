"""`dust` at any size and cadence, and the proof that it needs from the other frames."""

import cv2
import numpy as np
import pytest
from desalt.filters import create, denoise

from .clips import as_bytes, blurred, dirty, errors, film, gone, pan, restored, telecined
from .scores import holds


def enlarged(clip, zoom):
    return np.stack([cv2.resize(f, None, None, zoom, zoom, cv2.INTER_CUBIC) for f in clip])


def harmed(given, result, sound=..., least=12):
    """In a million."""
    return 1e6 * np.mean(errors(given, result)[sound] > least)


def scratched(clip, wander=0.8):
    centres = 100 + np.cumsum(np.random.default_rng(0).normal(0, wander, (len(clip), 1, 1)), axis=0)
    return as_bytes(clip + 0.5 * np.exp(-((np.arange(224) - centres) ** 2) / 1.5) * (245.0 - clip))


@pytest.mark.parametrize("shown", [range(8), [0, 0, 1, 2, 2, 2, 3, 4, 4, 5, 5, 5, 5, 6]])
def test_dirt_and_hairs_go_even_if_frames_repeat(shown):
    truth, damaged = film()[shown], dirty(film())[shown]
    result = restored(damaged, "dust")
    assert holds("film: dirt gone", gone(truth, damaged, result))
    changed = np.mean((result != truth)[blurred(damaged != truth, 3) < 1e-4])
    assert holds("film: sound samples changed", changed)


@pytest.mark.parametrize("effort", ["best", "realtime"])
def test_dirt_goes_from_a_large_scan(effort):
    truth, damaged = enlarged(film(5), 6), enlarged(dirty(film(5)), 6)
    result = restored(damaged, "dust", effort=effort)
    assert holds("large scan: dirt gone", gone(truth[1:4], damaged[1:4], result[1:4]))


@pytest.mark.parametrize("zoom", [2, 6])
def test_a_lone_soft_blotch_a_fifth_of_the_picture_across(zoom):
    truth, cover = film(5), np.zeros((5, 160, 224))
    cv2.ellipse(cover[2], (60, 70), (22, 16), 20, 0, 360, 0.6, -1)
    damaged = as_bytes(truth + blurred(cover, 3) * (245.0 - truth))
    truth, damaged = enlarged(truth, zoom), enlarged(damaged, zoom)
    assert holds("blotch gone", gone(truth, damaged, restored(damaged, "dust")))


def test_a_speck_in_a_still_scene():
    truth = pan(12, speed=(0, 0)) // 2
    damaged = truth.copy()
    damaged[8, 50:53, 60:63] = 240
    assert holds("lone speck: levels left", errors(truth, restored(damaged, "dust")).max())


def test_dirt_goes_under_pulldown_and_the_cadence_is_told():
    truth, damaged = telecined(film(12)), telecined(dirty(film(12)))
    assert holds("pulldown: dirt gone", gone(truth, damaged, restored(damaged, "dust")))
    step = create()
    for frame in damaged:
        step(frame)
    assert step.noise.cadence == "pulldown"


@pytest.mark.parametrize("name", ["auto", "dust"])
def test_combing_is_no_damage(name):
    clip = telecined(pan(12, speed=(1, 7)))
    assert holds(f"combing: harmed by {name}", harmed(clip, restored(clip, name)))


def test_a_scratch_goes_unless_that_is_turned_off():
    truth, damaged = film(), scratched(film())
    assert holds("scratch gone", gone(truth, damaged, restored(damaged, "dust")))
    assert gone(truth, damaged, restored(damaged, "dust", scratches=False)) == 0


def test_a_pole_moves_with_the_picture_and_so_stays_on_dirty_film():
    view = pan(1, (180, 260), name="lake")[0] // 2
    view[:, 120:122] += 70
    places = np.random.default_rng(0).integers(8, 12, (8, 2))
    truth = as_bytes(blurred([view[y : y + 160, x : x + 224] for y, x in places], 0.7))
    damaged = dirty(truth)
    sound = blurred(damaged != truth, 3) < 1e-4
    assert holds("undamaged: harmed", harmed(damaged, restored(damaged, "dust"), sound))


def test_a_large_fast_ball_is_in_the_other_frames_too():
    clip, places = film(8) // 2, [(25 + abs(70 * n % 350 - 175), 30 + 14 * n) for n in range(8)]
    for frame, place in zip(clip, places, strict=True):
        cv2.circle(frame, place, 11, 230, -1, cv2.LINE_AA)
    np.testing.assert_array_equal(restored(clip, "dust")[clip == 230], 230)


def test_a_flash_proves_nothing_and_its_neighbours_look_past_it():
    truth = film(9) // 2
    truth[4] += 100
    damaged = dirty(truth)
    result = restored(damaged, "dust")
    assert errors(denoise(damaged[4]), result[4]).mean() < 0.05
    assert holds("film: dirt gone", gone(truth[[3, 5]], damaged[[3, 5]], result[[3, 5]]))


def test_sensitivity_is_a_dial():
    rng, truth = np.random.default_rng(0), film() // 2 + 60
    cover = np.zeros(truth.shape)
    for frame in cover:
        for place in rng.integers((5, 5), (219, 155), (8, 2)):
            cv2.circle(frame, place, 2, rng.uniform(0.03, 0.15), -1)
    damaged = as_bytes(truth * (1 - blurred(cover, 0.7)))
    results = (restored(damaged, "dust", sensitivity=each) for each in (0.25, 1, 4))
    left = [errors(truth, each)[damaged != truth].sum() for each in results]
    assert left[0] > left[1] > left[2]


def leftovers(clip, name="auto", **params):
    step = create(name, **params)
    for frame in clip:
        step(frame)
    return set(step.noise.left) - {"faint"}


@pytest.mark.parametrize("effort", ["best", "realtime"])
def test_it_says_what_it_leaves(effort):
    assert leftovers(dirty(film(12)), effort=effort) == {"specks", "grain"}
    assert leftovers(dirty(film(12)), "dust", degrain=1, effort=effort) == set()
    assert "scratches" in leftovers(scratched(film(12)), "dust", scratches=False, effort=effort)
    assert "specks" in leftovers(enlarged(dirty(film(12)), 5), effort=effort)
