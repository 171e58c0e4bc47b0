"""What each of a recipe's filters has made of a frame."""

from dataclasses import dataclass
from fractions import Fraction

from ..stream.result import Result
from ..stream.settings import Settings


@dataclass(frozen=True)
class Delay:
    """Why a result is not yet what the settings ask for."""

    title: str
    """What it is instead."""
    reason: str
    noise: bool = False
    """The added noise too is missing, so that every pane has the clean picture."""


@dataclass(frozen=True, eq=False)
class Filtered:
    settings: Settings
    result: Result
    delay: Delay | None = None

    @property
    def time(self) -> Fraction:
        return self.result.original.time


Sides = tuple[Filtered, ...]
"""One for each side of the recipe, all of the same frame."""


def are_ready(sides: Sides) -> bool:
    return not any(each.delay for each in sides)
