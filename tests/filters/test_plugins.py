"""A function, a file or an installed package as a filter."""

from functools import partial
from typing import Annotated, Literal

import cv2
import numpy as np
import pytest
from desalt.filters import create, denoise, names, registry, restore, seconds_per_frame
from desalt.filters.plugins import loading
from desalt.filters.plugins.errors import FilterError

IMAGE = np.random.default_rng(0).integers(0, 256, (9, 11, 3), np.uint8)


def brighten(plane, by=1):
    plane += by
    return plane


def test_a_function_stands_wherever_a_name_does():
    before = IMAGE.copy()
    np.testing.assert_array_equal(denoise(IMAGE, brighten), before + 1)
    np.testing.assert_array_equal(create(partial(brighten, by=2))(IMAGE), before + 2)
    np.testing.assert_array_equal(list(restore([IMAGE] * 2, brighten, by=3)), [before + 3] * 2)
    assert seconds_per_frame([IMAGE], brighten) > 0
    np.testing.assert_array_equal(IMAGE, before)
    assert "brighten" not in str(names())


def test_functions_without_typed_defaults_take_any_keyword():
    np.testing.assert_array_equal(denoise(IMAGE, cv2.medianBlur, ksize=3), cv2.medianBlur(IMAGE, 3))
    rolled = denoise(IMAGE, np.roll, shift=(1, 2), axis=(0, 1))
    np.testing.assert_array_equal(rolled, np.roll(IMAGE, (1, 2), (0, 1)))
    with pytest.raises(ValueError, match="no parameter 'buy'"):
        denoise(IMAGE, brighten, buy=2)


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.int32])
def test_the_result_is_rounded_and_clipped_to_the_peak(dtype):
    def rule(plane, peak):
        return np.array([[-5, 2.5, peak - 1, peak + 9]], dtype)

    result = denoise(np.zeros((1, 4), np.uint16), rule, peak=1023)
    assert result.dtype == np.uint16
    assert result.tolist() == [[0, 2 if dtype is np.int32 else 3, 1022, 1023]]


@pytest.mark.parametrize(
    ("rule", "mend"),
    [
        (lambda plane: None, "array of numbers, not NoneType"),
        (lambda plane: plane > 3, "not an array of bool"),
        (lambda plane: plane[1:], "keep the shape"),
        (lambda plane: plane * np.nan, "NaN"),
        (lambda plane: plane / 255, "multiply them by 255"),
    ],
)
def test_a_result_that_is_no_picture_is_refused(rule, mend):
    with pytest.raises(FilterError, match=mend):
        denoise(IMAGE, rule)


def test_a_callers_own_exception_reaches_it_unchanged():
    with pytest.raises(ZeroDivisionError):
        denoise(IMAGE, lambda plane: 1 / 0)


def test_defaults_and_annotations_declare_the_parameters():
    def rule(
        plane,
        fast=False,
        count=3,
        level: float = 2,
        size: "Annotated[int, range(3, 16, 2)]" = 3,
        share: Annotated[float, (0, 1)] = 0.5,
        border: Literal["Wrap", "edge"] = "edge",
        note="",
        taps=None,
    ):
        return plane

    declared = registry.resolve(rule)
    assert [param.allowed for param in declared.params] == [
        *("true or false", "a whole number", "a number", "an odd number from 3 to 15"),
        *("a number from 0 to 1", "one of Wrap, edge", "text"),
    ]
    typed = {"count": "-99", "border": "wrap", "note": "As Typed", "taps": "(1, 2)"}
    parsed = [declared.param(name).parse(text) for name, text in typed.items()]
    assert parsed == [-99, "Wrap", "As Typed", (1, 2)]


def test_a_file_runs_again_only_once_it_has_changed(tmp_path, capsys):
    path = tmp_path / "mine.py"
    (tmp_path / "beside_mine.py").write_text("STEP = 1")
    for factor in 1, 1, 2:
        body = f"def denoise(plane):\n    return plane + {factor} * STEP"
        path.write_text(f"from beside_mine import STEP\nprint('run')\n{body}")
        np.testing.assert_array_equal(denoise(IMAGE, str(path)), IMAGE + factor)
    assert capsys.readouterr() == ("", "run\nrun\n")


def test_a_file_may_print_inside_a_compiled_function(tmp_path, capsys):
    (path := tmp_path / "mine.py").write_text(
        "import numba\n@numba.njit(nogil=True)\ndef denoise(plane):\n"
        "    print('rows', len(plane), 0.5)\n    return plane"
    )
    denoise(IMAGE[..., 0], str(path))
    assert capsys.readouterr() == ("", "rows 9 0.5\n")


def test_two_functions_of_one_name_stay_apart():
    first, second = (registry.load(lambda plane, n=n: plane + n) for n in (1, 2))
    assert [registry.lookup(each.name).params[0].default for each in (first, second)] == [1, 2]


@pytest.fixture
def package(tmp_path, monkeypatch):
    (tmp_path / "acme_filters.py").write_text("def invert(plane, peak):\n    return peak - plane")
    (info := tmp_path / "acme-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: acme\nVersion: 1.0\n")
    points = "invert = acme_filters:invert", "median = acme_filters:invert", "broken = absent:f"
    (info / "entry_points.txt").write_text("\n".join(["[desalt.filters]", *points]))
    monkeypatch.syspath_prepend(tmp_path)
    caches = loading.installed, registry._installed
    for each in caches:
        each.cache_clear()
    yield
    for each in caches:
        each.cache_clear()


def test_an_installed_package_adds_filters_and_harms_no_other(package, caplog):
    np.testing.assert_array_equal(denoise(IMAGE, "invert"), 255 - IMAGE)
    assert [names().count(name) for name in ("invert", "median", "broken")] == [1, 1, 0]
    assert registry.lookup("median") in registry.declarations()
    assert "median is left out" in caplog.text
    assert "No module named 'absent'" in caplog.text
    with pytest.raises(FilterError, match="No module named 'absent'"):
        denoise(IMAGE, "broken")
