"""How far one picture is from another. The measures on arrays are public.

Arguments come in the order clean, noisy, restored. Every channel counts alike.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from numbers import Integral

import cv2
import numpy as np

from .picture import Array, Picture, Plane, to_picture

UQI_WINDOW = 8
_SSIM_WINDOW, _SSIM_SIGMA = 11, 1.5
_SSIM_STEADIERS = 0.01**2, 0.03**2


@dataclass(frozen=True)
class PixelCounts:
    """Alajlan's counts, in samples. Those `attenuated` came closer to the truth, or reached it."""

    noisy: int
    restored_exactly: int
    attenuated: int
    true_modified: int


def mse(clean: Array, other: Array) -> float:
    """The mean squared error."""
    return picture_mse(*_pictures(clean, other))


def rmse(clean: Array, other: Array) -> float:
    """The root of the mean squared error."""
    return math.sqrt(mse(clean, other))


def mae(clean: Array, other: Array) -> float:
    """The mean absolute error."""
    return picture_mae(*_pictures(clean, other))


def psnr(clean: Array, other: Array, *, peak: int | None = None) -> float:
    """The peak signal-to-noise ratio in dB: 10 log10(peak² / MSE). Infinite for equal pictures."""
    return picture_psnr(*_pictures(clean, other, peak=peak))


def cpsnr(clean: Array, other: Array, *, peak: int | None = None) -> float:
    """The PSNR of the channels' mean MSE: the colour papers' name for what `psnr` gives."""
    return psnr(clean, other, peak=peak)


def ief(clean: Array, noisy: Array, restored: Array) -> float:
    """The image enhancement factor: the MSE before filtering over the MSE after."""
    return enhancement(mse(clean, noisy), mse(clean, restored))


def ssim(clean: Array, other: Array, *, peak: int | None = None) -> float:
    """Structural similarity, up to 1: the mean over 11x11 Gaussian windows of sigma 1.5."""
    return picture_ssim(*_pictures(clean, other, peak=peak))


def uqi(clean: Array, other: Array, *, window: int | None = UQI_WINDOW) -> float:
    """The universal quality index, -1 to 1, over sliding squares; or, with None, in one piece."""
    if window is not None and not (isinstance(window, Integral) and window >= 2):
        raise ValueError(f"window must be a whole number from 2 up, or None, not {window!r}")
    first, second = _pictures(clean, other)
    return picture_uqi(first, second, window)


def pixel_counts(clean: Array, noisy: Array, restored: Array) -> PixelCounts:
    """How many noisy samples were restored exactly or attenuated, and true ones modified."""
    return picture_counts(*_pictures(clean, noisy, restored))


def picture_mse(clean: Picture, other: Picture) -> float:
    return _mean_norm(clean, other, cv2.NORM_L2SQR)


def picture_mae(clean: Picture, other: Picture) -> float:
    return _mean_norm(clean, other, cv2.NORM_L1)


def picture_psnr(clean: Picture, other: Picture) -> float:
    return decibels(picture_mse(clean, other), clean.peak)


def picture_ssim(clean: Picture, other: Picture) -> float:
    def local_mean(values: Array) -> Array:
        if min(values.shape) < _SSIM_WINDOW:
            return np.array(values.mean())
        edge = _SSIM_WINDOW // 2
        return cv2.GaussianBlur(values, (_SSIM_WINDOW,) * 2, _SSIM_SIGMA)[edge:-edge, edge:-edge]

    scale = np.float32(1 / clean.peak)
    pairs = ((x * scale, y * scale) for x, y in _pairs(clean, other))
    return float(np.mean([_likeness(*pair, local_mean, 1, *_SSIM_STEADIERS) for pair in pairs]))


def picture_uqi(clean: Picture, other: Picture, window: int | None = UQI_WINDOW) -> float:
    side = window if window and window <= min(clean.height, clean.width) else 0

    # Sums of whole numbers are exact, so that a flat window has a variance of exactly 0.
    def local_sum(values: Array) -> Array:
        if not side:
            return np.array(values.sum())
        sums = cv2.boxFilter(values, -1, (side, side), anchor=(0, 0), normalize=False)
        return sums[: 1 - side, : 1 - side]

    count = side**2 or clean.height * clean.width
    pairs = ((x.astype(float), y.astype(float)) for x, y in _pairs(clean, other))
    steadier = 1e-9  # where both windows are flat, or both black, that factor is 1
    return float(
        np.mean([_likeness(*pair, local_sum, count, steadier, steadier) for pair in pairs])
    )


def picture_counts(clean: Picture, noisy: Picture, restored: Picture) -> PixelCounts:
    totals = np.zeros(4, int)
    for truth, *others in zip(clean.planes, noisy.planes, restored.planes, strict=True):
        before, after = (cv2.absdiff(truth, other) for other in others)
        hit, wrong = before > 0, after > 0
        totals += [np.count_nonzero(m) for m in (hit, hit & ~wrong, after < before, ~hit & wrong)]
    return PixelCounts(*totals.tolist())


def changed_share(before: Picture, after: Picture) -> float:
    """The share of pixels in which any sample differs. A chroma sample counts for all it covers."""
    changed, *others = (a != b for a, b in _pairs(before, after))
    for other in others:
        if other.shape != changed.shape:
            size = before.width, before.height
            other = cv2.resize(other.view("u1"), size, interpolation=cv2.INTER_NEAREST).view(bool)
        changed |= other
    return cv2.countNonZero(changed.view("u1")) / int(changed.size)


def decibels(mean_squared_error: float, peak: int) -> float:
    return 10 * math.log10(peak**2 / mean_squared_error) if mean_squared_error else math.inf


def enhancement(mse_before: float, mse_after: float) -> float:
    if mse_after:
        return mse_before / mse_after
    return math.inf if mse_before else 1.0


def _likeness(
    x: Array, y: Array, total: Callable[[Array], Array], weight: int, c1: float, c2: float
) -> float:
    """The formula of SSIM and UQI. `total` sums each window, whose weights add to `weight`."""
    sum_x, sum_y = total(x), total(y)
    product, squares = sum_x * sum_y, sum_x * sum_x + sum_y * sum_y
    covariance = weight * total(x * y) - product
    variances = weight * total(x * x + y * y) - squares
    index = (2 * product + c1) * (2 * covariance + c2) / ((squares + c1) * (variances + c2))
    return float(np.mean(index, dtype=float))


def _mean_norm(clean: Picture, other: Picture, norm: int) -> float:
    # The norms are whole numbers, but OpenCV may reach them by squaring a root.
    total = sum(round(cv2.norm(x, y, norm)) for x, y in _pairs(clean, other))
    return total / sum(int(plane.size) for plane in clean.planes)


def _pairs(first: Picture, second: Picture) -> Iterator[tuple[Plane, Plane]]:
    return zip(first.planes, second.planes, strict=True)


def _pictures(*images: Array, peak: int | None = None) -> list[Picture]:
    pictures = [to_picture(image, peak) for image in images]
    if len({picture.layout for picture in pictures}) > 1:
        forms = " and ".join(f"{image.dtype} {image.shape}" for image in images)
        raise ValueError(f"the pictures must have one type and shape, not {forms}")
    return pictures
