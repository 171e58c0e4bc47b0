"""What every filter in the registry promises, whatever it does."""

import numpy as np
import pytest
from desalt.filters import denoise, names

from .pictures import damaged, ordeal, scene

pytestmark = pytest.mark.parametrize("name", names())


def filtered(image, name, **options):
    """Filter, and check what must always hold."""
    before = image.copy()
    result = denoise(image, name, **options)
    np.testing.assert_array_equal(image, before)
    assert (result.shape, result.dtype) == (image.shape, image.dtype)
    assert result.flags.writeable
    assert not np.shares_memory(result, image)
    return result


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_any_size(name, dtype):
    rng = np.random.default_rng(0)
    for shape in (1, 1), (1, 2), (2, 1), (3, 3), (1, 70), (70, 1), (1, 1, 3), (5, 4, 1), (2, 7, 4):
        filtered(rng.integers(0, np.iinfo(dtype).max, shape, dtype, endpoint=True), name)


@pytest.mark.parametrize(("dtype", "peak"), [(np.uint8, 255), (np.uint16, 1023), (np.uint16, None)])
def test_flat_black_and_white_pictures_stay_as_they_are(name, dtype, peak):
    for value in 0, 100, peak or 65535:
        image = np.full((23, 70), value, dtype)
        np.testing.assert_array_equal(filtered(image, name, peak=peak), image)


@pytest.mark.parametrize("peak", [1, 255, 1000, 65535])
@pytest.mark.parametrize("random_valued", [False, True])
def test_pure_noise_stays_within_the_peak(name, peak, random_valued):
    image = damaged(scene((23, 70), peak), peak, 1, random_valued=random_valued)
    assert filtered(image, name, peak=peak).max() <= peak


def test_strides_and_write_protection_change_nothing(name):
    image = np.dstack([ordeal((40, 50), 255, seed) for seed in range(3)])
    for view in image[::2, ::-1], image.transpose(1, 0, 2), image[..., 1], image[5:, 5:, ::-1]:
        expected = filtered(view.copy(), name)
        view.flags.writeable = False
        np.testing.assert_array_equal(filtered(view, name), expected)


@pytest.mark.parametrize("peak", [255, 1023, 65535])
def test_sparse_salt_and_pepper_is_removed_at_any_peak(name, peak):
    clean = scene((48, 64), peak)
    noisy = clean.copy()
    noisy[4::8, 4::16], noisy[4::8, 12::16] = 0, peak
    result = filtered(noisy, name, peak=peak)
    if name == "none":
        np.testing.assert_array_equal(result, noisy)
    else:
        error = np.abs(result.astype(int) - clean)[noisy != clean]
        assert error.mean() < 0.05 * peak
