import numpy as np
import pytest
from desalt.filters.simd.sorting import sorting_network


def run(rows):
    pairs, ranking = sorting_network(len(rows))
    for low, high in pairs:
        rows[[low, high]] = np.sort(rows[[low, high]], axis=0)
    return rows[ranking]


@pytest.mark.parametrize("count", range(1, 16))
def test_a_short_network_sorts_all_zeros_and_ones_and_so_everything(count):
    rows = (np.arange(2**count) >> np.arange(count)[:, np.newaxis] & 1).astype(np.uint8)
    np.testing.assert_array_equal(run(rows.copy()), np.sort(rows, axis=0))


@pytest.mark.parametrize("count", [25, 49])
def test_a_long_network_sorts(count):
    rows = np.random.default_rng(0).integers(0, 256, (count, 5000), np.uint8)
    np.testing.assert_array_equal(run(rows.copy()), np.sort(rows, axis=0))
