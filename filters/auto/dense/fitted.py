"""The numbers that `scripts/fit` learns from synthetic clips, and keeps in `weights.json`."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from ...picture import Array

Weights = dict[str, Any]


@cache
def weights() -> dict[str, Weights]:
    stored = json.loads(files(__package__).joinpath("weights.json").read_text("utf-8"))
    return {
        model: {name: np.array(values, np.float32) for name, values in arrays.items()}
        for model, arrays in stored.items()
    }


def adapted(model: Weights, traits: Array) -> Weights:
    """The model's parts for noise with these traits.

    Each part is stored as a base and a few variations, and the traits set how much of each to add.
    So the networks that run on every sample can be tiny: each serves one kind of noise.
    """
    amounts = traits @ model["traits"][1:] + model["traits"][0]
    amounts = amounts / (1 + abs(amounts))
    return {name: part[0] + amounts @ part[1:] for name, part in model.items() if name != "traits"}
