import numpy as np
import pytest
from desalt.filters.auto.canvas import LEVEL, MARGIN, Canvas, CanvasScale
from desalt.filters.auto.output import apply_repairs
from desalt.filters.picture import to_picture

from .clips import EIGHT_BITS, canvas, levels, pan


@pytest.mark.parametrize("shape", [(1, 1), (2, 90), (32, 32), (33, 33), (70, 101)])
def test_the_margin_mirrors_the_picture(shape):
    picture = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    expected = (np.pad(picture, MARGIN, "reflect").astype(int) - 128) * LEVEL
    np.testing.assert_array_equal(
        canvas(picture).data[: len(expected), : expected.shape[1]], expected
    )


def test_a_canvas_knows_its_own_picture_to_the_sample():
    picture = pan(1)[0]
    drawn = canvas(picture)
    assert drawn.shows(picture, EIGHT_BITS)
    picture[77, 5] += 1
    assert not drawn.shows(picture, EIGHT_BITS)


@pytest.mark.parametrize(
    ("sides", "expected"),
    [
        ((True, True), [0, 40, 255, 9]),
        ((True, False), [0, 40, 255, 200]),
        ((False, True), [0, 10, 250, 9]),
    ],
)
def test_repairs_are_rounded_clipped_and_applied_to_the_chosen_side(sides, expected):
    plane = np.array([[0, 10, 250, 200]], np.uint8)
    seen, repaired = canvas(plane), Canvas(1, 4)
    repaired.picture[:] = (np.array([0, 39.6, 300, 9.4]) - 128) * LEVEL
    result, mask = apply_repairs(plane, seen, repaired, EIGHT_BITS, 255, sides)
    np.testing.assert_array_equal(result, [expected])
    np.testing.assert_array_equal(mask, result != plane)


def test_narrow_deep_data_is_stretched_whatever_its_impulses():
    picture = pan(1)[0].astype(np.uint16) * 4 + 20000
    picture[::3, ::3], picture[1::3, ::3] = 0, 65535
    (scale,) = CanvasScale.for_planes(to_picture(picture))
    content = levels(Canvas.drawn(picture, scale))[2::3]
    assert -30 < content.min() < 50
    assert 205 < content.max() < 290


def test_deep_data_that_fills_its_range_is_not_stretched():
    assert CanvasScale.for_planes(to_picture(pan(1)[0].astype(np.uint16) * 257)) == [
        CanvasScale(128 * 257, 257)
    ]
