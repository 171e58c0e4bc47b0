import numpy as np
import pytest
from desalt.filters.parts.padded import PaddedPlane


@pytest.mark.parametrize("recursive", [False, True])
@pytest.mark.parametrize("margin", [1, 3, 15])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("shape", [(1, 1), (2, 300), (300, 2), (16, 46), (97, 333), (400, 90)])
def test_a_padded_plane_holds_the_mirrored_plane_in_any_layout(shape, dtype, margin, recursive):
    plane = np.random.default_rng(0).integers(0, np.iinfo(dtype).max, shape, dtype)
    padded = PaddedPlane.of(plane, margin, recursive=recursive)
    np.testing.assert_array_equal(padded.cells, np.pad(plane, margin, "reflect"))
    np.testing.assert_array_equal(padded.plane(), plane)


def test_a_tall_skewed_padded_plane_does_not_take_the_square_of_its_height():
    assert PaddedPlane((20_000, 4), np.uint8, 1, skew=2).cells.base.nbytes < 1_000_000
