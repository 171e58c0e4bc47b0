"""Impulse-noise filters, noise and measures: NumPy in, NumPy out."""

from .api import create, denoise, restore
from .registry import names

__all__ = ["create", "denoise", "names", "restore"]
