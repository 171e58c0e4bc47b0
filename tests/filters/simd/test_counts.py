"""The operations on counts against NumPy, with this processor's instructions and with none."""

import os
import subprocess
import sys

import numpy as np
from desalt.filters.simd import (
    LANES,
    narrowed,
    pick,
    read,
    read_quad_sums,
    scaled,
    store,
    where,
    widened,
    write,
    write_fourfold,
)
from numba import njit


@njit
def _arithmetic(a, b, results):
    for at in range(0, len(a), LANES):
        x, y = read(a, at), read(b, at)
        found = (
            x + y,
            x - y,
            abs(x),
            min(x, y),
            x >> 3,
            where(x < y, x & y, -5),
            scaled(x, y),
            narrowed(1.5 * widened(x)),
            pick(a, 2, y & 63),
        )
        for n in range(len(found)):
            write(results, n * len(a) + at, found[n])


@njit
def _regroup(a, sums, copies):
    store(sums, 0, read_quad_sums(a, 1))
    write_fourfold(copies, 0, read(a, 0))


def test_arithmetic_stops_at_the_ends_of_the_type():
    a, b = np.random.default_rng(0).integers(-32767, 32768, (2, 20 * LANES))
    a[:4] = -32768, 32767, 0, -1
    results = np.empty((9, len(a)), np.int16)
    _arithmetic(np.int16(a), np.int16(b), results)
    expected = [a + b, a - b, abs(a), np.minimum(a, b), a >> 3, np.where(a < b, a & b, -5)]
    expected += [(a * b + 16384) >> 15, np.trunc(1.5 * a), a[2 + b % 64]]
    np.testing.assert_array_equal(results, np.clip(expected, -32768, 32767))


def test_cells_are_summed_and_spread():
    a = np.random.default_rng(0).integers(32768, size=4 * LANES + 1, dtype=np.int16)
    sums, copies = np.empty(LANES, np.float32), np.empty(4 * LANES, np.int16)
    _regroup(a, sums, copies)
    np.testing.assert_array_equal(sums, a[1:].reshape(-1, 4).sum(axis=1))
    np.testing.assert_array_equal(copies, a[:LANES].repeat(4))


def test_a_processor_without_extensions_gives_the_same():
    plainest = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    test = test_arithmetic_stops_at_the_ends_of_the_type.__name__
    script = f"import runpy; runpy.run_path({__file__!r})[{test!r}]()"
    subprocess.run([sys.executable, "-c", script], env=plainest, check=True)
