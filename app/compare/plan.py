"""Which filters meet which noise, read from the text that a user types."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from desalt.filters.noise import KINDS, Noise
from desalt.filters.noise.spec import parse_share
from desalt.filters.plugins.loading import installed
from desalt.filters.registry import DEFAULT, names

from ..errors import UsageError
from ..stream.settings import Settings

USUAL_FILTERS = (DEFAULT, "dammf", "directional-peak-valley", "minmax", "psm", "median")
USUAL_NOISES = ("salt-pepper", "random")
_MOST_STEPS = 1000


@dataclass(frozen=True)
class Case:
    """A stack of noises: one point on the curve that `series` names."""

    noises: tuple[Noise, ...]
    series: str
    amount: float

    def __str__(self) -> str:
        return "+".join(map(str, self.noises)) or self.series


AS_GIVEN = Case((), "as given", 0.0)
"""The one case of footage that is already damaged."""


def parse_filters(texts: Sequence[str]) -> dict[str, Settings]:
    """Each filter by its label. A text is `all`, or a list such as `dammf,median:size=5`."""
    chosen = {}
    for text in texts or USUAL_FILTERS:
        # A comma starts a new filter unless KEY= follows it.
        for entry in re.split(r",(?![^,:]*=)", text):
            name, assignments = _split_filter(entry.strip())
            every = [each for each in names() if each != "none"]
            for each in every if name == "all" else [name]:
                label = f"{each}:{','.join(assignments)}" if assignments else each
                chosen[label] = Settings.parse(each, assignments)
    return chosen


def _split_filter(entry: str) -> tuple[str, list[str]]:
    """The name and the assignments. A file's path may hold a colon, and a plug-in capitals."""
    if file := re.fullmatch(r"(.*?\.py)\s*(?::(.*))?", entry, re.IGNORECASE):
        name, params = file.groups("")
    else:
        name, _, params = (part.strip() for part in entry.partition(":"))
        if name not in installed():
            name, params = name.lower(), params.lower()
    pairs = (each.split("=", 1) for each in params.split(",") if params.strip())
    return name, ["=".join(part.strip() for part in pair) for pair in pairs]


def parse_cases(texts: Sequence[str], densities: str | None) -> list[Case]:
    """A text is layers joined by `+`. The one that has no amount takes each density in turn."""
    try:
        amounts = None if densities is None else _parse_densities(densities)
        if amounts and texts and not any(_open_layers(text) for text in texts):
            raise ValueError("--density needs a --noise with no amount, as in --noise salt-pepper")
        cases = [case for text in texts or USUAL_NOISES for case in _cases(text, amounts)]
    except ValueError as error:
        raise UsageError(str(error)) from None
    return list(dict.fromkeys(cases))


def _cases(text: str, amounts: Sequence[float] | None) -> list[Case]:
    layers = [Noise.parse(layer) for layer in text.split("+")]
    swept = _open_layers(text)
    if len(swept) > 1:
        raise ValueError(
            f"in {text!r}, all layers but one need an amount, as in gaussian:0.02+blob"
        )
    at = swept[0] if swept else len(layers) - 1
    before, varied, after = layers[:at], layers[at], layers[at + 1 :]
    series = "+".join([*map(str, before), re.sub(":[^,]*", "", str(varied)), *map(str, after)])
    amounts = (amounts or KINDS[varied.kind].sweep) if swept else [varied.amount]
    return [Case((*before, replace(varied, amount=a), *after), series, a) for a in amounts]


def _open_layers(text: str) -> list[int]:
    return [number for number, layer in enumerate(text.split("+")) if ":" not in layer]


def _parse_densities(text: str) -> list[float]:
    """`0.1,0.3` or `FIRST:LAST:STEP`, or a list of both."""
    amounts = []
    for part in text.split(","):
        match [parse_share(number) for number in part.split(":")]:
            case [amount]:
                amounts.append(amount)
            case [first, last, step] if step > 0 and 0 <= (last - first) / step <= _MOST_STEPS:
                steps = int(round((last - first) / step, 6))
                amounts += [round(first + n * step, 12) for n in range(steps + 1)]
            case _:
                raise ValueError(
                    f"--density takes a list such as 0.1,0.5, or FIRST:LAST:STEP such as "
                    f"0.1:0.9:0.2 with at most {_MOST_STEPS} steps, not {part!r}"
                )
    return amounts
