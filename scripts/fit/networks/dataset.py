"""Batches of crops from a pool of records, which a fit goes through frame by frame."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import torch
from desalt.filters.auto.canvas import LEVEL, LIMIT
from desalt.filters.auto.network.cells import CellLayout
from desalt.filters.auto.network.coding import describe
from desalt.filters.picture import Array
from numpy.random import Generator
from torch import Tensor
from torch.nn.functional import pixel_shuffle, pixel_unshuffle

from .records import LABELS

# So many batches take turns, as one clip's frames are much alike.
_TURNS = 24
# A record gives way to a new one after so many crops.
_USES = 20
# The crops that fooled the network most come round again, in this share of the places.
_HARD_SHARE, _HARD_KEPT = 0.08, 600


@dataclass
class CropBatch:
    """Crops of clips, and what the network has made of their frames so far."""

    layout: CellLayout
    crops: list[Array]
    errors: list[Tensor] = field(default_factory=list)
    """Of each output so far, in levels, with any notes as further channels."""

    def next_frame(self) -> "BatchFrame":
        layout, number = self.layout, len(self.errors)
        views = 1 + layout.candidates
        cells = np.stack([each[number, : views * layout.samples] for each in self.crops])
        cells = cells.reshape(len(cells), views, layout.samples, *cells.shape[2:])
        after = views * layout.samples + layout.extras
        rest = np.stack([each[number, after:] for each in self.crops])
        target, labels = torch.from_numpy(rest).float().split([layout.samples, LABELS], 1)
        lags, past = labels[:, 2, 0, 0].long().tolist(), None
        if any(lags):
            rows = [self.errors[-lag][n] * (lag > 0) for n, lag in enumerate(lags)]
            past = _moved(layout, torch.stack(rows), labels[:, :2])
            moved = torch.from_numpy(cells[:, 1]) + LEVEL * past[:, : layout.samples].detach()
            cells[:, 1] = moved.round_().clamp_(-LIMIT, LIMIT).numpy()
        extras = (
            each[number, after - layout.extras : after].astype(np.uint8) for each in self.crops
        )
        features = np.vstack(list(map(partial(describe, layout), cells, extras)))
        wanted = (target - torch.from_numpy(cells[:, 0])) / LEVEL
        shows, near, kind = labels[:, 3:4], labels[:, 4:5], labels[:, 5, 0, 0].long()
        return BatchFrame(cells, torch.from_numpy(features), past, wanted, shows, near, kind)


@dataclass
class BatchFrame:
    """One frame of a batch."""

    cells: Array
    features: Tensor
    past_error: Tensor | None
    """In levels, with any notes. The cells and features have the error already."""
    wanted: Tensor
    shows: Tensor
    near: Tensor
    kind: Tensor


class Dataset:
    def __init__(
        self,
        rng: Generator,
        record: Callable[[], Array],
        layout: CellLayout,
        crop: int,
        size: int,
        held: int,
    ) -> None:
        """`record` makes a new one. With few `held`, a network forgets what they lack."""
        self._rng, self._layout, self._crop, self._size = rng, layout, crop, size
        self._record, self._held, self._draws = record, [record() for _ in range(held)], 0
        self._hard: deque[Array] = deque(maxlen=_HARD_KEPT)
        self._batches: deque[CropBatch] = deque()

    def next_batch(self) -> CropBatch:
        batch = self._batches.popleft() if len(self._batches) >= _TURNS else None
        if batch is None or len(batch.errors) >= len(batch.crops[0]):
            crops = [self._draw() for _ in range(self._size)]
            if batch is None:  # of many lengths, so that they are not all at one frame
                crops = [each[: 1 + len(self._batches) % len(each)] for each in crops]
            batch = CropBatch(self._layout, crops)
        self._batches.append(batch)
        return batch

    def repeat(self, crop: Array, frames: int) -> None:
        if len(crop) == frames and not any(each is crop for each in self._hard):
            self._hard.append(crop)

    @property
    def frames(self) -> int:
        return len(self._held[0])

    def _draw(self) -> Array:
        """Mostly where something is to be done."""
        rng, side = self._rng, self._crop
        if len(self._hard) > _HARD_KEPT // 4 and rng.random() < _HARD_SHARE:
            return self._hard[rng.integers(len(self._hard))]
        self._draws += 1
        if self._draws % _USES == 0:
            self._held[self._draws // _USES % len(self._held)][:] = self._record()
        record = self._held[rng.integers(len(self._held))]
        corners = rng.integers(np.array(record.shape[2:]) - side + 1, size=(rng.integers(1, 3), 2))
        crops = (record[..., y : y + side, x : x + side] for y, x in corners)
        busiest: Array = max(crops, key=lambda crop: crop[:, -3].sum())
        return busiest.copy()


def _moved(layout: CellLayout, errors: Tensor, flow: Tensor) -> Tensor:
    """By whole samples, which keeps the error's power, as the real warp all but does."""
    side, luma = layout.side, layout.side**2
    parts = errors.split([luma, layout.samples - luma, errors.shape[1] - layout.samples], 1)
    moved = []
    for part, each in zip(parts, (side, side // 2, 1), strict=True):
        if part.shape[1]:
            moved.append(
                pixel_unshuffle(_shifted(pixel_shuffle(part, each), flow, side, each), each)
            )
    return torch.cat(moved, 1)


def _shifted(planes: Tensor, flow: Tensor, side: int, each: int) -> Tensor:
    """A cell has `each` samples to its side here, and `side` in luma, in which the flow is."""
    size = planes.shape[-1]
    steps = (flow * (each / side)).round().int()
    down, across = steps.repeat_interleave(each, 2).repeat_interleave(each, 3).unbind(1)
    places = torch.arange(size, dtype=torch.int32)
    index = (down + places[:, None]).clamp_(0, size - 1) * size + (across + places).clamp_(
        0, size - 1
    )
    index = index.long().flatten(1)[:, None].expand(-1, planes.shape[1], -1)
    return planes.flatten(2).gather(2, index).view(planes.shape)
