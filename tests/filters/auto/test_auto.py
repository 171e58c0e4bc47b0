"""What `auto` promises, through the public interface."""

import cv2
import numpy as np
import pytest
from desalt.filters import create, denoise, psnr
from desalt.filters.auto import budget
from desalt.filters.declaration import Filter

from scripts.fit.scenes import through_codec

from .clips import PHOTOS, errors, noisy, pan, restored, score
from .scores import holds

CLIP = pan()
COLOUR = pan(6, colour=True)


def hurry(monkeypatch):
    """Make small frames take the shortcuts that large ones take at `realtime`."""
    monkeypatch.setattr(budget, "_MOST_THOROUGH_SAMPLES", 0)


@pytest.fixture(params=["best", "realtime"])
def _both_ways(request, monkeypatch):
    if request.param == "realtime":
        hurry(monkeypatch)
        monkeypatch.setattr(Filter, "has_efforts", False)  # so that `restore` does not ask for best


@pytest.mark.usefixtures("_both_ways")
@pytest.mark.parametrize(
    ("kind", "amount", "options", "rival", "margin"),
    [
        ("salt-pepper", 0.01, {}, "iasf", 5),
        ("salt-pepper", 0.5, {}, "iasf", 5),
        ("salt-pepper", 0.95, {}, "dammf", 2),
        ("salt-pepper", 0.6, {"salt": 1}, "dammf", 5),
        ("blob", 0.1, {}, "iasf", 5),
        ("random", 0.05, {}, "alt-mad", 5),
        ("random", 0.4, {}, "alt-mad", 4),
    ],
)
def test_it_beats_the_best_published_filter(kind, amount, options, rival, margin):
    damaged = noisy(CLIP, kind, amount, **options)
    assert score(CLIP, restored(damaged)) > score(CLIP, restored(damaged, rival)) + margin


def test_impulses_smeared_by_a_codec():
    damaged = through_codec(noisy(CLIP, "salt-pepper", 0.05), 22)
    assert score(CLIP, restored(damaged)) > score(CLIP, restored(damaged, "median")) + 2


