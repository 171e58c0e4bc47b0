"""The application: reading, filtering, showing and writing video."""

from .api import clean
from .errors import DesaltError

__all__ = ["DesaltError", "clean"]
