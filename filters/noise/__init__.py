"""Synthetic damage that can be repeated for any frame of a clip."""

from .apply import add_noise, damage
from .kinds import KINDS, Kind
from .spec import Noise

__all__ = ["KINDS", "Kind", "Noise", "add_noise", "damage"]
