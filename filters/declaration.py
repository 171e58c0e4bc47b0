"""How a filter is declared. The command line, the window, validation and the docs read this."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from enum import Enum
from functools import partial
from numbers import Integral, Real

import numpy as np

from .picture import Plane
from .stage import PerPlane, Stage

Value = bool | int | float | str

_TRUTHS = dict.fromkeys(("true", "yes", "on", "1"), True)
_TRUTHS |= dict.fromkeys(("false", "no", "off", "0"), False)


class Suits(Enum):
    """The noise that a filter suits. Lists of filters are grouped by it, in this order."""

    PLUGIN = "Your own and installed filters"
    ANY = "Any impulse noise"
    SALT_PEPPER = "Salt and pepper"
    RANDOM = "Random-valued impulses"
    NOTHING = "For comparison"


@dataclass(frozen=True)
class Param:
    """A setting. The type of its default is its type: a switch, a number, or text.

    Text is one of `choices`, if there are any. A number with no limits has infinite ones.
    """

    name: str
    default: Value
    summary: str
    low: float = 0
    high: float = 0
    odd: bool = False
    choices: tuple[str, ...] = ()

    @property
    def allowed(self) -> str:
        """The legal values, in words."""
        if isinstance(self.default, bool):
            return "true or false"
        if isinstance(self.default, str):
            return "one of " + ", ".join(self.choices) if self.choices else "text"
        kind = "a whole number" if isinstance(self.default, int) else "a number"
        limits = f" from {self.low:g} to {self.high:g}" if self.bounded else ""
        return f"{'an odd number' if self.odd else kind}{limits}"

    @property
    def bounded(self) -> bool:
        return math.isfinite(self.high - self.low)

    def check(self, value: object) -> Value:
        """Return `value` as this parameter's type, or raise with the legal values."""
        if isinstance(self.default, bool | str):
            if not isinstance(value, str if isinstance(self.default, str) else np.bool_ | bool):
                raise TypeError(self._complaint(value))
            if self.choices and value not in self.choices:
                raise ValueError(self._complaint(value))
            return str(value) if isinstance(value, str) else bool(value)
        whole = isinstance(self.default, int)
        if isinstance(value, bool) or not isinstance(value, Integral if whole else Real):
            raise TypeError(self._complaint(value))
        number = float(value)
        if not self.low <= number <= self.high or (self.odd and number % 2 == 0):
            raise ValueError(self._complaint(value))
        return int(number) if whole else number

    def parse(self, text: str) -> Value:
        """Read a value as typed on a command line."""
        word = text.strip().lower()
        if isinstance(self.default, str):
            alike = (choice for choice in self.choices if choice.lower() == word)
            return self.check(next(alike, text.strip()))
        try:
            value = _TRUTHS[word] if isinstance(self.default, bool) else type(self.default)(word)
        except (KeyError, ValueError):
            raise ValueError(self._complaint(text)) from None
        return self.check(value)

    def _complaint(self, value: object) -> str:
        return f"{self.name} must be {self.allowed}, not {value!r}"


@dataclass(frozen=True)
class Filter:
    """A filter's one declaration. `build(**params)` gets every parameter, already checked."""

    name: str
    summary: str
    suits: Suits
    build: Callable[..., Stage]
    params: tuple[Param, ...] = ()
    paper: str = ""
    reconstruction: bool = False
    build_for_loop: Callable[..., Stage] | None = None
    """For a loop that needs a fixed `delay`, if that of `build` varies."""

    @property
    def has_efforts(self) -> bool:
        return any(param.name == "effort" and "best" in param.choices for param in self.params)

    def param(self, name: str) -> Param:
        by_name = {param.name: param for param in self.params}
        if name in by_name:
            return by_name[name]
        known = f"it has {', '.join(by_name)}" if by_name else "it has none"
        raise ValueError(f"{self.name} has no parameter {name!r}{hint(name, by_name)}: {known}")

    def settle(self, given: Mapping[str, object]) -> dict[str, Value]:
        """Check the values given, and add the defaults of the rest."""
        defaults = {param.name: param.default for param in self.params}
        return defaults | {name: self.param(name).check(value) for name, value in given.items()}

    def start(self, given: Mapping[str, object]) -> Stage:
        """A stage for a clip. Nothing waits on the clock, so the effort is `best` unless given."""
        return self.build(**self.settle({"effort": "best", **given} if self.has_efforts else given))

    def start_for_loop(self, given: Mapping[str, object]) -> Stage:
        return (self.build_for_loop or self.build)(**self.settle(given))


def per_plane(rule: Callable[..., Plane]) -> Callable[..., Stage]:
    """The `build` of a filter whose `rule(plane, peak, **params)` returns a new plane."""
    return partial(PerPlane, rule)


def hint(word: str, known: Iterable[str]) -> str:
    """The nearest known word, ready to follow a complaint; empty if none is near."""
    nearest = get_close_matches(word.lower(), list(known), n=1, cutoff=0.5)
    return f" (did you mean {nearest[0]!r}?)" if nearest else ""
