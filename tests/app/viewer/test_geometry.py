import itertools

import numpy as np
import pytest
from desalt.app.viewer.render.framing import Viewport, arrange
from desalt.app.viewer.render.orientation import Orientation
from desalt.app.viewer.render.scaling import scale_to_cell
from desalt.app.viewer.render.shrink import shrink, warm_up
from hypothesis import given, settings
from hypothesis import strategies as st


@pytest.fixture(autouse=True, scope="module")
def compiled():
    warm_up()


@pytest.mark.parametrize(("turns", "flipped"), list(itertools.product(range(4), (False, True))))
def test_places_follow_the_picture_through_every_orientation(turns, flipped):
    stored = np.arange(15, dtype=np.uint8).reshape(3, 5)
    orientation = Orientation(5, 3, turns, flipped, 1)
    seen = np.rot90(stored, turns)[:, :: -1 if flipped else 1]
    np.testing.assert_array_equal(orientation.upright(stored), seen)
    for y, x in np.ndindex(stored.shape):
        across, down = orientation.seen(x, y)
        assert seen[down, across] == stored[y, x]
        assert orientation.stored(across, down) == (x, y)


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(
    count=st.integers(1, 4),
    size=st.tuples(st.integers(1, 400), st.integers(1, 400)),
    canvas=st.tuples(st.integers(30, 300), st.integers(30, 300)),
    aspect=st.sampled_from([1, 8 / 9, 2]),
    zoom=st.sampled_from([None, 1 / 16, 0.5, 1, 3, 64]),
    centre=st.tuples(st.floats(-1, 2), st.floats(-1, 2)),
)
def test_any_picture_fills_its_cells_and_they_stay_on_the_canvas(
    count, size, canvas, aspect, zoom, centre
):
    framing = arrange(
        count, canvas, 6, Orientation(*size, 0, False, aspect), Viewport(zoom, centre)
    )
    assert len(framing.cells) == count
    scaled = scale_to_cell((np.full(size[::-1], 7, np.uint8),) * 3, framing)
    for x, y, width, height in framing.cells:
        assert 0 <= x <= canvas[0] - width
        assert 0 <= y <= canvas[1] - height
        np.testing.assert_array_equal(scaled, np.full((height, width, 4), (7, 7, 7, 255)))
        last = framing.pixel_at(x + width - 1, y + height - 1)
        assert last[0] < size[0]
        assert last[1] < size[1]


@pytest.mark.parametrize("ratio", [1.6, 1.9, 2, 2.7, 3.5, 6])
def test_detail_too_fine_for_the_pane_fades_rather_than_aliases(ratio):
    stripes = np.tile(np.array([0, 255], np.uint8), (600, 300))
    framing = arrange(
        1, (round(600 / ratio),) * 2, 0, Orientation(600, 600, 0, False, 1), Viewport()
    )
    assert scale_to_cell((stripes,) * 3, framing)[..., 0].std() < 0.15 * stripes.std()


@pytest.mark.parametrize(("width", "height"), [(1, 1), (5, 3), (19, 16), (36, 29), (50, 11)])
def test_shrinking_equals_a_plain_tent_filter(width, height):
    def tents(inputs, outputs):
        middles = (np.arange(outputs)[:, None] + 0.5) * inputs / outputs - 0.5
        weights = np.maximum(max(inputs / outputs, 1) - np.abs(np.arange(inputs) - middles), 0)
        return weights / weights.sum(axis=1, keepdims=True)

    image = np.random.default_rng(0).integers(0, 256, (30, 37, 3), np.uint8)
    plain = np.einsum("yv,xu,vuc->yxc", tents(30, height), tents(37, width), image)
    bgra = shrink(tuple(np.moveaxis(image, 2, 0)), width, height)
    np.testing.assert_allclose(bgra[..., 2::-1], plain, atol=2)  # 8-bit weights
    assert (bgra[..., 3] == 255).all()
