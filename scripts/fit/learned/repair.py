"""Batches and the loss for the learned stage."""

from pathlib import Path

import numpy as np
import torch
from desalt.filters.auto.learned import outputs
from desalt.filters.auto.learned.features import CANDIDATES, FEATURES
from desalt.filters.auto.packing import PACKED, PHASES
from desalt.filters.picture import Array
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from ..store import Store
from .examples import ANSWERS, UNDAMAGED

_CROP, _BATCH = 32, 16
_CHANNELS = FEATURES + ANSWERS
_PACKS = [*range(0, (1 + CANDIDATES) * PACKED, PACKED), FEATURES]
_MEDIAN = CANDIDATES * PACKED
# Errors below these hardly count: the change's, in squared levels, and the odds', in nats.
_LEAST_ERROR, _LEAST_DOUBT = 1.5, 0.008
# The run-time gate protects undamaged footage, so there it is mostly the verdict that matters.
# With more weight on it, the network never starts to learn the damage that looks like detail.
_UNDAMAGED_WEIGHT = 0.15
_ODDS_WEIGHT, _KIND_WEIGHT = 0.25, 0.06
_MISSING_WEIGHT, _ALARM_WEIGHT, _FALSE_SPECK_SHARE = 0.25, 0.4, 0.03


class Lessons:
    """Crops of the stored examples, mirrored and recoloured, mostly where something happens."""

    def __init__(self, rng: Generator, folder: Path) -> None:
        self._rng, self._store = rng, Store(rng, folder)

    def loss(self, model: nn.Module) -> Tensor:
        return _loss(model, self._batch())

    def _batch(self) -> Tensor:
        rng = self._rng
        order = np.arange(_CHANNELS)
        down, across = rng.choice([1, -1], 2)
        batch = torch.from_numpy(np.stack([self._crop()[::down, ::across] for _ in range(_BATCH)]))
        for first in [*_PACKS, FEATURES + PACKED]:
            phases = order[first : first + PHASES].reshape(2, 2)
            phases[:] = phases[::down, ::across].copy()
        if rng.random() < 0.5:  # swapping U and V is nearly swapping blue and red
            for first in _PACKS:
                order[first + PHASES : first + PACKED] = first + PHASES + 1, first + PHASES
        return (batch.float() @ torch.eye(_CHANNELS)[:, order]).permute(0, 3, 1, 2)

    def _crop(self) -> Array:
        rng, example = self._rng, self._store.draw()
        corners = rng.integers(
            np.array(example.shape[:2]) - _CROP + 1, size=(rng.integers(1, 4), 2)
        )
        crops = [example[y : y + _CROP, x : x + _CROP] for y, x in corners]
        channel = _MEDIAN if example[0, 0, -1] == UNDAMAGED else FEATURES
        return max(crops, key=lambda crop: np.square(crop[..., channel], dtype=np.float32).sum())


def _loss(model: nn.Module, batch: Tensor) -> Tensor:
    inputs = batch[:, :FEATURES].contiguous(memory_format=torch.channels_last)
    wanted, labels, specks, _ = batch[:, FEATURES:].split([PACKED, PHASES, 1, 1], 1)
    kind = batch[:, -1, 0, 0].long()
    undamaged = kind == UNDAMAGED
    change, odds, verdicts = model(inputs)
    error = (change - wanted).square().mean((1, 2, 3))
    doubt = functional.binary_cross_entropy_with_logits(odds, labels, reduction="none")
    damaged = functional.max_pool2d(labels.amax(1, keepdim=True), 2)
    scores = (verdicts[:, outputs.KIND] * damaged).sum((2, 3)) / (damaged.sum((2, 3)) + 1e-6)
    naming = functional.cross_entropy(scores, kind, ignore_index=UNDAMAGED, reduction="none")
    specks = functional.max_pool2d(specks, 2)
    return (
        torch.where(undamaged, _UNDAMAGED_WEIGHT, 1) * torch.log(error + _LEAST_ERROR)
        + _ODDS_WEIGHT * torch.log(doubt.mean((1, 2, 3)) / _LEAST_DOUBT + 1)
        + _KIND_WEIGHT * naming
        # In a damaged crop there may also be damage that is too faint for a label.
        + _spotting(verdicts[:, outputs.PROOF, None], damaged, torch.where(undamaged, 1, 0.02))
        + _spotting(verdicts[:, outputs.SPECK, None], specks, _FALSE_SPECK_SHARE)
    ).mean()


def _spotting(odds: Tensor, labels: Tensor, strictness: Tensor | float) -> Tensor:
    """A crop's spots count together, as do its false alarms: the run-time gate needs only a few."""
    missing = (functional.softplus(-odds) * labels).sum((1, 2, 3)) / (labels.sum((1, 2, 3)) + 0.5)
    away = odds.masked_fill(functional.max_pool2d(labels, 3, 1, 1) > 0, -30)
    alarms = functional.softplus(away.logsumexp((1, 2, 3)))
    return _MISSING_WEIGHT * missing + _ALARM_WEIGHT * strictness * alarms
