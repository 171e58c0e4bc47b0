"""The loop that fits a network. It keeps checkpoints, and goes on from one that it finds."""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from .muon import Muon
from .unet import UNet

_WARM_UP_STEPS, _SAVED_STEPS = 200, 1000
# The rate holds for the first share of the steps, and then falls to nothing. From the second
# share on, the network rounds as it will when shipped.
_STEADY, _QUANTISED = 0.3, 0.8
# The shares of the steps at which it is scored.
_SCORED = (0.5, 0.9, 1)


def descend(
    model: UNet,
    next_loss: Callable[[], Tensor],
    steps: int,
    rate: float,
    checkpoint: Path,
    offer: Callable[[int], None],
) -> None:
    """`offer` is called with the step, whenever the model is to be scored."""
    done = 0
    if checkpoint.exists():
        done, state = torch.load(checkpoint)
        model.load_state_dict(state)
    model.to(memory_format=torch.channels_last)
    optimiser, losses, started = Muon(model), [], time.process_time()
    for step in range(done + 1, steps + 1):
        model.quantised = step > _QUANTISED * steps
        share = min((step - done) / _WARM_UP_STEPS, 1, (1.005 - step / steps) / (1 - _STEADY))
        loss = next_loss()
        optimiser.descend(loss, rate * share)
        losses.append(loss.item())
        if step in (int(each * steps) for each in _SCORED):
            offer(step)
        if step % _SAVED_STEPS == 0:
            torch.save((step, model.state_dict()), checkpoint.with_suffix(".part"))
            checkpoint.with_suffix(".part").replace(checkpoint)
            seconds, mean = time.process_time() - started, np.mean(losses[-_SAVED_STEPS:])
            print(f"step {step} of {steps}: loss {mean:.4f} after {seconds:.0f} s", flush=True)
    checkpoint.unlink(missing_ok=True)
