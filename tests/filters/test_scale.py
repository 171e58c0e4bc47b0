"""Floats and wide integers through `denoise`, `restore` and `create`."""

import numpy as np
import pytest
from desalt.filters import add_noise, create, denoise, restore
from desalt.filters.scale import PEAK, Extent, Scale, Scaler
from numpy.testing import assert_allclose, assert_array_equal

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

Y, X = np.mgrid[:48, :64]
HOT = np.s_[10::15, 12::20]
TYPES = ["f2", "f4", ">f4", "f8", "i1", "i2", "i4", ">u4", "u4", "i8", "u8"]
SWITCHING = "tri-state"  # it changes only what is far from its neighbours


def scene(seed=0):
    noise = np.random.default_rng(seed).normal(0, 1, X.shape)
    return 1000 + 300 * np.sin(X / 17) * np.cos(Y / 13) + noise


def median(image):
    windows = np.lib.stride_tricks.sliding_window_view(image, (3, 3))
    return np.median(windows, axis=(2, 3))


@pytest.mark.parametrize("shape", [(1, 1), (9, 8), (9, 8, 1), (9, 8, 3), (9, 8, 5)])
@pytest.mark.parametrize("dtype", TYPES)
def test_any_bits_come_back_as_they_were(dtype, shape):
    size = np.prod(shape) * np.dtype(dtype).itemsize
    image = np.frombuffer(np.random.default_rng(0).bytes(size), dtype).reshape(shape)
    result = denoise(image, "none")
    assert (result.dtype, result.shape, result.tobytes()) == (dtype, shape, image.tobytes())
    assert denoise(image, "median").dtype == dtype


@pytest.mark.parametrize(
    ("dtype", "unit", "offset", "marker"),
    [
        ("u4", 1, 0, 2**32 - 1),
        ("u8", 1, 2**40, 2**64 - 1),
        ("i4", 1, -1000, -(2**31)),
        ("f4", 1e-3, 0, 1e6),
        ("f4", 1e-3, 0, np.inf),
        ("f4", 5e-4, 0, np.nan),
        ("f4", 1e-3, -1, -np.inf),
        ("f4", 1e-18, 0, 1),
        ("f8", 1e3, 1e12, -1e308),
    ],
)
def test_a_marker_is_repaired_alone_and_kept_as_an_area(dtype, unit, offset, marker):
    truth = (scene() * unit + offset).astype(dtype)
    truth[30:, :8] = truth[40:, :30] = marker
    given = truth.copy()
    given[HOT] = marker
    result = denoise(given, SWITCHING)
    lone = np.zeros(X.shape, bool)
    lone[HOT] = True
    lone[40:, :30] = False
    lone[39, 8] = True  # in the area's inner corner, where it is the odd one out
    assert_array_equal(result[~lone], truth[~lone])
    assert_allclose(result[lone].astype(float), truth[lone], rtol=0, atol=25 * unit)


@pytest.mark.parametrize(("dtype", "white"), [("f4", 1), ("f8", 255), ("i4", 255), ("i8", 255)])
@pytest.mark.parametrize("name", ["median", "dba"])
def test_the_result_is_that_of_eight_bits(name, dtype, white):
    noisy = add_noise((scene() / 6).astype(np.uint8), "salt-pepper", 0.3, seed=1)
    result = denoise((noisy * (white / 255)).astype(dtype), name)
    assert_allclose(result * (255 / white), denoise(noisy, name), atol=1)


def test_a_median_of_counts_is_exact_even_among_highlights():
    image = scene().round()
    image[20:24, 20:24] = np.arange(16).reshape(4, 4) * 2e3 + 2e4
    assert_array_equal(denoise(image, "median")[1:-1, 1:-1], median(image))


def test_thresholds_scale_with_the_peak():
    image = np.full((9, 9), 0.25)
    image[4, 4] = 0.5
    assert denoise(image, SWITCHING)[4, 4] == 0.25
    assert denoise(image, SWITCHING, peak=100)[4, 4] == 0.5


def test_a_clip_may_outgrow_its_first_frame_or_fade():
    gains = [0, 1, 1.1, 40, 1e-3, 1e-9]
    frames = [(scene(seed) * gain).astype("f4") for seed, gain in enumerate(gains)]
    for frame, gain, result in zip(frames, gains, restore(frames, "median"), strict=True):
        assert_allclose(result[1:-1, 1:-1], median(frame), rtol=0, atol=gain)


def test_like_frames_share_a_scale():
    scaler = Scaler()
    assert len({scaler.scale_for(scene(seed)[None]) for seed in range(5)}) == 1


def test_a_step_takes_frames_of_changing_types():
    step = create("median")
    for dtype in ("u1", "f4", "i4", "u2"):
        result = step(np.full((4, 4), 7, dtype))
        assert (result.dtype, result[0, 0]) == (dtype, 7)


@pytest.mark.parametrize(("low", "marker"), [(0, 2**32 - 1), (0, 60_000), (-500, -(2**31))])
def test_counts_get_a_level_each(low, marker):
    counts = np.random.default_rng(0).poisson(0.05, (1, 48, 64)) + low
    counts[0, :9] = marker
    levels = Scale.fit(Extent.of(counts), floats=False, counts=True).levels(counts)
    assert_array_equal(levels[0, 9:] - levels[0, 9:].min(), counts[0, 9:] - low)
    assert levels[0, 0, 0] == np.clip(marker, 0, PEAK)
