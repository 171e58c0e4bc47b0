"""The loop that fits a network. It keeps checkpoints, and goes on from one that it finds."""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from .muon import Muon

_WARM_UP_STEPS, _REPORT_STEPS = 150, 500
# The rate holds for this share of the steps, and then falls to nothing.
_STEADY = 0.35


def descend(
    model: nn.Module,
    next_loss: Callable[[], Tensor],
    steps: int,
    rate: float,
    checkpoint: Path,
    report: Callable[[], None],
) -> None:
    done = 0
    if checkpoint.exists():
        done, state = torch.load(checkpoint)
        model.load_state_dict(state)
    model.to(memory_format=torch.channels_last)
    optimiser, losses, started = Muon(model), [], time.monotonic()
    for step in range(done + 1, steps + 1):
        share = min((step - done) / _WARM_UP_STEPS, 1, (1.005 - step / steps) / (1 - _STEADY))
        loss = next_loss()
        optimiser.descend(loss, rate * share)
        losses.append(loss.item())
        if step % _REPORT_STEPS == 0 or step == steps:
            torch.save((step, model.state_dict()), checkpoint)
            report()
            seconds, mean = time.monotonic() - started, np.mean(losses[-_REPORT_STEPS:])
            print(f"step {step} of {steps}: loss {mean:.4f} after {seconds:.0f} s", flush=True)
