"""Each published filter equals its slow twin, sample for sample."""

import os
import subprocess
import sys

import numpy as np
import pytest
from desalt.filters import denoise, threads
from desalt.filters.parts import walk
from desalt.filters.registry import declarations, lookup

from .pictures import DEPTHS, damaged, ordeal, scene
from .twins import twin_of

PUBLISHED = [each.name for each in declarations() if each.name not in ("auto", "dust", "none")]
OPTIONS = [
    *(("median", {"size": size}) for size in (5, 7, 9, 15)),
    *(("median", {"size": size, "recursive": True}) for size in (3, 5, 9)),
    ("peak-valley", {"recursive": True, "iterations": 2}),
    ("peak-valley", {"form": "2d"}),
    ("peak-valley", {"form": "2d", "recursive": True}),
    ("directional-peak-valley", {"iterations": 1}),
    *(("truncation", {"size": size}) for size in (3, 31)),
    *(("truncation", {"size": size, "recursive": False}) for size in (3, 5, 7)),
    *(("dammf", {"threshold": threshold}) for threshold in (0, 1)),
    ("alpha-trimmed", {"size": 5, "alpha": 0.2}),
    ("alpha-trimmed", {"size": 7, "alpha": 0.5}),
    ("alpha-trimmed", {"size": 15, "alpha": 0}),
    ("alpha-trimmed", {"size": 15, "alpha": 0.04}),
    ("center-weighted", {"size": 5, "weight": 7}),
    ("center-weighted", {"weight": 225}),
    ("center-weighted", {"size": 9, "series": True}),
    ("multistage", {"size": 5}),
    ("multistage", {"size": 5, "series": True}),
    ("tri-state", {"threshold": 7.5}),
    *(("adaptive-median", {"size": size}) for size in (3, 15)),
    ("laplacian", {"threshold": 255}),
    ("psm", {"threshold": 10, "iterations": 2}),
    ("pwmad", {"threshold": 20, "iterations": 1}),
    ("amad", {"a": 40, "b": 20}),
    ("nafsm", {"threshold": 0, "ramp": 255}),
    ("nafsm", {"threshold": 255, "ramp": 255}),
    ("sfid", {"threshold": 0, "ramp": 255}),
    ("drid", {"ranks": 4, "threshold": 3, "iterations": 1}),
    ("atmbm", {"ranks": 2, "similar": 12, "threshold": 5, "ramp": 25}),
    ("atmbm", {"similar": 1, "threshold": 0, "ramp": 85, "iterations": 1}),
    ("two-phase", {"edge": 2, "iterations": 5}),
    ("reir", {"smoothing": 2}),
    ("ands", {"neighbors": 6}),
    ("idpsm", {"refine": False, "threshold": 20, "iterations": 2}),
    ("iasf", {"refine": False, "threshold": 60, "iterations": 1}),
    ("asf-1", {"threshold": 0.1}),
    ("asf-2", {"threshold": 0.2}),
    ("aw-pwmad", {"threshold": 100, "iterations": 1, "passes": 3}),
    ("alt-mad", {"variant": 1, "passes": 1}),
    ("alt-mad", {"variant": 2, "threshold": 25}),
]


def assert_equals_twin(name, plane, peak, options):
    expected = twin_of(name)(plane.astype(np.int64), peak, **lookup(name).settle(options))
    np.testing.assert_array_equal(denoise(plane, name, peak=peak, **options), expected)


@pytest.mark.parametrize(("dtype", "peak"), DEPTHS)
@pytest.mark.parametrize(("name", "options"), [(n, {}) for n in PUBLISHED] + OPTIONS, ids=str)
def test_every_option_at_every_depth(name, options, dtype, peak):
    plane = ordeal((9, 75), peak)
    assert plane.dtype == dtype
    assert_equals_twin(name, plane, peak, options)


def test_every_option_is_tried():
    tried = {(name, key) for name, options in OPTIONS for key in options}
    assert {(name, p.name) for name in PUBLISHED for p in lookup(name).params} == tried


@pytest.mark.parametrize("density", [0.02, 0.25, 0.9])
@pytest.mark.parametrize("name", ["dammf", "psm", "bdnd", "idpsm", "asf-1"])
def test_filters_that_estimate_the_noise(name, density):
    assert_equals_twin(name, damaged(scene((20, 24)), 255, density), 255, {})


@pytest.mark.parametrize("solid", [0, 255])
def test_two_phase_beside_true_black_and_white(solid):
    plane = np.full((16, 30), solid, np.uint8)
    plane[:, :6], plane[4:9, 12:17] = scene((16, 6)), 90
    assert_equals_twin("two-phase", damaged(plane, 255, 0.2), 255, {})


@pytest.mark.parametrize(("name", "options"), [(n, {}) for n in PUBLISHED] + OPTIONS, ids=str)
def test_pictures_smaller_than_the_window(name, options):
    for shape in (1, 1), (1, 6), (5, 1), (2, 2), (3, 4):
        assert_equals_twin(name, damaged(scene(shape), 255, 0.5), 255, options)


@pytest.mark.parametrize(
    ("name", "options"),
    [("minmax", {}), ("truncation", {"size": 5}), ("peak-valley", {"iterations": 2})],
)
@pytest.mark.parametrize("peak", [255, 65535])
def test_several_blocks_to_a_wavefront_and_several_strips(name, options, peak):
    assert_equals_twin(name, ordeal((70, 210), peak), peak, options)


@pytest.mark.parametrize(("name", "options"), [(n, {}) for n in PUBLISHED] + OPTIONS, ids=str)
def test_the_thread_count_changes_nothing(monkeypatch, name, options):
    monkeypatch.setattr(walk, "_LEAST_BAND_ROWS", 1)
    plane, results = ordeal((171, 150), 255), []
    for count in 1, 2, 5:
        monkeypatch.setenv("DESALT_THREADS", str(count))
        assert threads.count() == count
        results.append(denoise(plane, name, **options))
    np.testing.assert_array_equal(results[1], results[0])
    np.testing.assert_array_equal(results[2], results[0])


def test_the_processors_vector_width_changes_nothing(tmp_path):
    """Kernels built for a processor without extensions have 16 lanes."""
    names, plane, path = ["minmax", "bdnd"], ordeal((40, 150), 255), tmp_path / "planes.npy"
    np.save(path, plane)
    script = f"""
import sys, numpy as np
from desalt.filters import denoise
from desalt.filters.simd import SAMPLE_LANES
assert SAMPLE_LANES == 16
np.save(sys.argv[1], [denoise(np.load(sys.argv[1]), name) for name in {names}])
"""
    plainest = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    subprocess.run([sys.executable, "-c", script, path], env=plainest, check=True)
    np.testing.assert_array_equal(np.load(path), [denoise(plane, name) for name in names])
