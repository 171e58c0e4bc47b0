"""What each network is fitted for. Each output, moved, is the next frame's past, as in use."""

from typing import Any

import torch
from desalt.filters.auto.grain import views as grain
from desalt.filters.auto.network.cells import CellLayout
from desalt.filters.auto.network.coding import STEPS, ZERO
from desalt.filters.auto.repair import views as repair
from torch import Tensor
from torch.nn import functional

from .blend import blend
from .dataset import BatchFrame, Dataset
from .records import NO_KIND
from .unet import ANSWERS, QUICKEST, UNet

# An error below this many squared levels hardly counts.
_LEAST_ERROR = 0.3
# A change is made only in and beside a proven spot. Elsewhere it must hardly count, or the network
# would hedge, and leave half of each doubtful speck.
_ELSEWHERE_WEIGHT = 0.012
# The squared error hardly minds faint damage beside strong. So the area in which any error shows
# counts too. It does from about so many levels.
_SHOWING, _LEAST_SHOWN, _SHOWN_WEIGHT = 6, 0.008, 0.7
# Beside a tall impulse, the squared error would not mind a change to a sound sample. In levels.
_TALL, _SOUND, _LEAST_HARM, _HARM_WEIGHT = 256, 0.5, 0.03, 0.25
_KIND_WEIGHT, _MISSING_WEIGHT, _ALARM_WEIGHT = 0.03, 0.55, 0.33
# In levels: to miss fainter damage costs less.
_PLAIN = 16
# Amid damage a false alarm costs this share, and amid so many spots half of that, as a miss does.
_AMID_DAMAGE, _MANY = 0.5, 6
# In nats: a crop with false alarms of this size is met again.
_HARD = 2.0

# Grain's error hardly counts below this many squared levels, and this share of the noise's power.
_LEAST_GRAIN, _LEAST_SHARE = 0.3, 0.04
# The gradient goes back through this many frames.
_SPAN = 3
_NOTES_WEIGHT = 0.05


def respond(model: UNet, layout: CellLayout, example: BatchFrame) -> tuple[Tensor, Tensor]:
    """The change in levels, and the notes."""
    features = example.features.permute(0, 3, 1, 2)
    features, error = features.to(QUICKEST).sub_(ZERO).div_(ZERO), example.past_error
    if error is not None and error.shape[1] > layout.samples:
        error, noted = error.split([layout.samples, error.shape[1] - layout.samples], 1)
        features[:, -layout.extras :][:, : noted.shape[1]] = noted * (STEPS / ZERO)
    with torch.autocast("cpu", enabled=torch.float32 != QUICKEST):
        outputs = model(features)
    answer, notes = (_Planar.apply(each) for each in outputs)
    logs, own, _ = answer.split(
        [layout.weights, layout.samples, ANSWERS - layout.weights - layout.samples], 1
    )
    return blend(layout, example.cells, logs, own, error), notes


class _Planar(torch.autograd.Function):
    """To floats, channel by channel. The gradient goes back as the convolutions want it."""

    @staticmethod
    def forward(context: Any, x: Tensor) -> Tensor:
        return x.contiguous().float()

    @staticmethod
    def backward(context: Any, slope: Tensor) -> Tensor:
        return slope.to(QUICKEST).contiguous(memory_format=torch.channels_last)


def of_repair(model: UNet, dataset: Dataset) -> Tensor:
    batch = dataset.next_batch()
    example = batch.next_frame()
    change, notes = respond(model, repair.CELLS, example)
    notes = repair.NATS * notes
    odds, damaged = notes[:, repair.ODDS, None], functional.max_pool2d(example.shows, 2)
    moves = example.wanted.abs()
    scores = (notes[:, repair.SCORES :][:, : len(repair.KINDS)] * damaged).sum((2, 3)) / (
        damaged.sum((2, 3)) + 1e-6
    )
    naming = functional.cross_entropy(scores, example.kind, ignore_index=NO_KIND, reduction="none")
    # A crop's spots count together, as do its false alarms, of which one is enough to do harm.
    plain = (
        damaged
        * (functional.max_pool2d(moves.amax(1, keepdim=True), 2) / _PLAIN).clamp_(max=1).square()
    )
    # A speck counts nearly as much as a blotch, and one sure place in it is enough.
    plain /= functional.avg_pool2d(damaged, 5, 1, 2, divisor_override=1).clamp_(min=1)
    doubted = functional.softplus(-(odds + 2 * functional.max_pool2d(odds, 3, 1, 1)) / 3)
    spots = plain.sum((1, 2, 3))
    missing = (doubted * plain).sum((1, 2, 3)) / (spots + 0.15)
    away = odds.masked_fill(functional.max_pool2d(example.near, 4, 2, 1) > 0, -30)
    alarms = functional.softplus(away.logsumexp((1, 2, 3)))
    alarms = alarms * torch.where(example.kind == NO_KIND, 1, _AMID_DAMAGE / (1 + spots / _MANY))
    with torch.no_grad():  # roughly as the decision will have it, at any threshold
        proven = functional.max_pool2d(odds, 3, 1, 1) > 5 * torch.rand(len(odds), 1, 1, 1) - 2.5
        made = change * functional.interpolate(proven.float(), scale_factor=2.0)
        batch.errors.append(made - example.wanted)
        for number in (alarms > _HARD).nonzero()[:, 0].tolist():
            dataset.repeat(batch.crops[number], dataset.frames)
    weights = functional.max_pool2d(example.near, 5, 1, 2).clamp_(min=_ELSEWHERE_WEIGHT)
    squares = (change - example.wanted).square()
    error = (squares * weights).mean((1, 2, 3))
    shown = (torch.log(1 + squares / _SHOWING**2) * weights).mean((1, 2, 3))
    harm = (change.abs() * weights * (moves < _SOUND)).mean((1, 2, 3))
    tall = moves.amax((1, 2, 3)) > _TALL
    return (
        torch.log(error + _LEAST_ERROR)
        + _SHOWN_WEIGHT * torch.log(shown + _LEAST_SHOWN)
        + _HARM_WEIGHT * tall * torch.log(harm + _LEAST_HARM)
        + _KIND_WEIGHT * naming
        + _MISSING_WEIGHT * missing
        + _ALARM_WEIGHT * alarms
    ).mean()


def of_grain(model: UNet, dataset: Dataset) -> Tensor:
    batch, losses = dataset.next_batch(), []
    batch.errors = [each.detach() for each in batch.errors]
    for _ in range(min(_SPAN, len(batch.crops[0]) - len(batch.errors))):
        example = batch.next_frame()
        change, notes = respond(model, grain.CELLS, example)
        error, notes = change - example.wanted, notes[:, : grain.NOTED]
        batch.errors.append(torch.cat([error, functional.interpolate(notes, scale_factor=2.0)], 1))
        least = _LEAST_GRAIN + _LEAST_SHARE * example.wanted.square().mean((1, 2, 3))
        lumas = torch.stack([each[:, :16] for each in (example.wanted, error.detach())], 1)
        powers = functional.avg_pool2d(lumas.square().mean(2), 2) + grain.LEAST_POWER
        guessing = functional.smooth_l1_loss(notes[:, :2], powers.log())
        losses.append(
            torch.log(error.square().mean((1, 2, 3)) + least).mean() + _NOTES_WEIGHT * guessing
        )
    return torch.stack(losses).mean()
