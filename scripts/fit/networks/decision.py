"""Fits the classifier that decides on each spot. Run it after a repair network has changed."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from itertools import count
from pathlib import Path
from typing import cast

import numpy as np
import torch
from desalt.filters.auto.network.runtime import CPU, WEIGHTS, Network
from desalt.filters.auto.repair.clues import CLUES
from desalt.filters.auto.repair.decide import MEMORY, VOTES, weigh
from desalt.filters.picture import Array
from torch import Tensor, nn
from torch.nn import functional

from ..examples.footage import Footage
from ..examples.material import Material
from ..examples.repair import FRAMES, UNDAMAGED, case
from . import manifest
from .classifier_file import ship_if_better
from .verdicts import Verdicts, verdicts

NAME = "decision"

_ONE_HELD_OUT_IN = 7
_STEPS, _BATCH, _WIDTH, _RATE, _DECAY = 5000, 64, 48, 6e-3, 0.1
_MEMBERS = 4
# Clues are shaken by so many standard deviations, or it would learn the few large spots by heart.
_JITTER = 0.25
# So many clips are as for the repair networks, and so many more of the kinds with few spots.
_CLIPS = {"": 3780, UNDAMAGED: 1440, "dust": 1710, "scratches": 540, "blocks": 270}
_CLIPS |= {"flight": 1260, "moire": 350, "blotches": 350}
# Harm counts so many times as much as a like gain. The undamaged examples are picked to mislead,
# and whoever chooses `dust` has dirt.
_HARM, _HARM_BY_DUST = 1.8, 0.3
# What is left of each frame's votes in a later one.
_AGES = np.subtract.outer(np.arange(FRAMES), np.arange(FRAMES))
_LEFT = torch.tensor((1 - MEMORY) * MEMORY ** (_AGES - 1.0) * (_AGES > 0), dtype=torch.float32)


@dataclass(frozen=True)
class SpotBatch:
    clues: Tensor
    frames: Tensor
    """Counted through all its clips."""
    stakes: Tensor
    remembers: Tensor
    """For each clip."""

    @classmethod
    def of(cls, clips: list[Verdicts]) -> "SpotBatch":
        parts = [(c.clues, c.frames + FRAMES * n, _stakes(c)) for n, c in enumerate(clips)]
        joined = (torch.from_numpy(np.concatenate(each)) for each in zip(*parts, strict=True))
        clues, frames, stakes = joined
        return cls(clues, frames, stakes, torch.tensor([not each.stills for each in clips]))


class _Linears(nn.Module):
    """A linear layer for each member, on (members, spots, inputs)."""

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        self.weight, self.bias = (
            nn.Parameter((2 * torch.rand(_MEMBERS, rows, outputs) - 1) / inputs**0.5)
            for rows in (inputs, 1)
        )

    def forward(self, x: Tensor) -> Tensor:
        return x @ self.weight + self.bias


class SpotClassifier(nn.Module):
    """The mean of several members, which share only the votes. One alone varies from fit to fit."""

    def __init__(self, clues: Tensor) -> None:
        """It is held to the range of these clues, beyond which it has learned nothing."""
        super().__init__()
        ends = torch.from_numpy(np.quantile(clues.numpy(), [1e-4, 1 - 1e-4], axis=0)).float()
        self.low, self.high = ends
        self.mean, self.gain = clues.mean(0), 1 / clues.std(0).clamp(min=0.3)
        self.own = nn.Sequential(
            _Linears(CLUES, _WIDTH), nn.ReLU(), _Linears(_WIDTH, _WIDTH), nn.ReLU()
        )
        # By this a clue keeps its sense where examples are few.
        self.direct = _Linears(CLUES, 1)
        self.votes = _Linears(_WIDTH, VOTES)
        self.of_traits, self.of_tallies = _Linears(_WIDTH, _WIDTH), _Linears(2 * VOTES, _WIDTH)
        self.final = _Linears(_WIDTH, 1)

    def forward(self, features: Tensor) -> tuple[Tensor, Tensor]:
        """As shipped: one tile's spots, each with the tile's tally after its clues."""
        odds, traits, votes = self._described(features[:, :CLUES])
        odds = odds + self._odds(traits, votes.sum(0) - votes, features[:, CLUES:])
        return odds.mean(0), votes.sum(0)

    def through(self, batch: SpotBatch) -> Tensor:
        """The same, for whole clips at once, and for each member."""
        odds, traits, votes = self._described(batch.clues)
        sums = torch.zeros(len(batch.remembers) * FRAMES, VOTES).index_add(0, batch.frames, votes)
        lately = (_LEFT @ sums.view(-1, FRAMES, VOTES)) * batch.remembers[:, None, None]
        return odds + self._odds(
            traits, sums[batch.frames] - votes, lately.flatten(0, 1)[batch.frames]
        )

    def _described(self, clues: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        clues = (clues.maximum(self.low).minimum(self.high) - self.mean) * self.gain
        if self.training:
            clues = clues + _JITTER * torch.randn(_MEMBERS, *clues.shape)
        traits = self.own(clues)
        return self.direct(clues)[..., 0], traits, torch.sigmoid(self.votes(traits).mean(0) - 2)

    def _odds(self, traits: Tensor, others: Tensor, lately: Tensor) -> Tensor:
        # Squeezed to a limit, as a tile may have far more spots than any example has.
        tallies = torch.cat([others, lately], 1).relu()
        hidden = self.of_traits(traits) + self.of_tallies(4 * tallies / (tallies + 2))
        return self.final(hidden.relu())[..., 0]


def fit(data: Path, folder: Path, steps: int | None, seed: int) -> None:
    """It replaces the shipped file only if its loss on the held-out clips is lower."""
    _footage(data, folder, False)  # before the workers, which would all prepare it
    repairers = [manifest.digest(each) for each in sorted(WEIGHTS.glob("repair-*.onnx"))]
    kept = folder / "-".join(["verdicts", str(seed), *(each[:8] for each in repairers)])
    kept.mkdir(exist_ok=True)
    clips: tuple[list[Verdicts], list[Verdicts]] = [], []
    with ProcessPoolExecutor() as pool:
        names = [name for name, many in _CLIPS.items() for _ in range(many)]
        found = pool.map(partial(_clip_verdicts, data, kept, seed), count(), names, chunksize=20)
        for number, each in enumerate(found):
            clips[_is_held_out(number)].append(each)
    steps = steps or _STEPS
    model, score = learn(clips[0], steps, seed), partial(_score, clips=clips[1])
    run = {"steps": steps, "seed": seed, "for": repairers}
    ship_if_better(model, torch.ones(2, CLUES + VOTES), folder / f"{NAME}.onnx", score, run)


def _is_held_out(number: int) -> bool:
    return number % _ONE_HELD_OUT_IN == 0


@cache
def _footage(data: Path, folder: Path, held_out: bool) -> Footage:
    return Footage(Material.load(data, folder, held_out))


def _clip_verdicts(data: Path, kept: Path, seed: int, number: int, name: str) -> Verdicts:
    """They take most of the fit's time, so they are `kept` for one that has stopped."""
    path, rng = kept / f"{number}-{name}.pickle", np.random.default_rng([seed, number])
    if not path.exists():
        clip = case(rng, _footage(data, kept.parent, _is_held_out(number)), name)
        path.with_suffix(".part").write_bytes(pickle.dumps(verdicts(rng, clip)))
        path.with_suffix(".part").replace(path)
    return cast(Verdicts, pickle.loads(path.read_bytes()))


