"""Fit the models of `auto` and `dust`, and write them to filters/auto.

uv run --with torch --with onnx python -m scripts.fit --data FOLDER
"""

import argparse
from pathlib import Path

import cv2
import torch
from desalt.app.cli.memory import keep_freed_memory

from . import dense
from .networks import decision, fixed, models

_DENSE_WEIGHTS = Path(__file__).parents[2] / "filters/auto/dense/weights.json"


def main() -> None:
    usual = [*models.MODELS, decision.NAME]
    known = [*dense.MODELS, fixed.NAME, *usual]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", help=f"of {', '.join(known)}; default: the last five")
    parser.add_argument("--data", type=Path, help="the folder that docs/fitting.md describes")
    parser.add_argument("--steps", type=int, help="default: as docs/fitting.md lists them")
    parser.add_argument("--afresh", action="store_true", help="do not start from shipped weights")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cache", type=Path, default=Path("build/fit"), help="it takes 4 GB")
    args = parser.parse_args()
    names = args.models or usual
    if unknown := set(names) - set(known):
        parser.error(f"there is no model {unknown.pop()}: choose from {', '.join(known)}")
    if set(names) - set(dense.MODELS) and not (args.data and (args.data / "train-more").is_dir()):
        parser.error("with --data, name a folder that holds train and train-more")

    torch.set_num_threads(1)  # the batches are too small to share
    keep_freed_memory()
    cv2.setNumThreads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(args.seed)
    args.cache.mkdir(parents=True, exist_ok=True)
    for name in names:
        options = args.cache, args.steps, args.seed, args.afresh
        if name in dense.MODELS:
            dense.fit(name, *options, _DENSE_WEIGHTS)
        elif name == fixed.NAME:
            fixed.fit(args.data, args.cache, args.steps, args.seed)
        elif name == decision.NAME:
            decision.fit(args.data, args.cache, args.steps, args.seed)
        else:
            models.fit(name, args.data, *options)
        print(f"Fitted {name}")


if __name__ == "__main__":
    main()
