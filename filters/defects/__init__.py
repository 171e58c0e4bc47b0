"""Fixed sensor defects: where they are, how they are found, and how they are repaired."""

from .learn import learn
from .map import DefectMap

__all__ = ["DefectMap", "learn"]
