"""What the papers state about their filters holds for ours."""

from itertools import combinations

import numpy as np
import pytest
import skimage.data
from desalt.filters import denoise, psnr
from desalt.filters.registry import declarations

from .pictures import damaged, ordeal, scene

# Jiang's table 1: the share of samples that are still impulses, by filter and density.
WIDTHS = (3, 5, 7, 9, 11)
JIANG = {
    ("truncation", 0.25): (0.1641, 0.1293, 0.1179, 0.1188, 0.1269),
    ("truncation", 0.125): (0.0504, 0.0247, 0.0144, 0.0098, 0.0077),
    ("truncation", 0.0625): (0.0140, 0.00377, 0.00117, 0.000423, 0.000179),
    ("center-weighted", 0.25): (0.1641, 0.2051, 0.2373, 0.2482, 0.2499),
    ("center-weighted", 0.125): (0.0504, 0.0560, 0.0730, 0.0930, 0.1095),
    ("center-weighted", 0.0625): (0.0140, 0.0107, 0.0118, 0.0150, 0.0201),
    ("multistage", 0.25): (0.1641, 0.0700, 0.0279, 0.0111, 0.0043),
    ("multistage", 0.125): (0.0504, 0.0104, 0.0021, 0.0004, 0.0001),
}


def plain_stage(name, width):
    extra = {
        "truncation": {"recursive": False},
        "center-weighted": {"weight": width**2 - width + 1},
    }
    return {"size": width} | extra.get(name, {})


@pytest.mark.parametrize(("name", "density"), JIANG)
def test_jiangs_table_1(name, density):
    noisy = damaged(np.full((1000, 1000), 128, np.uint8), 255, density)
    for width, published in zip(WIDTHS, JIANG[name, density], strict=True):
        out = denoise(noisy, name, **plain_stage(name, width))[width:-width, width:-width]
        # Four standard errors, for survivors in clusters of about three, and the table's rounding.
        tolerance = 4 * (3 * published / out.size) ** 0.5 + 0.5e-4
        assert (out != 128).mean() == pytest.approx(published, abs=tolerance)


def test_jiangs_three_filters_are_one_at_3x3():
    plane = ordeal((30, 40), 255)
    expected = denoise(plane, "peak-valley", form="2d", iterations=1)
    for name in "truncation", "center-weighted", "multistage":
        np.testing.assert_array_equal(denoise(plane, name, **plain_stage(name, 3)), expected)


def test_truncation_removes_a_blob_and_keeps_a_thin_curve():
    clean = np.full((40, 40), 90, np.uint8)
    columns = np.arange(5, 35)
    clean[np.rint(12 + 4 * np.sin(columns / 5)).astype(int), columns] = 200
    noisy = clean.copy()
    noisy[28:32, 10:14] = 255
    np.testing.assert_array_equal(denoise(noisy, "truncation"), clean)


def test_the_reconstructions_differ_from_each_other():
    plane = ordeal((40, 60), 255)
    runs = [(each.name, {}) for each in declarations() if each.reconstruction]
    runs += [("alt-mad", {"variant": variant}) for variant in (1, 2)]
    assert len(runs) == 10
    results = {str(run): denoise(plane, run[0], **run[1]) for run in runs}
    assert [(a, b) for a, b in combinations(results, 2) if (results[a] == results[b]).all()] == []


@pytest.mark.parametrize("name", ["reir", "iric", "iasf", "alt-mad"])
def test_the_thesiss_colour_filters_work_channel_by_channel(name):
    channels = [damaged(scene((20, 30), seed=seed), 255, 0.3, seed=seed) for seed in range(3)]
    expected = np.dstack([denoise(channel, name) for channel in channels])
    np.testing.assert_array_equal(denoise(np.dstack(channels), name), expected)


def test_alt_mads_variants_improve_in_order_on_a_photograph():
    clean = skimage.data.camera()
    noisy = damaged(clean, 255, 0.1, random_valued=True)
    first, second, third = (psnr(clean, denoise(noisy, "alt-mad", variant=v)) for v in (1, 2, 3))
    assert first < second < third
