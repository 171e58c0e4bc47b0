"""The damage that cameras and archives have, and the detail that must not be taken for it."""

import cv2
import numpy as np
import pytest
from desalt.filters import create, denoise

from .clips import errors, noisy, pan, restored, score
from .scores import holds

WIDE = (360, 640)


def test_five_hundred_defects_in_single_channels_go():
    clip, rng = pan(12, WIDE, (0.6, 2.2), colour=True, zoom=1.5), np.random.default_rng(0)
    places = (slice(None), *rng.integers((*WIDE, 3), size=(500, 3)).T)
    damaged = clip.copy()
    damaged[places] = np.minimum(clip[places] + rng.integers(40, 201, 500), 255)
    assert holds(
        "defects in single channels gone",
        np.mean(errors(clip, restored(damaged))[places][-4:] <= 12),
    )


@pytest.mark.parametrize("value", [0, 255])
@pytest.mark.parametrize(
    "place", [np.s_[50:53, 60:63], np.s_[0, 0], np.s_[-1, 30:32], np.s_[80:82, -2:]]
)
def test_a_lone_cluster_goes_even_on_the_border(place, value):
    clip = pan(10, speed=(1.3, 2.9)) // 2 + 64
    damaged = clip.copy()
    damaged[(slice(None), *place)] = value
    assert holds("lone cluster: levels left", errors(clip, restored(damaged))[-1][place].max())


def test_hot_pixels_go_from_moving_texture_without_flicker():
    clip, rng = pan(14, name="forest"), np.random.default_rng(0)
    places = (slice(None), *rng.integers(clip.shape[1:], size=(70, 2)).T)
    damaged = clip.copy()
    damaged[places] = np.minimum(clip[places] + rng.integers(60, 200, 70), 255)
    halved = errors(clip, restored(damaged))[places] < errors(clip, damaged)[places] / 2
    assert holds("hot pixels in texture always gone", halved[5:].all(axis=0).mean())


def test_a_flickering_defect_is_repaired_when_lit_and_let_go_when_healed():
    clip = pan(16, speed=(1.3, 2.9)) // 2
    places, lit = np.s_[10::30, 10::30], [0, 1, 3, 4, 6, 8, 9]
    damaged = clip.copy()
    for number in lit:
        damaged[number][places] += 90
    result = restored(damaged)
    assert holds(
        "flickering defects gone",
        np.mean([errors(clip, result)[number][places] < 20 for number in lit[3:]]),
    )
    assert np.mean(result[10:] != clip[10:]) < 2e-5


def test_defects_go_beneath_salt_and_pepper():
    clip = pan(12) // 2
    damaged = clip.copy()
    damaged[:, 10::40, 10::40] += 90
    left = errors(clip, restored(noisy(damaged, "salt-pepper", 0.1)))[-1, 10::40, 10::40]
    assert holds("defects beneath salt and pepper gone", np.mean(left < 20))


def test_faint_hits_go_from_the_dark_part_of_a_radiograph():
    rng = np.random.default_rng(0)
    truth = rng.poisson(np.where(np.arange(240) < 140, 1200, 28000), (3, 200, 240))
    hits = (rng.random(truth.shape) < 0.02) * rng.exponential(2500, truth.shape)
    left = restored(np.uint16((truth + hits).clip(0, 65535))) - truth
    assert holds("radiograph: hits left", np.mean(left[hits > 1000] > 1000))


def test_dashes_go():
    clip = pan()
    damaged = noisy(clip, "streak", 0.01)
    assert holds("dashes, dB gained", score(clip, restored(damaged)) - score(clip, damaged))


def with_specks(clip):
    rng, damaged = np.random.default_rng(0), clip.copy()
    labels = np.zeros(clip.shape, np.int32)
    for number, label in np.ndindex(len(clip), 100):
        y, x = rng.integers(WIDE)
        cover = np.zeros(WIDE, np.uint8)
        if label % 2:
            cover[y : y + rng.integers(1, 6), x : x + rng.integers(1, 6)] = 1
        else:
            cv2.line(cover, (x, y), np.add((x, y), rng.integers(-12, 13, 2)), 1)
        damaged[number][cover > 0] = rng.integers(220, 256)
        labels[number][cover > 0] = 1 + 100 * number + label
    return damaged, labels


def test_dust_removes_specks_and_tracks_from_the_first_frame_to_the_last():
    clip = (pan(8, WIDE, zoom=1.5) * 0.7).astype(np.uint8)
    damaged, labels = with_specks(clip)
    left = np.bincount(labels.ravel(), errors(clip, restored(damaged, "dust")).ravel())[1:]
    gone = (left <= 0.15 * np.bincount(labels.ravel(), errors(clip, damaged).ravel())[1:]).reshape(
        8, 100
    )
    assert holds("specks and tracks gone", gone.mean())
    assert holds("specks and tracks gone at the ends", gone[[0, -1]].mean())