@pytest.mark.parametrize("kind", ["salt-pepper", "random"])
def test_impulses_go_and_sensor_noise_stays(kind):
    grainy = noisy(CLIP // 2 + 64, "gaussian", 0.025)
    damaged = noisy(grainy, kind, 0.1)
    result = restored(damaged)
    assert score(grainy, result) > 36
    assert np.mean((result != damaged)[damaged == grainy]) < 0.02


@pytest.mark.parametrize("kind", ["salt-pepper", "random"])
@pytest.mark.parametrize(
    ("gain", "offset", "peak"), [(4, 0, 1023), (257, 0, None), (16, 0, None), (3, 30000, None)]
)
def test_depth_and_range_hardly_matter(kind, gain, offset, peak):
    deep = CLIP.astype(np.uint16) * gain + offset
    result = (restored(noisy(deep, kind, 0.1, peak=peak), peak=peak) - float(offset)) / gain
    as_bytes = np.clip(np.rint(result), 0, 255).astype(np.uint8)
    assert score(CLIP, as_bytes) > score(CLIP, restored(noisy(CLIP, kind, 0.1))) - 2.5


@pytest.mark.usefixtures("_both_ways")
def test_only_the_extremes_of_salt_and_pepper_change():
    damaged = noisy(COLOUR, "salt-pepper", 0.3)
    sound = damaged == COLOUR
    assert np.mean(restored(damaged)[sound] != COLOUR[sound]) < 1e-4


@pytest.mark.parametrize("name", ["auto", "dust"])
@pytest.mark.parametrize("photo", PHOTOS)
def test_clean_footage_is_left_alone(name, photo):
    clip = np.pad(pan(name=photo), ((0, 0), (20, 20), (0, 0)))
    assert holds("undamaged: changed", np.mean(restored(clip, name) != clip))


@pytest.mark.parametrize("flip", [0, 255])
def test_a_flat_ground_is_not_taken_for_the_level_of_the_impulses(flip):
    clip = pan(4)
    clip[:, :110] = 245
    damaged = noisy(clip ^ flip, "salt-pepper", 0.3)
    assert score(clip ^ flip, restored(damaged)) > 38


def test_true_white_and_black_survive_salt_and_pepper():
    clipped = np.clip(CLIP * 2.0 - 120, 0, 255).astype(np.uint8)
    true = (clipped == 0) | (clipped == 255)
    assert true.mean() > 0.2
    assert (
        np.mean(errors(clipped, restored(noisy(clipped, "salt-pepper", 0.3)))[3:][true[3:]] > 8)
        < 0.02
    )


@pytest.mark.parametrize(("speed", "gain"), [((0, 0), 10), ((0.7, 1.6), 3), ((4, 13), 2)])
def test_earlier_frames_help(speed, gain):
    clip = pan(speed=speed)
    damaged = noisy(clip, "salt-pepper", 0.5)
    assert score(clip, restored(damaged)) > score(clip, [denoise(each) for each in damaged]) + gain


@pytest.mark.parametrize(
    ("kind", "whole_pixels", "gain"),
    [("salt-pepper", False, 1), ("random", False, 1), ("random", True, 0)],
)
def test_other_channels_help(kind, whole_pixels, gain):
    damaged = noisy(COLOUR, kind, 0.2, whole_pixels=whole_pixels)
    separately = np.stack([restored(damaged[..., n]) for n in range(3)], axis=-1)
    assert score(COLOUR, restored(damaged)) > score(COLOUR, separately) + gain


@pytest.mark.usefixtures("_both_ways")
def test_an_occluding_object_leaves_no_ghost():
    clip = pan(speed=(0, 0))
    for number, frame in enumerate(clip):
        cv2.circle(frame, (20 + 25 * number, 80), 11, 240, -1)
    damaged = noisy(clip, "salt-pepper", 0.5)
    left_behind = np.s_[74:86, 164:176]
    alone = errors(clip[-1], denoise(damaged[-1]))[left_behind].mean()
    assert errors(clip, restored(damaged))[-1][left_behind].mean() < alone * 1.3 + 0.5


@pytest.mark.parametrize("name", ["auto", "dust"])
def test_repeated_and_dropped_frames(name):
    order = [0, 1, 1, 1, 2, 5, 5, 7]
    result = restored(noisy(CLIP, "random", 0.1)[order], name)
    np.testing.assert_array_equal(result[3], result[2])
    assert score(CLIP[order], result, skip=1) > psnr(CLIP[0], result[0])


@pytest.mark.parametrize("name", ["auto", "dust"])
def test_a_reset_or_a_new_size_forgets_everything(name):
    damaged, step = noisy(CLIP, "salt-pepper", 0.4), create(name, effort="best")
    expected = [step(frame) for frame in damaged][step.delay :] + step.flush()
    for interruption in step.reset, lambda: step(damaged[0, :50]):
        step(damaged[5])
        interruption()
        outputs = [step(frame) for frame in damaged][step.delay :] + step.flush()
        np.testing.assert_array_equal(outputs, expected)


def test_it_reports_its_mask_and_the_noise():
    step = create()
    for kind, amount, words in (
        ("salt-pepper", 0.3, "salt and pepper"),
        ("random", 0.1, "random impulses"),
        ("random", 0, "none"),
    ):
        frame = noisy(COLOUR[:1], kind, amount)[0]
        result = step(frame)
        np.testing.assert_array_equal(step.mask, result != frame)
        assert step.noise.kind == words
        assert step.noise.density == pytest.approx(amount, rel=0.2)


@pytest.mark.parametrize(("repair", "gone", "kept"), [("bright", 255, 0), ("dark", 0, 255)])
def test_one_side_alone_can_be_repaired(repair, gone, kept):
    damaged = noisy(CLIP // 2 + 64, "salt-pepper", 0.2)
    result = restored(damaged, repair=repair)
    assert not (result == gone).any()
    np.testing.assert_array_equal(result == kept, damaged == kept)


def test_more_sensitivity_repairs_more():
    damaged = noisy(CLIP, "random", 0.1)
    low, usual, high = (np.mean(restored(damaged, sensitivity=s) != damaged) for s in (0.25, 1, 4))
    assert low < usual < high


def test_best_effort_takes_no_shortcuts(monkeypatch):
    damaged = noisy(CLIP, "salt-pepper", 0.5)
    thorough = restored(damaged)
    hurry(monkeypatch)
    np.testing.assert_array_equal(restored(damaged, effort="best"), thorough)
    assert score(CLIP, restored(damaged, effort="realtime")) < score(CLIP, thorough)


def test_only_a_live_loop_has_realtime_as_its_default(monkeypatch):
    hurry(monkeypatch)
    damaged, step = noisy(CLIP, "salt-pepper", 0.5), create()
    best, realtime = (restored(damaged, effort=each) for each in ("best", "realtime"))
    assert (best != realtime).any()
    np.testing.assert_array_equal(restored(damaged), best)
    np.testing.assert_array_equal([step(frame) for frame in damaged], realtime)


@pytest.mark.usefixtures("_both_ways")
@pytest.mark.parametrize(
    ("kind", "amount"), [("salt-pepper", 0.5), ("random", 0.1), ("dust", 0.01)]
)
def test_the_number_of_threads_changes_nothing(monkeypatch, kind, amount):
    damaged, results = noisy(pan(4, (333, 301), colour=True), kind, amount), []
    for count in "1", "2", "5":
        monkeypatch.setenv("DESALT_THREADS", count)
        results.append(restored(damaged, "dust", degrain=0.5))
    np.testing.assert_array_equal(results[0], results[1])
    np.testing.assert_array_equal(results[0], results[2])


@pytest.mark.usefixtures("_both_ways")
@pytest.mark.parametrize("shape", [(1, 1), (1, 300), (300, 1), (7, 5, 3), (33, 49), (109, 245, 2)])
def test_clips_of_any_size(shape):
    clip = np.full((4, *shape), 90, np.uint8)
    for kind in "salt-pepper", "random":
        damaged = noisy(clip, kind, 0.2)
        assert errors(clip, restored(damaged, "dust")).sum() <= errors(clip, damaged).sum()


@pytest.mark.usefixtures("_both_ways")
@pytest.mark.parametrize("density", [0.1, 0.4])
@pytest.mark.parametrize(("size", "value"), [(14, 0), (14, 255), (90, 255)])
def test_the_past_does_not_show_through_true_black_or_white(size, value, density):
    clip = pan(speed=(0, 0)) // 2 + 64
    covered = np.s_[40 : 40 + size, 100 : 100 + size]
    clip[-1][covered] = value
    assert (
        errors(clip, restored(noisy(clip, "salt-pepper", density)))[-1][covered][2:-2, 2:-2].mean()
        < 20
    )
