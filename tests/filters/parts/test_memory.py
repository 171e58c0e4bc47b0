import numpy as np
from desalt.filters.parts.padded import PaddedPlane


def address(array):
    return array.__array_interface__["data"][0]


def test_a_padded_planes_memory_is_used_again_once_its_last_view_is_gone():
    view = PaddedPlane((50, 50), np.uint8, 1).samples
    first = address(view)
    other = PaddedPlane((50, 50), np.uint8, 1)
    assert not np.shares_memory(other.samples, view)
    del view
    assert address(PaddedPlane((50, 50), np.uint8, 1).samples) == first
