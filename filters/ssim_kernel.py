"""The formula that SSIM and UQI share, averaged over every window that fits in a plane."""

import numpy as np

from .jit import kernel
from .picture import Array, Plane
from .threads import over_bands


def mean_ssim(x: Plane, y: Plane, taps: Array | None, c1: float, c2: float) -> float:
    """The mean SSIM of two planes, with the constants `c1` and `c2`.

    `taps` weigh a square window, each way. Without them, or room for them, the window is the plane.
    Whole-number taps give exact sums, so that a flat window has a variance of exactly 0.
    """
    if taps is None or len(taps) > min(x.shape):
        down, across = (np.ones(side) for side in x.shape)
    else:
        down = across = taps
    rows, columns = x.shape[0] - len(down) + 1, x.shape[1] - len(across) + 1
    bands = over_bands(_sum_over_windows, rows, x, y, down, across, c1, c2)
    return float(sum(bands) / (rows * columns))


@kernel
def _sum_over_windows(
    x: Plane, y: Plane, down: Array, across: Array, c1: float, c2: float, top: int, bottom: int
) -> float:
    width = x.shape[1]
    columns = width - len(across) + 1
    # The sums of x, y, xy and x² + y²: down each column, and then across each window.
    partial, sums = np.empty((4, width)), np.empty((4, columns))
    totals = np.zeros(columns)
    weight = down.sum() * across.sum()
    c1, c2 = c1 * weight**2, c2 * weight**2
    for row in range(top, bottom):
        partial[:] = 0
        for n in range(len(down)):
            xs, ys, tap = x[row + n], y[row + n], down[n]
            for i in range(width):
                a, b = float(xs[i]), float(ys[i])
                partial[0, i] += tap * a
                partial[1, i] += tap * b
                partial[2, i] += tap * a * b
                partial[3, i] += tap * (a * a + b * b)
        sums[:] = 0
        for moment in range(4):
            for n in range(len(across)):
                shifted, out, tap = partial[moment, n:], sums[moment], across[n]
                for i in range(columns):
                    out[i] += tap * shifted[i]
        for i in range(columns):
            product, squares = sums[0, i] * sums[1, i], sums[0, i] ** 2 + sums[1, i] ** 2
            covariance, variances = weight * sums[2, i] - product, weight * sums[3, i] - squares
            totals[i] += (
                (2 * product + c1) / (squares + c1) * (2 * covariance + c2) / (variances + c2)
            )
    return float(totals.sum())
