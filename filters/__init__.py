"""Impulse-noise filters, noise and measures: NumPy in, NumPy out."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .api import create, denoise, restore
    from .metrics import cpsnr, ief, mae, mse, pixel_counts, psnr, rmse, ssim, uqi
    from .noise import add_noise
    from .registry import names
    from .timing import seconds_per_frame
else:

    def __getattr__(name: str) -> object:
        """Import on first use, so that naming an error class does not load Numba and OpenCV."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        for each in "api", "metrics", "noise", "registry", "timing":
            module = import_module(f".{each}", __name__)
            globals().update({key: value for key, value in vars(module).items() if key in __all__})
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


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
