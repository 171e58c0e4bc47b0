import math
from dataclasses import astuple

import numpy as np
import pytest
from desalt import filters
from desalt.filters import metrics, timing
from desalt.filters.picture import to_picture
from desalt.filters.stage import Restored
from skimage import data
from skimage import metrics as oracle

CLEAN = np.array([[10, 20], [30, 40]], np.uint8)
NOISY = np.array([[255, 0], [0, 40]], np.uint8)
RESTORED = np.array([[10, 22], [70, 36]], np.uint8)


def test_worked_values():
    assert filters.mse(CLEAN, RESTORED) == (4 + 1600 + 16) / 4
    assert filters.rmse(CLEAN, RESTORED) == pytest.approx(20.1246, abs=1e-4)
    assert filters.mae(CLEAN, RESTORED) == (2 + 40 + 4) / 4
    assert filters.psnr(CLEAN, RESTORED) == pytest.approx(22.0563, abs=1e-4)
    assert filters.ief(CLEAN, NOISY, RESTORED) == pytest.approx((245**2 + 400 + 900) / 1620)
    assert astuple(filters.pixel_counts(CLEAN, NOISY, RESTORED)) == (3, 1, 2, 1)
    # Doubling leaves the correlation at 1, and gives 4/5 for both luminance and contrast.
    assert filters.uqi(CLEAN, 2 * CLEAN) == pytest.approx(0.64)


def test_cpsnr_pools_the_channels_errors():
    black = np.zeros((2, 2, 3), np.uint8)
    expected = 10 * math.log10(255**2 / ((1 + 4 + 100) / 3))
    assert filters.cpsnr(black, black + np.uint8([1, 2, 10])) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("dtype", "peak"), [(np.uint8, 255), (np.uint16, 1023), (np.uint16, 65535)]
)
@pytest.mark.parametrize("channel_axis", [None, 2])
def test_against_scikit_image(dtype, peak, channel_axis):
    photo = data.astronaut()[50:150, 150:270] / 255 * peak
    clean = (photo if channel_axis else photo[..., 0]).astype(dtype)
    noisy = filters.add_noise(clean, "random", 0.05, seed=1, peak=peak)
    assert filters.mse(clean, noisy) == pytest.approx(
        oracle.mean_squared_error(clean / 1, noisy / 1)
    )
    assert filters.psnr(clean, noisy, peak=peak) == pytest.approx(
        oracle.peak_signal_noise_ratio(clean / 1, noisy / 1, data_range=peak)
    )
    wang = {"gaussian_weights": True, "use_sample_covariance": False}
    options = {"data_range": peak, "channel_axis": channel_axis}
    assert filters.ssim(clean, noisy, peak=peak) == pytest.approx(
        oracle.structural_similarity(clean, noisy, **wang, **options), abs=1e-4
    )
    assert filters.uqi(clean, noisy, window=7) == pytest.approx(
        oracle.structural_similarity(clean, noisy, K1=1e-7, K2=1e-7, **options), abs=1e-4
    )


@pytest.mark.parametrize("window", [8, None])
def test_uqi_equals_its_definition(window):
    clean, other = np.random.default_rng(0).integers(0, 256, (2, 12, 10), np.uint8)
    shape = (window, window) if window else clean.shape
    xs, ys = (
        np.lib.stride_tricks.sliding_window_view(each, shape).reshape(-1, math.prod(shape))
        for each in (clean, other)
    )
    indices = []
    for x, y in zip(xs, ys, strict=True):
        (var_x, covariance), (_, var_y) = np.cov(x, y)
        means = x.mean() * y.mean() / (x.mean() ** 2 + y.mean() ** 2)
        indices.append(4 * covariance * means / (var_x + var_y))
    assert filters.uqi(clean, other, window=window) == pytest.approx(np.mean(indices))


@pytest.mark.parametrize("shape", [(1, 1), (3, 40, 2), (20, 20)])
@pytest.mark.parametrize("level", [0, 65535])
def test_equal_flat_pictures_are_perfect(shape, level):
    flat = np.full(shape, level, np.uint16)
    assert filters.psnr(flat, flat) == math.inf
    assert (filters.ssim(flat, flat), filters.uqi(flat, flat)) == pytest.approx((1, 1))
    assert (filters.ief(flat, flat, flat), filters.ief(flat, ~flat, flat)) == (1, math.inf)


@pytest.mark.parametrize("other", [CLEAN[:1], CLEAN.astype(np.uint16)])
def test_pictures_that_do_not_correspond_are_refused(other):
    with pytest.raises(ValueError, match="one type and shape"):
        filters.mse(CLEAN, other)


def test_a_changed_chroma_sample_counts_for_the_pixels_under_it():
    masks = [np.zeros(shape, bool) for shape in ((4, 4), (2, 2), (2, 2))]
    masks[0][0, 0] = masks[0][3, 3] = masks[2][0, 0] = True
    assert metrics.marked_share(masks) == 5 / 16


def test_timing_leaves_out_compiling_and_follows_a_delay(monkeypatch):
    class Slow:
        """Holds one picture back, and takes a second for each and a minute to compile."""

        clock, held = 0, ()

        def push(self, picture):
            self.clock += 1 if self.clock else 60
            finished, self.held = self.flush(), [Restored(picture)]
            return finished

        def flush(self):
            finished, self.held = list(self.held), ()
            return finished

        def reset(self):
            self.held = ()

    stage, pictures = Slow(), [to_picture(CLEAN + n) for n in range(3)]
    monkeypatch.setattr(timing, "perf_counter", lambda: stage.clock)
    assert list(timing.timed(stage, pictures)) == list(zip(pictures, [2, 1, 0], strict=True))


def test_seconds_per_frame_needs_a_frame():
    assert filters.seconds_per_frame([CLEAN], "none") > 0
    with pytest.raises(ValueError, match="at least one"):
        filters.seconds_per_frame([], "none")
