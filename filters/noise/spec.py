"""One layer of noise, as a checked value and as the text that a user types."""

from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from numbers import Real

import numpy as np

from ..declaration import hint
from .kinds import KINDS, Kind

EVEN_SALT = 0.5
_WHOLE_PIXELS = "whole-pixels"


@dataclass(frozen=True)
class Noise:
    """One layer of noise. Its text is `KIND:AMOUNT[,salt=SHARE][,whole-pixels]`.

    An option that means nothing to the kind goes back to its default, so that two noises with the
    same effect are equal.
    """

    kind: str
    amount: float
    salt: float = EVEN_SALT
    whole_pixels: bool = False

    def __post_init__(self) -> None:
        kind = kind_named(self.kind)
        amount = _share(self.amount, kind.high, f"the amount of {kind.name}, {kind.amount_means},")
        salt = _share(self.salt, 1, "salt, the share of marks that are bright,")
        if not isinstance(self.whole_pixels, bool | np.bool_):
            raise TypeError(f"whole_pixels must be True or False, not {self.whole_pixels!r}")
        object.__setattr__(self, "amount", amount)
        object.__setattr__(self, "salt", salt if kind.has_salt else EVEN_SALT)
        object.__setattr__(self, "whole_pixels", bool(self.whole_pixels) and not kind.always_whole)

    @classmethod
    def parse(cls, text: str) -> "Noise":
        """Shares may be percentages. With no amount, the kind's default is taken."""
        head, *options = (part.strip() for part in text.lower().split(","))
        name, colon, amount = (part.strip() for part in head.partition(":"))
        kind = kind_named(name)
        salt, whole_pixels = EVEN_SALT, False
        for option in options:
            key, _, value = (part.strip() for part in option.partition("="))
            if option == _WHOLE_PIXELS:
                whole_pixels = True
            elif key == "salt" and kind.has_salt:
                salt = parse_share(value)
            else:
                raise ValueError(
                    f"{name} has no option {option!r}: write it as {name}:{kind.default}"
                    f"{'[,salt=SHARE]' if kind.has_salt else ''}[,{_WHOLE_PIXELS}]"
                )
        return cls(name, parse_share(amount) if colon else kind.default, salt, whole_pixels)

    def __str__(self) -> str:
        parts = [f"{self.kind}:{_exact(self.amount)}"]
        parts += [f"salt={_exact(self.salt)}"] if self.salt != EVEN_SALT else []
        parts += [_WHOLE_PIXELS] if self.whole_pixels else []
        return ",".join(parts)


def kind_named(name: str) -> Kind:
    if not isinstance(name, str):
        raise TypeError(f"a noise is chosen by its name, such as 'salt-pepper', not by {name!r}")
    if name not in KINDS:
        raise ValueError(
            f"there is no noise {name!r}{hint(name, KINDS)}: the kinds are {', '.join(KINDS)}"
        )
    return KINDS[name]


def parse_share(text: str) -> float:
    """Read 0.3 or 30%."""
    number = text.strip()
    try:
        return float(Decimal(number[:-1]).scaleb(-2)) if number.endswith("%") else float(number)
    except (ValueError, InvalidOperation):
        raise ValueError(f"{text!r} is not a share: write one as 0.3 or 30%") from None


def _share(value: object, high: float, what: str) -> float:
    complaint = f"{what} must be from 0 to {high:g}, not {value!r}"
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(complaint)
    number = float(value)
    if not 0 <= number <= high:
        meant_percent = 1 < number <= 100 * high
        raise ValueError(
            f"{complaint}: for {number:g}%, write {number / 100:g}" if meant_percent else complaint
        )
    return number


def _exact(number: float) -> str:
    return np.format_float_positional(number, trim="-")
