"""How far one picture is from another. The measures on arrays are public.

Arguments come in the order clean, noisy, restored. Every channel counts alike.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from numbers import Integral
from statistics import fmean

import cv2
import numpy as np

from .picture import Array, Picture, Plane, to_picture
from .ssim_kernel import mean_ssim

UQI_WINDOW = 8
_SSIM_WINDOW, _SSIM_SIGMA = 11, 1.5
_SSIM_CONSTANTS = 0.01, 0.03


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
    taps = cv2.getGaussianKernel(_SSIM_WINDOW, _SSIM_SIGMA).ravel()
    c1, c2 = ((share * clean.peak) ** 2 for share in _SSIM_CONSTANTS)
    return fmean(mean_ssim(x, y, taps, c1, c2) for x, y in _pairs(clean, other))


def picture_uqi(clean: Picture, other: Picture, window: int | None = UQI_WINDOW) -> float:
    taps = np.ones(window) if window else None
    epsilon = 1e-12  # where both windows are flat, or both black, that factor is 1
    return fmean(mean_ssim(x, y, taps, epsilon, epsilon) for x, y in _pairs(clean, other))


def picture_counts(clean: Picture, noisy: Picture, restored: Picture) -> PixelCounts:
    totals = np.zeros(4, int)
    for truth, *others in zip(clean.planes, noisy.planes, restored.planes, strict=True):
        before, after = (cv2.absdiff(truth, other) for other in others)
        hit, wrong = before > 0, after > 0
        totals += [np.count_nonzero(m) for m in (hit, hit & ~wrong, after < before, ~hit & wrong)]
    return PixelCounts(*totals.tolist())


def marked_share(masks: Sequence[Array]) -> float:
    """The share of pixels that are true in any mask. A chroma sample counts for all it covers."""
    marked, *others = masks
    if others and (other := reduce(np.logical_or, others)).any():
        height, width = marked.shape
        if other.shape == marked.shape:
            marked = marked | other
        elif other.shape == (height / 2, width / 2):  # two pixels to a word spares the resizing
            pairs = np.ascontiguousarray(marked).view("u2").reshape(len(other), 2, -1)
            marked = (pairs | (other * np.uint16(0x0101))[:, None]).view(bool)
        else:
            wide = cv2.resize(other.view("u1"), (width, height), interpolation=cv2.INTER_NEAREST)
            marked = marked | wide.view(bool)
    return int(np.count_nonzero(marked)) / int(marked.size)


def decibels(mean_squared_error: float, peak: int) -> float:
    return 10 * math.log10(peak**2 / mean_squared_error) if mean_squared_error else math.inf


def enhancement(mse_before: float, mse_after: float) -> float:
    if mse_after:
        return mse_before / mse_after
    return math.inf if mse_before else 1.0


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
