"""Damage that has been through a camera, a codec or a tape, or that covers only a part."""

import cv2
import numpy as np
import pytest
from desalt.filters import create, denoise
from desalt.filters.picture import Picture
from desalt.filters.registry import lookup

from scripts.fit.scenes import through_codec

from .clips import as_bytes, blurred, demo, errors, film, gone, noisy, pan, restored, score
from .scores import holds

GREY, COLOUR = pan(), demo()


def each(function, clip):
    return np.stack([function(frame) for frame in clip])


def jpeg(frame, quality=88):
    return cv2.imdecode(cv2.imencode(".jpg", frame, [cv2.IMWRITE_JPEG_QUALITY, quality])[1], -1)


def enlarged(frame):
    return cv2.resize(frame, None, fx=1.5, fy=1.5, interpolation=cv2.INTER_CUBIC)


def sharpened(frame):
    return as_bytes(1.6 * frame - 0.6 * blurred([frame], 1)[0])


def kind_named(clip, name="auto"):
    step = create(name)
    for frame in clip:
        step(frame)
    return step.noise.kind


@pytest.mark.parametrize("process", [jpeg, enlarged, sharpened])
@pytest.mark.parametrize("clip", [GREY, COLOUR], ids=["grey", "colour"])
def test_impulses_that_were_processed_since(clip, process):
    truth, damaged = (
        each(process, clip),
        each(process, noisy(clip, "salt-pepper", 0.03, whole_pixels=True)),
    )
    result = restored(damaged)
    assert holds(
        "processed impulses gone", gone(truth, damaged, result)
    )  # the rest is faint ringing
    assert score(truth, result) > score(truth, restored(damaged, "median")) + 4


@pytest.mark.parametrize(
    "part",
    [np.s_[:, 60:80], np.s_[:, :60, :80], np.s_[::3]],
    ids=["a band", "a corner", "some frames"],
)
def test_noise_in_one_part_goes_and_the_rest_stays(part):
    damaged = GREY.copy()
    damaged[part] = noisy(GREY, "salt-pepper", 0.3)[part]
    result = restored(damaged)
    assert gone(GREY, damaged, result) > 0.97
    assert np.mean((result != GREY)[damaged == GREY]) < 0.01


def test_rows_full_of_noise():
    rng, damaged = np.random.default_rng(0), GREY.copy()
    for frame in damaged[2::2]:
        frame[rng.integers(130) :][:14] = rng.integers(0, 256, (14, frame.shape[1]))
    assert holds("noisy rows gone", gone(GREY, damaged, restored(damaged)))


@pytest.mark.parametrize(("density", "least"), [(0.1, 31), (0.5, 29), (0.9, 22)])
def test_salt_and_pepper_beneath_grain(density, least):
    grain = np.random.default_rng(0).normal(0, 5, GREY.shape)
    assert score(GREY, restored(as_bytes(noisy(GREY, "salt-pepper", density) + grain))) > least


def shot(clip, charge=0):
    """Through a colour sensor, and a camera's demosaicing and sharpening."""
    light = blurred(clip, 0.7)
    raw = light[..., 1].copy()
    raw[:, ::2, ::2], raw[:, 1::2, 1::2] = light[:, ::2, ::2, 0], light[:, 1::2, 1::2, 2]
    return each(lambda f: sharpened(cv2.cvtColor(f, cv2.COLOR_BayerBG2RGB)), as_bytes(raw + charge))


@pytest.mark.parametrize(("frames", "kind"), [(1, "hot pixels"), (8, "radiation hits")])
def test_a_sensor_s_defects_after_demosaicing(frames, kind):
    rng, clip = np.random.default_rng(0), pan(colour=True) // 2
    shape = frames, *clip.shape[1:3]
    truth, damaged = (
        shot(clip),
        shot(clip, (rng.random(shape) < 0.002) * rng.uniform(70, 200, shape)),
    )
    assert holds("demosaiced defects gone", gone(truth, damaged, restored(damaged)))
    assert holds(
        "demosaiced defects gone from a still", gone(truth[0], damaged[0], denoise(damaged[0]))
    )
    assert kind in kind_named(damaged)


