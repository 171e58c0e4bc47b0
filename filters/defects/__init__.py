"""Fixed sensor defects: where they are, how they are found, and how they are repaired."""

from .map import DefectMap

__all__ = ["DefectMap"]
