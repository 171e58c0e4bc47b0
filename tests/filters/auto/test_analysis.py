"""What is found out about a frame before the networks see it."""

import numpy as np
import pytest
from desalt.filters.auto.analysis.alignment import Aligner
from desalt.filters.auto.analysis.cadence import CadenceFinder
from desalt.filters.auto.analysis.lines import Uprights, running_median
from desalt.filters.auto.analysis.moment import Moment, distinct, shrunk, woven
from desalt.filters.auto.analysis.noise import grain_level
from desalt.filters.auto.canvas import LEVEL
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image

from .clips import PHOTOS, as_bytes, canvas, interlaced, levels, noisy, pan, photo, telecined


def cadence(clip):
    finder = CadenceFinder()
    for frame in clip:
        finder.observe(canvas(frame))
    return finder.cadence


@pytest.mark.parametrize("name", ["portrait", "lake", "page"])
def test_fields_and_pulldown_are_found_from_the_picture(name):
    clip = pan(16, speed=(0.5, 4), name=name)
    assert cadence(clip) == "progressive"
    assert cadence(interlaced(clip)) == "interlaced"
    assert cadence(telecined(clip)) == "pulldown"


def test_pulldown_shows_in_the_grain_of_a_still_scene():
    assert cadence(telecined(noisy(pan(8, speed=(0, 0)), "gaussian", 0.02))) == "pulldown"


@pytest.mark.parametrize("speed", [(0, 0), (0.7, 1.6)])
def test_noise_dashes_stripes_and_dithers_are_no_combing(speed):
    clip = pan(speed=speed)
    striped = clip.copy()
    striped[:, 40:120:2] //= 2
    dithered = [np.asarray(Image.fromarray(each).convert("1").convert("L")) for each in clip]
    for each in noisy(clip, "gaussian", 0.1), noisy(clip, "streak", 0.03), striped, dithered:
        assert cadence(each) == "progressive"


@pytest.mark.parametrize("shape", [(1, 1), (7, 9), (46, 31)])
def test_fields_weave_back_and_shrunken_chroma_stays_half(shape):
    rng, half = np.random.default_rng(0), [-(-size // 2) for size in shape]
    planes = tuple(canvas(rng.integers(0, 256, each, np.uint8)) for each in (shape, half, half))
    top, bottom = Moment(planes).fields
    for before, after in zip(planes, woven(top.now, bottom.now, planes), strict=True):
        np.testing.assert_array_equal(after.picture, before.picture)
    for luma, chroma, _ in top.now, shrunk(planes):
        assert chroma.picture.shape == tuple(-(-size // 2) for size in luma.picture.shape)


@pytest.mark.parametrize(
    ("shown", "expected"), [([0, 0, 1, 1, 1, 2], [2, 5]), ([0, 1, 2], [1, 2]), ([0] * 6, [4])]
)
def test_repeats_are_passed_over_unless_the_scene_stands_still(shown, expected):
    now, *others = moments = [Moment((canvas(each),)) for each in pan(3)[shown]]
    assert [moments.index(each) for each in distinct(now, others)] == expected


@pytest.mark.parametrize(("gain", "offset"), [(1, 0), (1.08, 0), (0.95, 12)])
def test_alignment_takes_out_motion_and_flicker(gain, offset):
    before, now = pan(2, speed=(1.5, 3), name="lake") * 0.8
    now = canvas(as_bytes(now * gain + offset))
    ((moved,),) = Aligner(160, 224, False).align(now, (canvas(as_bytes(before)),)).planes
    assert np.median(np.abs(levels(moved) - levels(now))) < 1.5


def test_a_flash_is_no_neighbour():
    before, now = pan(2) // 2
    assert Aligner(160, 224, False).align(canvas(now + 60), (canvas(before),)) is None


def test_only_a_line_that_crosses_the_picture_may_be_a_scratch():
    picture = pan(1, name="lake")[0] // 2
    picture[:, 50] += 40
    picture[20:100, 150] += 40
    lines = Uprights.of(canvas(picture)).lines / LEVEL
    assert lines[:, 50] == pytest.approx(40, abs=6)
    assert np.abs(np.delete(lines, 50, axis=1)).max() < 20


@pytest.mark.parametrize("sigma", [2, 6, 18])
def test_the_grain_level_is_near_the_sigma_of_white_noise(sigma):
    field = np.random.default_rng(0).normal(0, sigma, (2, 160, 224))
    before, now = map(canvas, as_bytes(pan(2, speed=(0, 0)) // 2 + 64 + field))
    assert grain_level(now, before) == pytest.approx(sigma, rel=0.25)


@pytest.mark.parametrize("name", PHOTOS)
def test_still_texture_is_no_grain(name):
    assert grain_level(canvas(photo(name)), canvas(photo(name))) == 0


@pytest.mark.parametrize("width", [1, 16, 45])
def test_the_running_median(width):
    bands = np.float32(np.random.default_rng(0).normal(0, 50, (16, width)))
    windows = sliding_window_view(np.pad(bands, [(0, 0), (5, 5)], "edge"), 11, 1)
    np.testing.assert_array_equal(running_median(bands), np.median(windows, 2))
