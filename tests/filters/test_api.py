from itertools import islice

import numpy as np
import pytest
from desalt.filters import create, denoise, names, registry, restore
from desalt.filters.declaration import Param

from ..app.stream.stunts import BURSTY


@pytest.mark.parametrize("shape", [(1, 1), (4, 5), (4, 5, 1), (4, 5, 2), (4, 5, 3), (4, 5, 7)])
@pytest.mark.parametrize("dtype", ["u1", "<u2", ">u2", ">i4", ">f4"])
def test_any_shape_comes_back_as_a_new_array(shape, dtype):
    image = np.random.default_rng(0).integers(0, 256, shape).astype(dtype)
    result = denoise(image, "none")
    np.testing.assert_array_equal(result, image)
    assert not np.shares_memory(result, image)
    assert result.dtype == image.dtype


def test_restore_gives_out_what_it_holds_before_its_sources_error(monkeypatch):
    def frames():
        yield from np.zeros((5, 4, 4), np.uint8)
        raise OSError("unplugged")

    monkeypatch.setattr(registry, "declarations", lambda: (BURSTY,))
    given = []
    with pytest.raises(OSError, match="unplugged"):
        given.extend(restore(islice(frames(), 2, None), "bursty"))
    assert len(given) == 3


@pytest.mark.parametrize(
    ("image", "options", "error", "mend"),
    [
        ([[1]], {}, TypeError, "np.asarray"),
        (np.zeros((2, 2), complex), {}, TypeError, "astype"),
        (np.zeros((2, 2), bool), {}, TypeError, "astype"),
        (np.zeros(4), {}, ValueError, r"\(H, W\)"),
        (np.zeros((2, 2)), {"peak": 0}, ValueError, "above 0"),
        (np.zeros((2, 2)), {"peak": "1"}, TypeError, "a number"),
        (np.zeros(4, np.uint8), {}, ValueError, r"\(H, W\)"),
        (np.zeros((0, 4), np.uint8), {}, ValueError, "at least 1x1"),
        (np.zeros((2, 2), np.uint8), {"peak": 1023}, ValueError, "from 1 to 255"),
        (np.zeros((2, 2), np.uint8), {"peak": 1.0}, TypeError, "whole number"),
        (np.full((2, 2), 1024, np.uint16), {"peak": 1023}, ValueError, "raise peak"),
        (np.zeros((2, 2), np.uint8), {"size": 3}, ValueError, "no parameter 'size'"),
    ],
)
def test_bad_input_names_the_mend(image, options, error, mend):
    with pytest.raises(error, match=mend):
        denoise(image, "none", **options)


def test_an_unknown_filter_is_refused_at_once_with_the_nearest():
    assert "none" in names()
    with pytest.raises(ValueError, match="did you mean 'none'"):
        restore([], "nonne")


def test_restore_is_lazy():
    frames = iter([np.full((2, 2), level, np.uint8) for level in range(3)])
    assert next(restore(frames, "none"))[0, 0] == 0
    assert next(frames)[0, 0] == 1


def test_a_filter_without_memory_has_no_delay_and_no_report():
    step = create("none")
    step(np.zeros((2, 2), np.uint8))
    assert (step.delay, step.mask, step.noise, step.flush()) == (0, None, None, [])


SIZE = Param("size", 3, "", 3, 9, odd=True)
ALPHA = Param("alpha", 0.3, "", 0, 0.5)
SWITCH = Param("recursive", False, "")
SIDE = Param("side", "both", "", choices=("both", "dark"))


@pytest.mark.parametrize(
    ("param", "text", "value"),
    [(SIZE, " 5", 5), (ALPHA, "0", 0.0), (SWITCH, "Yes", True), (SIDE, "DARK", "dark")],
)
def test_typed_values_are_parsed(param, text, value):
    assert param.parse(text) == value
    assert type(param.parse(text)) is type(value)


@pytest.mark.parametrize(
    ("param", "text"),
    [(SIZE, "4"), (SIZE, "11"), (SIZE, "3.5"), (ALPHA, "nan"), (SWITCH, "2"), (SIDE, "up")],
)
def test_wrong_values_get_the_legal_ones(param, text):
    with pytest.raises(ValueError, match=param.allowed):
        param.parse(text)
