"""Impulse-noise filters, noise and measures: NumPy in, NumPy out."""

from .api import create, denoise, restore
from .metrics import cpsnr, ief, mae, mse, pixel_counts, psnr, rmse, ssim, uqi
from .noise import add_noise
from .registry import names
from .timing import seconds_per_frame

__all__ = [
    "add_noise",
    "cpsnr",
    "create",
    "denoise",
    "ief",
    "mae",
    "mse",
    "names",
    "pixel_counts",
    "psnr",
    "restore",
    "rmse",
    "seconds_per_frame",
    "ssim",
    "uqi",
]
