"""Pictures whose true detail looks like impulse noise."""

import av
import cv2
import numpy as np
import pytest
from desalt.filters import denoise
from PIL import Image

from .clips import blurred, errors, gone, noisy, pan, photo, restored, score
from .scores import holds

PALETTE = np.array([(0, 0, 0), (255, 255, 255), (255, 0, 255), (0, 255, 255)], np.uint8)


def screen():
    """Text in one-pixel strokes, a dither and a moving sprite, as numbers of `PALETTE`."""
    pages = np.stack([np.uint8(photo("page")[:120, :160] < 110)] * 8)
    pages[:, 90:] = 2 * (np.indices((30, 160)).sum(0) % 2)
    for number, page in enumerate(pages):
        page[60:72, 10 + 4 * number :][:, :12] = 3
    return pages


def one_bit(method):
    grey = pan(1)[0]
    if method == "ordered":
        limits = np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]]) * 16 + 8
        return np.uint8(grey > np.tile(limits, (40, 56))) * 255
    if method == "scan":
        return np.uint8(photo("page") > 120) * 255
    return np.asarray(Image.fromarray(grey).convert("1").convert("L"))


def test_pixel_graphics_come_out_as_they_went_in():
    clip = PALETTE[screen()]
    np.testing.assert_array_equal(restored(clip), clip)


def test_a_pattern_that_starts_to_scroll_is_not_taken_for_specks():
    tile = np.zeros((16, 32), np.uint8)
    tile[::2, 2], tile[:, 3], tile[1::4, 8], tile[1::4, 10] = 3, 1, 2, 2
    clip = PALETTE[np.stack([np.tile(np.roll(tile, n // 3, 0), (8, 5)) for n in range(9)])]
    np.testing.assert_array_equal(restored(clip), clip)


@pytest.mark.parametrize("method", ["ordered", "diffused", "scan"])
def test_one_bit_pictures_come_out_as_they_went_in(method):
    np.testing.assert_array_equal(denoise(one_bit(method)), one_bit(method))


def test_a_photograph_in_a_gif_s_palette_comes_out_as_it_went_in():
    frames = (av.VideoFrame.from_ndarray(each) for each in pan(3, name="lake", colour=True))
    clip = np.stack([each.reformat(format="rgb8").to_ndarray(format="rgb24") for each in frames])
    np.testing.assert_array_equal(restored(clip), clip)


@pytest.mark.parametrize("name", ["auto", "dust"])
def test_a_mesh_that_moves_as_one_is_picture(name):
    wall = photo("lake")[:400, :500] // 2
    wall[100:300:7, 100:400] = wall[100:300, 100:400:7] = 230
    clip = np.stack([cv2.resize(wall[3 * n :, 5 * n :][:320, :448], (224, 160)) for n in range(8)])
    assert holds(f"mesh: harmed by {name}", 1e6 * np.mean(errors(clip, restored(clip, name)) > 12))


@pytest.mark.parametrize("zoom", [1, 2, 5])
def test_specks_on_pixel_graphics_go_at_any_zoom(zoom):
    rng, pages = np.random.default_rng(0), screen()
    hit = np.where(rng.random(pages.shape) < 0.005, rng.integers(0, 4, pages.shape), pages)
    truth, damaged = (PALETTE[each].repeat(zoom, 1).repeat(zoom, 2) for each in (pages, hit))
    assert errors(truth, restored(damaged))[3:].sum() < 0.15 * errors(truth, damaged)[3:].sum()


def test_a_bayer_mosaic_is_repaired_as_a_mosaic():
    rng, light = np.random.default_rng(0), blurred(pan(1, colour=True), 0.7)[0] * (1.5, 3, 1)
    raw = light[..., 1]
    raw[::2, ::2], raw[1::2, 1::2] = light[::2, ::2, 0], light[1::2, 1::2, 2]
    truth = rng.poisson(raw + 64).astype(np.uint16)
    damaged = truth + np.uint16(rng.random(truth.shape) < 0.002) * 900
    result = denoise(damaged)
    assert holds("mosaic: hot sites gone", gone(truth, damaged, result))
    assert np.mean((result != truth)[damaged == truth]) < 0.005


@pytest.mark.parametrize("mean", [0.1, 0.5, 3])
def test_a_few_photons_keep_their_total(mean):
    rng = np.random.default_rng(0)
    truth = rng.poisson(pan(5) / 100 * mean).astype(np.uint16)
    damaged = truth.copy()
    damaged[:, 20::40, 20::40] += 3000
    result, sound = restored(damaged), damaged == truth
    assert result[sound].mean() == pytest.approx(truth[sound].mean(), rel=0.01)
    assert holds("measurements: hot pixels gone", gone(truth, damaged, result))


@pytest.mark.parametrize("share", [0.0005, 0.005])
def test_stars_keep_their_light_among_hot_pixels(share):
    rng, light = np.random.default_rng(0), np.zeros((1, 200, 240))
    light[0, 20::40, 20::40] = np.geomspace(3e3, 2e5, 30).reshape(5, 6)
    light = blurred(light, 1.2)[0]
    truth = rng.poisson(light + 900).astype(np.uint16)
    damaged = truth + np.uint16(
        (rng.random(truth.shape) < share) * rng.uniform(2e3, 2e4, truth.shape)
    )
    result = denoise(damaged)
    lost = np.where(damaged == truth, truth.astype(float) - result, 0)
    each_star = [part.reshape(5, 40, 6, 40).sum(axis=(1, 3)) for part in (lost, light)]
    assert (each_star[0] < 0.1 * each_star[1]).all()
    assert holds("measurements: hot pixels gone", gone(truth, damaged, result))


def test_sensitivity_acts_on_measurements_too():
    rng, light = np.random.default_rng(0), np.zeros((1, 200, 240))
    light[0, 20::40, 20::40] = 5e4
    truth = rng.poisson(blurred(light, 1.2)[0] + 900).astype(np.uint16)
    heights = np.exp(rng.uniform(np.log(60), np.log(2000), truth.shape))
    damaged = truth + np.uint16((rng.random(truth.shape) < 0.002) * heights)
    results = (denoise(damaged, sensitivity=each) for each in (0.25, 4))
    low, high = (np.sum((each != damaged)[damaged != truth]) for each in results)
    assert low < high


@pytest.mark.parametrize("black", [0, 16])
@pytest.mark.parametrize("bars", [((40, 40), (0, 0)), ((0, 0), (30, 30))])
def test_black_bars_cost_nothing(bars, black):
    clip = pan()
    boxed = np.pad(clip, ((0, 0), *bars), constant_values=black)
    with_bars, without = (
        score(each, restored(noisy(each, "salt-pepper", 0.3))) for each in (boxed, clip)
    )
    assert with_bars >= without
