"""Every filter on every case of every clip, and the standings that follow."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean, median_high
from typing import TypeVar

from desalt.filters.picture import Array

from ..media.pixels.convert import to_rgb
from ..stream.settings import Settings
from ..version import VERSION
from .clips import Clip
from .crops import Cropper
from .plan import Case
from .scoring import Score, damaged, score

Key = TypeVar("Key")

PSNR_CEILING = 100.0
"""What an exact result counts for in a mean, where its infinite PSNR would hide all the rest."""


@dataclass(frozen=True)
class Standing:
    """A filter's means over some scores."""

    filter: str
    psnr: float
    ssim: float
    ms_per_frame: float
    reconstruction: bool


@dataclass(frozen=True)
class CropRow:
    """One piece of a clip's last frame: clean, noisy, and from each filter, best first."""

    source: str
    case: Case
    clean: Array
    noisy: Array
    restored: list[tuple[Score, Array]]


@dataclass
class Comparison:
    """What is to be compared, and the results so far."""

    filters: Mapping[str, Settings]
    cases: Sequence[Case]
    seed: int
    command: str
    """The command line that repeats it."""
    version: str = VERSION
    scores: list[Score] = field(default_factory=list)
    strips: list[CropRow] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    """A line that describes each."""

    def add(self, clip: Clip, starting: Callable[[str, Case], None]) -> None:
        """Score a clip. `starting` hears of each filter and case before it runs."""
        last, count = clip.frames[-1], len(clip.frames)
        picture, cropper = last.picture, Cropper(last)
        self.sources.append(
            f"{clip.label}: {count} frame{'s' * (count != 1)}, {picture.width}x{picture.height}, "
            f"{picture.peak.bit_length()}-bit {'grey' if picture.colour == 'grey' else 'RGB'}"
        )
        for case in self.cases:
            pieces = []
            for label, settings in self.filters.items():
                starting(label, case)
                result, restored = score(clip, case, self.seed, label, settings)
                self.scores.append(result)
                pieces.append((result, cropper.cut(restored)))
            if case.amount == median_high(c.amount for c in self.cases if c.series == case.series):
                (given,) = deque(damaged(clip, case, self.seed), maxlen=1)
                noisy = cropper.cut(to_rgb(given).picture)
                pieces.sort(key=lambda piece: -piece[0].psnr)
                self.strips.append(CropRow(clip.label, case, cropper.cut(picture), noisy, pieces))

    def by_series(self) -> dict[str, list[Score]]:
        return grouped(self.scores, lambda each: each.series)


def marked(row: Score | Standing) -> str:
    """A filter's label as readers see it."""
    return row.filter + " (reconstruction)" * row.reconstruction


def standings(scores: Iterable[Score]) -> list[Standing]:
    """Each filter's means, best PSNR first."""
    ranked = [
        Standing(
            label,
            fmean(min(each.psnr, PSNR_CEILING) for each in own),
            fmean(each.ssim for each in own),
            fmean(each.ms_per_frame for each in own),
            own[0].reconstruction,
        )
        for label, own in grouped(scores, lambda each: each.filter).items()
    ]
    return sorted(ranked, key=lambda standing: -standing.psnr)


def curve(scores: Iterable[Score], measure: Callable[[Score], float]) -> dict[float, float]:
    """The mean of a measure at each amount, in rising order of amount."""
    by_amount = grouped(scores, lambda each: each.amount)
    return {amount: fmean(map(measure, by_amount[amount])) for amount in sorted(by_amount)}


def grouped(scores: Iterable[Score], key: Callable[[Score], Key]) -> dict[Key, list[Score]]:
    groups = defaultdict(list)
    for each in scores:
        groups[key(each)].append(each)
    return dict(groups)
