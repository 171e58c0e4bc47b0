"""Impulse-noise filters, noise and measures: NumPy in, NumPy out."""

from .api import create, denoise, restore
from .noise import add_noise
from .registry import names

__all__ = ["add_noise", "create", "denoise", "names", "restore"]
