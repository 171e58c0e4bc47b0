import numpy as np
import pytest
from desalt.filters import create, denoise, psnr
from desalt.filters.auto import budget

from .clips import as_bytes, blurred, demo, errors, noisy, pan, restored, score
from .scores import holds

GREY, COLOUR = as_bytes(blurred(pan(10), 0.8) * 0.7 + 40), demo(10)  # the photograph has grain


def grainy(clip, sigma, size=0.0):
    field = np.random.default_rng(0).normal(size=clip.shape)
    field = blurred(field, size) if size else field
    return as_bytes(clip + sigma * field / field.std())


@pytest.mark.parametrize("width", ["wide", "narrow"])
@pytest.mark.parametrize(("sigma", "size"), [(4, 0), (15, 0), (7, 0.7)])
@pytest.mark.parametrize("clip", [GREY, COLOUR], ids=["grey", "colour"])
def test_grain_of_any_level_and_size_goes(clip, sigma, size, width, monkeypatch):
    monkeypatch.setattr(budget, "_MOST_THOROUGH_SAMPLES", 0)  # as in a large frame
    effort = "best" if width == "wide" else "realtime"
    given = grainy(clip, sigma, size)
    gain = score(clip, restored(given, degrain=1, effort=effort)) - score(clip, given)
    assert holds(f"{width}: grain of sigma {sigma}, dB gained", gain)


def test_a_still_gains_and_a_clip_gains_more():
    given = grainy(GREY, 12)
    alone = psnr(GREY[-1], denoise(given[-1], degrain=1))
    assert holds("grain in a still, dB gained", alone - psnr(GREY[-1], given[-1]))
    assert psnr(GREY[-1], restored(given, degrain=1)[-1]) > alone + 1.5


def test_deep_footage_gains_as_much():
    given = grainy(GREY, 10)
    deep = restored(given.astype(np.uint16) * 4, degrain=1, peak=1023)
    assert score(GREY, as_bytes(deep / 4)) > score(GREY, restored(given, degrain=1)) - 1


def test_the_setting_is_the_share_that_goes():
    given = grainy(GREY, 10)
    none, half, whole = (restored(given, degrain=share) for share in (0, 0.5, 1))
    np.testing.assert_array_equal(none, given)
    assert np.abs(half - (given / 2 + whole / 2)).max() <= 1


@pytest.mark.parametrize("speed", [(0, 0), (0, 2), (0.7, 1.6)])
@pytest.mark.parametrize("name", ["page", "forest"])
def test_text_and_texture_without_grain_stay(name, speed):
    clip = pan(name=name, speed=speed, colour=True)
    assert holds("texture without grain, dB", score(clip, restored(clip, degrain=1)))


def test_a_moving_object_leaves_no_trail():
    clip = pan(10, speed=(0, 0)) // 2
    for number, frame in enumerate(clip):
        frame[70:94, 10 + 18 * number :][:, :24] += 40
    left = restored(grainy(clip, 10), degrain=1)[-1].astype(int) - clip[-1]
    assert abs(left[72:92, 156:170].mean()) < 2


def test_nothing_shows_after_a_cut():
    clip = np.concatenate([GREY[:5], pan(1, name="lake")])
    given = grainy(clip, 8)
    assert errors(denoise(given[-1], degrain=1), restored(given, degrain=1)[-1]).mean() < 1


def test_impulses_go_first_and_only_they_are_in_the_mask():
    given = noisy(grainy(GREY, 8), "salt-pepper", 0.1)
    with_grain, without = create(), create(degrain=1)
    for frame in given:
        results = with_grain(frame), without(frame)
        np.testing.assert_array_equal(without.mask, with_grain.mask)
    assert psnr(GREY[-1], results[1]) > psnr(GREY[-1], results[0]) + 4


@pytest.mark.parametrize("shape", [(1, 1), (7, 5, 3), (33, 49), (45, 301, 3), (20, 20, 2)])
def test_pictures_of_any_size(shape):
    flat = np.full((3, *shape), 90, np.uint8)
    given = grainy(flat, 6)
    assert errors(flat, restored(given, degrain=1)).mean() <= errors(flat, given).mean()


def test_a_strength_of_two_smooths_more():
    given = grainy(GREY, 10)
    usual, more = (np.abs(np.diff(np.int16(restored(given, degrain=n)))).mean() for n in (1, 2))
    assert more < usual


@pytest.mark.parametrize("sigma", [3, 12])
def test_it_reports_the_noise_before_and_after(sigma):
    step = create(degrain=1)
    result = [step(frame) for frame in grainy(GREY, sigma)][-1]
    before, after = step.noise.grain
    assert before == pytest.approx(sigma, rel=0.3)
    assert after == pytest.approx(np.std(result - GREY[-1].astype(float)), rel=0.5)


def test_moderate_noise_gets_the_hint():
    step = create()
    for frame in grainy(GREY, 3):
        step(frame)
    assert "grain" in step.noise.left


def test_rgb_keeps_its_fine_colour():
    clip = np.dstack([GREY[0]] * 3)[np.newaxis].repeat(4, 0)
    clip[:, 40:100, 40:120:2, 0] += 40
    assert holds("fine colour, dB", score(clip, restored(grainy(clip, 3, 1.5), degrain=1)))
