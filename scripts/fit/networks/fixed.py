"""Fits the small network for fixed defects. It is in floats, and always starts from nothing."""

from functools import partial
from pathlib import Path

import numpy as np
import torch
from desalt.filters.auto.network.runtime import CPU, Network
from desalt.filters.auto.repair.fixed import CLUES, SIDE
from desalt.filters.picture import Array
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from ..examples.fixed import examples
from ..examples.footage import Footage
from ..examples.material import Material
from .classifier_file import ship_if_better
from .muon import Muon

NAME, _STEPS, _RATE, _BATCH = "fixed", 60_000, 2e-3, 512
_STEPS_FOR_A_CLIP, _SCORED_CLIPS = 5, 200
_SQUARE = SIDE**2


class Classifier(nn.Module):
    """Turns each suspect bright, and measures all round it in units of its height."""

    def __init__(self) -> None:
        super().__init__()
        y, x = np.abs(np.indices((SIDE, SIDE)) - SIDE // 2).reshape(2, -1)
        rings = np.maximum(y, x)[:, np.newaxis] == np.arange(1, SIDE // 2 + 1)
        self.register_buffer("rings", torch.tensor(np.float32(rings / rings.sum(axis=0))))
        sizes = 2 * _SQUARE + 3 * rings.shape[1] + 4, 96, 64, 48
        self.layers = nn.ModuleList(map(nn.Conv2d, sizes, sizes[1:], [1] * 3))
        self.head = nn.Linear(sizes[-1], 2)

    def forward(self, clues: Tensor) -> tuple[Tensor, Tensor]:
        mean, now, height, facts = clues.permute(0, 2, 3, 1).split([_SQUARE, _SQUARE, 1, 2], -1)
        height = torch.where(height < 0, height - 4, height + 4)
        centre = now[..., _SQUARE // 2 : _SQUARE // 2 + 1]
        still = (mean - mean[..., _SQUARE // 2 : _SQUARE // 2 + 1]) / height + 1
        moved = (now - mean) / height
        parts = [functional.softsign(each) * 2 for each in (still, moved)]
        ground = still - (still @ self.rings)[..., 2:3]
        spreads = [each.abs() @ self.rings for each in (ground, moved, ground + moved)]
        own = (height.abs() / 40).log(), centre * height.sign() / 64, 4 * facts
        x = torch.cat([*parts, (torch.cat(spreads, -1) + 0.01).log() / 2 + 1, *own], -1)
        for layer in self.layers:
            x = functional.linear(x, layer.weight.flatten(1), layer.bias).relu()
        odds, share = self.head(x).split(1, -1)
        return 2 * odds, (share / 4 - 1 - moved[..., _SQUARE // 2 : _SQUARE // 2 + 1]) * height


def fit(data: Path, cache: Path, steps: int | None, seed: int) -> None:
    """It replaces the shipped file only if its loss on the held-out clips is lower."""
    steps, rng, model = steps or _STEPS, np.random.default_rng(seed), Classifier()
    rows, held_out = (
        np.vstack([each for _ in range(clips) for each in examples(rng, footage)])
        for clips, footage in (
            (steps // _STEPS_FOR_A_CLIP, Footage(Material.load(data, cache, held_out=False))),
            (_SCORED_CLIPS, Footage(Material.load(data, cache, held_out=True))),
        )
    )
    optimiser = Muon(model)
    for step in range(steps):
        batch = torch.from_numpy(_turned(rng, rows[rng.integers(len(rows), size=_BATCH)]))
        loss = _loss(batch, *model(batch[:, :CLUES, None, None]))
        optimiser.descend(loss, _RATE * min(1.5 * (1 - step / steps), 1))
    score = partial(_score, rows=held_out.astype(np.float32))
    run = {"steps": steps, "seed": seed}
    ship_if_better(model, torch.ones(1, CLUES, 1, 1), cache / f"{NAME}.onnx", score, run)


def _turned(rng: Generator, rows: Array) -> Array:
    rows = rows.astype(np.float32)
    squares = rows[:, : 2 * _SQUARE].reshape(-1, 2, SIDE, SIDE)[..., :: rng.choice([1, -1])]
    rows[:, : 2 * _SQUARE] = np.rot90(squares, int(rng.integers(4)), (2, 3)).reshape(len(rows), -1)
    return rows


def _loss(rows: Tensor, odds: Tensor, found: Tensor) -> Tensor:
    change, defect = rows[:, CLUES:].unbind(1)
    misses = ((found.ravel() - change) ** 2 + 16).sqrt() * defect
    return functional.binary_cross_entropy_with_logits(odds.ravel(), defect) + misses.mean() / 25


def _score(path: Path, rows: Array) -> float:
    answers = Network(path, CPU).run_batch(rows[:, :CLUES, None, None])
    return float(_loss(*map(torch.from_numpy, (rows, *answers))))
