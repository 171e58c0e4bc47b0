"""Scores weights in the real filter, on clips and damage that no fit learns from."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import numpy as np
from desalt.filters.auto.network import runtime
from desalt.filters.picture import Array, Picture
from desalt.filters.registry import lookup

from ..examples.repair import UNDAMAGED, TrainingClip

# In levels, a sound sample is harmed if it moves by more. An error below the second hardly counts.
_HARMED, _LEAST_ERROR = 12, 0.3
# Each tenfold of harmed samples in a million, beyond the first few, costs as much as this in dB.
_HARM_COST, _FEW_HARMED = 1.0, 20
# PSNR alone would favour a network that leaves half of each doubtful speck. So all of the damage
# gone is worth so many dB.
_GONE_WORTH = 10


@dataclass(frozen=True)
class Validation:
    gains: dict[str, float]
    """The mean for each kind of damage, in dB."""
    gain: float
    """The mean over all damaged clips. A rare kind has too few to count as much as the rest."""
    gone: float
    """The mean share of a clip's visibly damaged samples whose error is at least halved."""
    harm: float
    """Samples in a million of the undamaged clips."""

    @property
    def total(self) -> float:
        harm = _HARM_COST * np.log10(1 + self.harm / _FEW_HARMED)
        return float(self.gain + _GONE_WORTH * self.gone - harm)

    def __str__(self) -> str:
        gains = ", ".join(f"{kind} {gain:.2f}" for kind, gain in self.gains.items())
        return f"{self.total:.3f} ({gains}; gone {self.gone:.1%}; harm {self.harm:.0f})"


def score(folder: Path, cases: list[TrainingClip], params: dict[str, object]) -> Validation:
    """`folder` holds the weights."""
    gains, gones, harms = defaultdict(list), [], []
    runtime.forget()
    with patch.object(runtime, "WEIGHTS", folder):
        for case in cases:
            truth, given = _levels(case.truth), _levels(case.given)
            result = _levels(_restored(case, params))
            if case.kind == UNDAMAGED:
                harms.append(np.mean(np.abs(result - given) > _HARMED))
            else:
                was, now = (np.abs(each - truth) for each in (given, result))
                if (damaged := was > _HARMED).any():
                    gones.append(np.mean((now <= was / 2)[damaged]))
                before, after = (np.square(each).mean() for each in (was, now))
                gains[case.kind].append(
                    10 * np.log10((before + _LEAST_ERROR) / (after + _LEAST_ERROR))
                )
    means = {kind: float(np.mean(each)) for kind, each in sorted(gains.items())}
    gain = float(np.concatenate(list(gains.values())).mean())
    return Validation(means, gain, float(np.mean(gones)), 1e6 * float(np.mean(harms)))


def _restored(case: TrainingClip, params: dict[str, object]) -> list[Picture]:
    stage, done = lookup("dust" if case.mode.dust else "auto").start(params), []
    for picture in case.given:
        done += stage.push(picture) + (stage.flush() if case.stills else [])
    return [each.picture for each in done + stage.flush()]


def _levels(pictures: list[Picture]) -> Array:
    return np.concatenate(
        [plane.ravel() for each in pictures for plane in each.planes], dtype=np.float32
    )
