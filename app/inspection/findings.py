"""What sampling has found in a clip, and the settings that would remove it."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from statistics import fmean, median
from typing import Literal

from desalt.filters.registry import DEFAULT
from desalt.filters.stage import Cadence, Leftover, NoiseEstimate

from ..stream.hints import KEEN, common, is_remedied
from ..stream.result import Result
from ..stream.settings import Settings

Damage = Literal["impulses"] | Leftover
"""What `auto` repairs, or one of the things that it leaves."""

_NOTHING = NoiseEstimate("none", 0)
_MOST_PLACES = 0.75  # of the runs: damage in so many is all over the clip


@dataclass(frozen=True)
class Sighting:
    """What `auto` said of one frame."""

    seconds: float
    repaired_share: float
    noise: NoiseEstimate

    @classmethod
    def of(cls, result: Result, start: Fraction) -> "Sighting":
        seconds = float(result.original.time - start)
        return cls(seconds, result.repaired_share, result.noise or _NOTHING)

    @property
    def damage(self) -> tuple[Damage, ...]:
        is_repaired = self.repaired_share and self.noise.kind != _NOTHING.kind
        return ("impulses", *self.noise.left) if is_repaired else self.noise.left


@dataclass(frozen=True)
class Spread:
    """How much of the clip has one kind of damage."""

    share: float
    """Of the frames sampled."""
    seconds: tuple[float, ...]
    """Where each run that has it begins to."""
    throughout: bool


@dataclass(frozen=True)
class DamageReport:
    frames: int = 0
    """How many were judged."""
    damage: Mapping[Damage, Spread] = field(default_factory=dict)
    impulses: str = ""
    """Their kind, in the filter's own words."""
    repaired_share: float = 0
    """Of the pixels, by `auto`."""
    grain: float | None = None
    """The noise's standard deviation, in 8-bit levels."""
    cadence: Cadence = "progressive"

    @classmethod
    def of(cls, runs: Sequence[Sequence[Sighting]]) -> "DamageReport":
        if not (every := [each for run in runs for each in run]):
            return cls()
        left = Counter(kind for each in every for kind in each.noise.left)
        kinds = Counter(each.noise.kind for each in every if "impulses" in each.damage)
        found: list[Damage] = ["impulses"] if kinds else []
        found += common(left, len(every))
        grains = [each.noise.grain[0] for each in every if each.noise.grain]
        return cls(
            len(every),
            {kind: _spread(runs, kind) for kind in found},
            next((kind for kind, _ in kinds.most_common(1)), ""),
            fmean(each.repaired_share for each in every),
            median(grains) if grains else None,
            Counter(each.noise.cadence for each in every).most_common(1)[0][0],
        )


def advised(settings: Settings, damage: Iterable[Damage]) -> Settings:
    """`settings`, with all switched on that this damage needs, but for a defect map."""
    for kind in damage:
        if not is_removed(kind, settings) and kind in _REMEDIES:
            settings = _REMEDIES[kind](repairing(settings))
    return settings


def without(kind: Damage, settings: Settings) -> Settings:
    """`settings` that leave this damage, and whatever builds on its removal."""
    if kind == "impulses":
        return settings.with_filter("none")
    if kind == "specks":
        return settings.with_filter(DEFAULT)
    return settings.with_params(**{"scratches": False} if kind == "scratches" else {"degrain": 0.0})


def is_removed(kind: Damage, settings: Settings) -> bool:
    return settings.repairs if kind == "impulses" else is_remedied(kind, settings)


def repairing(settings: Settings) -> Settings:
    """With a filter that finds the damage itself."""
    return settings if settings.repairs else settings.with_filter(DEFAULT)


def with_dust(settings: Settings) -> Settings:
    """For dirt alone, unless it is in use already."""
    if settings.filter == "dust":
        return settings
    return settings.with_filter("dust").with_params(scratches=False)


_REMEDIES: dict[Damage, Callable[[Settings], Settings]] = {
    "impulses": repairing,
    "specks": with_dust,
    "scratches": lambda settings: with_dust(settings).with_params(scratches=True),
    "faint": lambda settings: settings.with_params(sensitivity=KEEN),
    "grain": lambda settings: settings.with_params(degrain=1.0),
}


def _spread(runs: Sequence[Sequence[Sighting]], kind: Damage) -> Spread:
    seen = [[each.seconds for each in run if kind in each.damage] for run in runs]
    starts = tuple(each[0] for each in seen if each)
    share = sum(map(len, seen)) / sum(map(len, runs))
    return Spread(share, starts, len(starts) >= _MOST_PLACES * len(runs))