def test_dust_lags_by_one_frame():
    damaged, step = noisy(pan(4), "dust", 0.01), create("dust", effort="best")
    outputs = [step(frame) for frame in damaged] + step.flush()
    assert step.delay == 1
    assert step.noise.kind.endswith("dust")
    np.testing.assert_array_equal(outputs[0], denoise(damaged[0], "dust"))
    # `restore` looks further ahead for the first frame, which has none before it.
    assert score(pan(4), outputs[1:], skip=1) > score(pan(4), damaged, skip=1) + 8
    assert len(outputs) == len(damaged) + 1


def ball():
    clip = pan(10, speed=(0, 0)) // 2
    for number, frame in enumerate(clip):
        frame[77:83, 10 + 20 * number : 16 + 20 * number][
            np.hypot(*np.mgrid[-2.5:3, -2.5:3]) < 3
        ] = 240
    return clip


def stars():
    rng, (y, x) = np.random.default_rng(0), np.mgrid[:160, :224]
    sky = np.full((10, 160, 224), 12.0)
    for row, column, height, sigma in rng.uniform((0, 0, 40, 0.8), (160, 224, 230, 1.6), (80, 4)):
        for number, frame in enumerate(sky):
            frame += height * np.exp(
                -((y - row - 0.3 * number) ** 2 + (x - column - 0.7 * number) ** 2) / (2 * sigma**2)
            )
    return np.clip(sky + rng.normal(0, 1, sky.shape), 0, 255).astype(np.uint8)


@pytest.mark.parametrize("name", ["auto", "dust"])
def test_a_small_fast_ball_is_kept(name):
    clip = ball()
    np.testing.assert_array_equal(restored(clip, name)[clip == 240], 240)


@pytest.mark.parametrize("name", ["auto", "dust"])
def test_drifting_stars_are_kept(name):
    clip = stars()
    np.testing.assert_array_equal(restored(clip, name), clip)


@pytest.mark.parametrize("scroll", [0, 1])
@pytest.mark.parametrize("name", ["auto", "dust"])
def test_a_chart_with_fine_text_is_left_alone(name, scroll):
    patches = np.random.default_rng(0).integers(0, 256, (4, 8, 3), np.uint8)
    patches[0, :4], patches[0, 4:] = 0, 255
    chart = cv2.resize(patches, WIDE[::-1], interpolation=cv2.INTER_NEAREST)
    for line, y in enumerate(range(15, 360, 22)):
        ink = np.zeros(WIDE, np.uint8)
        cv2.putText(ink, "Fine print: i.e. 1/50 s, f/2.8; jiffy - quiz! " * 3, (4, y), 0, 0.4, 255)
        chart[ink > 120] = 255 * (line % 2)
    clip = np.stack([chart[scroll * number :][:352] for number in range(8)])
    assert holds("fine text: changed", np.mean((restored(clip, name) != clip).any(axis=-1)))


@pytest.mark.parametrize("name", ["auto", "dust"])
@pytest.mark.parametrize(
    ("kind", "amount"), [("random", 0), ("salt-pepper", 0.5), ("random", 0.2), ("dust", 0.01)]
)
def test_no_trace_of_one_scene_in_another_or_of_a_flash(name, kind, amount):
    second = pan(10, name="lake")
    second[5] = np.minimum(second[5].astype(int) + 90, 253)
    damaged = noisy(np.concatenate([pan(10), second]), kind, amount)
    other_first = np.concatenate([noisy(pan(10, name="moon"), kind, amount), damaged[10:]])
    result = restored(damaged, name)
    # Another scene before the cut may shift a verdict or two, but nothing of it may show.
    assert errors(restored(other_first, name)[10:], result[10:]).mean() < 0.05
    assert errors(restored(damaged[:10], name), result[:10]).max() == 0
    shifts = np.median(result[10:].astype(int) - second, axis=(1, 2))
    assert np.abs(shifts).max() == 0


def test_a_dead_pixel_in_small_thermal_frames_is_repaired():
    rng, (y, x) = np.random.default_rng(0), np.mgrid[:24, :32]
    warm = [29500 + 300 * np.exp(-((y - 12) ** 2 + (x - 8 - n) ** 2) / 40) for n in range(8)]
    clip = (warm + rng.normal(0, 4, (8, 24, 32))).astype(np.uint16)
    damaged = clip.copy()
    damaged[:, 9, 14] = 0
    result = restored(damaged)
    assert errors(clip, result)[:, 9, 14].max() < 30
    assert (result != damaged).sum() == len(clip)