def learn(clips: list[Verdicts], steps: int, seed: int) -> SpotClassifier:
    rng, model = np.random.default_rng(seed), SpotClassifier(SpotBatch.of(clips).clues)
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=_DECAY, fused=True)
    for step in range(steps):
        batch = SpotBatch.of([clips[n] for n in rng.integers(len(clips), size=_BATCH)])
        optimiser.param_groups[0]["lr"] = _RATE * min(step / 100, 1 - step / steps)
        optimiser.zero_grad()
        (_loss(model.through(batch), batch.stakes) / (_BATCH * _MEMBERS)).backward()
        nn.utils.clip_grad_norm_(model.parameters(), 1.0)
        optimiser.step()
    model.eval()
    return model


def _stakes(clip: Verdicts) -> Array:
    """A spot counts by the root of its gain or harm, or blotches would drown the specks."""
    harm = np.float32(_HARM_BY_DUST if clip.dust else _HARM)
    return np.asarray(np.sqrt(np.abs(clip.gains)) * np.where(clip.gains < 0, -harm, 1))


def _loss(odds: Tensor, stakes: Tensor) -> Tensor:
    return (stakes.abs() * functional.softplus(-odds * stakes.sign())).sum()


def _score(path: Path, clips: list[Verdicts]) -> float:
    """Of the file itself, frame by frame."""
    network, loss = Network(path, CPU), 0.0
    for clip in clips:
        lately = np.zeros(VOTES, np.float32)
        for frame in range(FRAMES):
            clues, stakes = (each[clip.frames == frame] for each in (clip.clues, _stakes(clip)))
            lately *= not clip.stills
            odds = weigh(network, clues, lately)
            loss += float(_loss(torch.from_numpy(odds), torch.from_numpy(stakes)))
    return loss / len(clips)
