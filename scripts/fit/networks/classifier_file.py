"""Ships a classifier in floats, if its loss on the held-out examples is lower."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import onnx
import torch
from desalt.filters.auto.network.runtime import WEIGHTS
from torch import Tensor, nn

from . import manifest


def ship_if_better(
    model: nn.Module,
    example: Tensor,
    trial: Path,
    loss: Callable[[Path], float],
    run: dict[str, Any],
) -> None:
    """`trial` has the shipped file's name. `example` is an input, whose first axis may vary."""
    names = {"input_names": ["features"], "dynamic_axes": {"features": {0: "rows"}}}
    torch.onnx.export(model, (example,), trial, dynamo=False, **names)
    stored, shipped = onnx.load(trial), WEIGHTS / trial.name
    onnx.helper.strip_doc_string(stored)
    onnx.save(stored, trial)
    ours, theirs = loss(trial), loss(shipped)
    print(f"held-out loss {ours:.4f}, against the shipped {theirs:.4f}")
    if ours < theirs:
        shipped.write_bytes(trial.read_bytes())
        manifest.record(shipped, [run], f"loss {ours:.4f}")
