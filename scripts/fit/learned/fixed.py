"""The small network for fixed defects: its examples, its layers and its loss."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from desalt.filters.auto.canvas import LEVEL, Canvas, Scale
from desalt.filters.auto.learned.fixed import CLUES, LEAST_FRAMES, SIDE, describe, peaks
from desalt.filters.auto.learned.mean import RunningMean
from desalt.filters.picture import Array
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from ..scenes import log_uniform
from . import faults
from .files import Format
from .footage import Footage, at_night, with_grain

_SHAPE, _BYTES = (128, 160), Scale(128, 1)
_JUDGED, _KEPT, _BATCH = 600, 120, 512
# In levels: a sample this far off is a defect, and none if it is within the second.
_CLEARLY, _HARDLY = 14, 7
_SQUARE = SIDE**2


def examples(rng: Generator, footage: Footage) -> Iterator[Array]:
    """Suspects from one new clip: their clues, the right change, and whether each is a defect."""
    count, sound = int(rng.integers(LEAST_FRAMES, 20)), rng.random() < 0.4
    truth = footage.clip(rng, count, _SHAPE, tricky=0.6 if sound else 0.15)
    if rng.random() < 0.06:
        truth = at_night(rng, truth)
    elif rng.random() < 0.25:
        truth = with_grain(rng, truth, log_uniform(rng, 1, 12))
    if rng.random() < 0.25:
        truth = 128 + (truth - 128) * np.float32(rng.uniform(0.3, 0.8))
    spoilt = truth = truth.clip(0, 255)
    if not sound:
        truth, spoilt = _with_defects(rng, truth)
    form = Format.draw(rng, lossy=0.25)
    versions = form.pictures(truth), form.pictures(spoilt), form.pictures(spoilt, True)
    for number in range(len(versions[0][0].planes)):
        right, before_codec, given = (
            np.stack([Canvas.drawn(each.planes[number], _BYTES).picture.copy() for each in frames])
            for frames in versions
        )
        yield from _suspects(rng, right / LEVEL, before_codec / LEVEL, given)


def _with_defects(rng: Generator, truth: Array) -> tuple[Array, Array]:
    charge = faults.hot_sites(rng, truth)
    if rng.random() < 0.25:  # smeared ones count as none, as the repair network needs them whole
        return (faults.Camera(rng, in_a_photograph=True).shoot(truth, charge),) * 2
    for _ in range(rng.integers(8)):  # clusters, and the edges, need more than their share
        y, x = (rng.choice([0, size - 2, *rng.integers(size, size=2)]) for size in _SHAPE)
        rows, columns = rng.integers(1, 4, 2)
        charge[:, y : y + rows, x : x + columns] = rng.choice([-1, 1]) * rng.uniform(50, 300)
    channels = rng.integers(3, size=(*_SHAPE, 1)) == np.arange(3) if rng.random() < 0.2 else 1
    charge = charge[..., np.newaxis] * channels
    if rng.random() < 0.3:  # stuck at one value, whatever the light
        return truth, np.where(charge, (128 + charge).clip(0, 255), truth)
    return truth, (truth + charge).clip(0, 255)


def _suspects(rng: Generator, truth: Array, spoilt: Array, given: Array) -> Iterator[Array]:
    running = RunningMean()
    for number, frame in enumerate(given):
        running.add((now := Canvas.of(frame),))
        (mean,), frames = running.planes, running.frames
        if frames >= LEAST_FRAMES and (number == len(given) - 1 or rng.random() < 0.2):
            places = peaks(mean, 0, mean.height, _JUDGED)
            at = tuple(places.T)
            damage = np.abs(spoilt[number] - truth[number])[at]
            clear = np.flatnonzero((damage > _CLEARLY) | (damage < _HARDLY))
            kept = rng.permutation(clear)[:_KEPT]
            if len(kept):
                answers = (truth[number] - frame / LEVEL)[at][kept], damage[kept] > _CLEARLY
                rows = np.column_stack([describe(now, mean, places[kept], frames), *answers])
                yield from np.float16(rows)[..., np.newaxis, np.newaxis]


class Judge(nn.Module):
    """Turns each suspect bright, and measures all round it in units of its height."""

    inputs, outputs = CLUES, ("odds", "change")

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


class Lessons:
    def __init__(self, rng: Generator, folder: Path) -> None:
        files = sorted(folder.glob("*.npy"))
        self._rng, self._rows = rng, np.concatenate([np.load(each)[:, 0, 0] for each in files])

    def loss(self, model: nn.Module) -> Tensor:
        rows = np.float32(self._rows[self._rng.integers(len(self._rows), size=_BATCH)])
        squares = rows[:, : 2 * _SQUARE].reshape(-1, 2, SIDE, SIDE)
        squares = np.rot90(
            squares[..., :: self._rng.choice([1, -1])], self._rng.integers(4), (2, 3)
        )
        rows[:, : 2 * _SQUARE] = squares.reshape(_BATCH, -1)
        clues, change, defect = torch.from_numpy(rows).split([CLUES, 1, 1], 1)
        odds, found = (each.reshape(-1, 1) for each in model(clues[..., None, None]))
        misses = ((found - change) ** 2 + 16).sqrt() * defect
        return functional.binary_cross_entropy_with_logits(odds, defect) + misses.mean() / 25