@pytest.mark.parametrize("sigma", [12, 20])
def test_strong_grain_in_each_plane_is_no_damage(sigma):
    rng, auto = np.random.default_rng(0), lookup("auto").start({"effort": "best"})
    for luma in pan(4, name="lake"):
        planes = luma, *np.full((2, 80, 112), 128)
        given = [as_bytes(each + rng.normal(0, sigma, each.shape)) for each in planes]
        (result,) = auto.push(Picture(tuple(given), 255, "yuv"))
        assert np.mean(result.picture.planes[0] != given[0]) < 0.001
    assert (result.noise.kind, result.noise.left) == ("none", ("grain",))


def test_cosmic_rays_in_one_spectrum():
    rng = np.random.default_rng(0)
    lines = cv2.GaussianBlur((rng.random((1, 240)) < 0.06) * 2500.0, (0, 0), 1.4)
    truth = rng.poisson(np.repeat(lines + 120, 200, axis=0)).astype(np.uint16)
    tracks = np.zeros_like(truth)
    for start in rng.integers(10, 190, (14, 2)):
        cv2.line(tracks, start, start + rng.integers(-9, 10, 2), int(rng.integers(400, 4000)))
    result = denoise(truth + tracks)
    assert holds("cosmic rays gone", gone(truth, truth + tracks, result))
    assert np.mean((result != truth)[cv2.dilate(tracks, np.ones((5, 5))) == 0]) < 0.005


def test_tape_dropouts_with_a_fading_tail():
    rng, truth = np.random.default_rng(0), as_bytes(blurred(GREY, 1, 0.3) * 0.8)
    cover = np.zeros(truth.shape)
    for number, y, x in rng.integers((8, 160, 150), size=(50, 3)):
        cover[number, y, x : x + 70] = np.exp(-np.arange(70) / 25)
    damaged = as_bytes(truth + blurred(cover, 0.8, 0.3) * (250.0 - truth))
    assert holds("tape dropouts gone", gone(truth, damaged, restored(damaged)))
    assert kind_named(damaged) == "dashes"


def test_sparklies_through_a_codec():
    rng, damaged = np.random.default_rng(0), np.float32(GREY)
    for value in 0, 255:
        cover = blurred(3.5 * (rng.random(GREY.shape) < 0.003), 1.3, 0.2)
        damaged += np.minimum(cover, 1) * (value - damaged)
    hit, coded = errors(GREY, damaged) > 12, through_codec(as_bytes(damaged), 20)
    assert holds("encoded sparklies gone", gone(GREY[hit], coded[hit], restored(coded)[hit]))


def test_a_scratch_is_named():
    truth = film()
    centres = 100 + np.cumsum(np.random.default_rng(0).normal(0, 0.8, (8, 1, 1)), axis=0)
    damaged = truth + 0.5 * np.exp(-((np.arange(224) - centres) ** 2) / 1.5) * (245.0 - truth)
    assert "scratches" in kind_named(as_bytes(damaged), "dust")


def test_blocks_of_rubbish():
    rng, damaged = np.random.default_rng(0), COLOUR.copy()
    for frame, (y, x) in zip(damaged, 8 * rng.integers(18, size=(8, 2)), strict=True):
        frame[y : y + 8, x : x + 16] = rng.integers(0, 256, (4, 8, 3)).repeat(2, 0).repeat(2, 1)
    assert holds("blocks gone", gone(COLOUR, damaged, restored(damaged, "dust")))


def test_it_reports_nothing_left_in_clean_footage():
    step = create()
    for frame in demo(12):
        step(frame)
    assert step.noise.left == ()
