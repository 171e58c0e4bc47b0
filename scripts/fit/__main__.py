"""Fit models of `auto` and `dust`, and write them to filters/auto/dense/weights.json.

uv run --with torch python -m scripts.fit extremes outliers colour spots dashes blotches
"""

import argparse
import json
import re
from pathlib import Path

import numpy as np
import torch
from desalt.filters.auto.dense import fitted
from desalt.filters.picture import Array
from rich.progress import track

from . import dense, scenes, sparse

_WEIGHTS = Path(__file__).parents[2] / "filters/auto/dense/weights.json"
_CLIPS, _FRAMES = 400, 10
_DIGITS = 4


def _clips(cache: Path) -> Array:
    if not cache.exists():
        seeds = track(range(_CLIPS), "Drawing clips")
        cache.parent.mkdir(parents=True, exist_ok=True)
        np.save(cache, np.stack([scenes.clip(np.random.default_rng(n), _FRAMES) for n in seeds]))
    return np.load(cache, mmap_mode="r")


def _save(model: str, weights: fitted.Weights) -> None:
    stored = json.loads(_WEIGHTS.read_text("utf-8"))
    stored[model] = {
        name: np.float64(values).round(_DIGITS).tolist() for name, values in weights.items()
    }
    text = json.dumps(stored, separators=(",", ":"), allow_nan=False)
    _WEIGHTS.write_text(re.sub(r"(\],|\},|:\[)", "\\1\n", text) + "\n", "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", choices=[*dense.MODELS, *sparse.MODELS])
    parser.add_argument("--steps", type=int, help="default: 5000, or 40000 for rare damage")
    parser.add_argument("--rate", type=float, default=0.008, help="the highest learning rate")
    parser.add_argument(
        "--afresh", action="store_true", help="do not start from the present weights"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--clips", type=Path, default=Path("build/fit/clips.npy"), help="a cache")
    args = parser.parse_args()

    torch.set_num_threads(1)  # the batches are too small to share
    torch.set_flush_denormal(True)
    torch.manual_seed(args.seed)
    rng, clips = np.random.default_rng(args.seed), _clips(args.clips)
    for model in args.models:
        if model in dense.MODELS:
            if args.afresh:
                fitted.weights()[model] = dense.untrained(rng, model)
            _save(model, dense.fit(model, clips, args.steps or 5000, args.rate, rng))
        else:
            _save(model, sparse.fit(model, clips, args.steps or 40000, args.rate, rng))
        print(f"Fitted {model}")


if __name__ == "__main__":
    main()
