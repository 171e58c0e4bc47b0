"""The loop that fits a network. It keeps checkpoints, and goes on from one that it finds."""

import time
from collections.abc import Callable
from copy import deepcopy
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from .muon import Muon
from .unet import UNet

_WARM_UP_STEPS, _SAVED_STEPS = 200, 1000
# The rate holds for the first share of the steps, and then falls to nothing. From the second
# share on, the network rounds as it will when shipped.
_STEADY, _QUANTISED = 0.3, 0.88
# The shares of the steps at which it is scored.
_SCORED = (0.5, 0.9, 1)
# What is scored and saved is the running mean of the weights, over about this many steps.
_AVERAGED_STEPS = 500


def resume(model: UNet, checkpoint: Path) -> int:
    """Load a stopped fit, if there is one, and return the number of its steps."""
    if not checkpoint.exists():
        return 0
    done, state = torch.load(checkpoint)
    model.load_state_dict(state)
    return int(done)


def descend(
    model: UNet,
    next_loss: Callable[[], Tensor],
    steps: range,
    rate: float,
    checkpoint: Path,
    offer: Callable[[UNet, int], None],
) -> None:
    """`offer` is called with a model and its step, whenever one is to be scored."""
    model.to(memory_format=torch.channels_last)
    optimiser, losses, started = Muon(model), [], time.process_time()
    mean, last = deepcopy(model).requires_grad_(False), steps.stop - 1
    for count, step in enumerate(steps, 1):
        model.quantised = step > _QUANTISED * last
        share = min(count / _WARM_UP_STEPS, 1, (1.005 - step / last) / (1 - _STEADY))
        loss = next_loss()
        optimiser.descend(loss, rate * share)
        losses.append(loss.item())
        for kept, new in zip(mean.parameters(), model.parameters(), strict=True):
            kept.lerp_(new.detach(), max(1 / _AVERAGED_STEPS, 10 / (9 + count)))
        if step in (int(each * last) for each in _SCORED):
            offer(mean, step)
        if step % _SAVED_STEPS == 0:
            torch.save((step, mean.state_dict()), checkpoint.with_suffix(".part"))
            checkpoint.with_suffix(".part").replace(checkpoint)
            seconds, usual = time.process_time() - started, np.mean(losses[-_SAVED_STEPS:])
            print(f"step {step} of {last}: loss {usual:.4f} after {seconds:.0f} s", flush=True)
    checkpoint.unlink(missing_ok=True)
