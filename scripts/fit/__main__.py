"""Fit the models of `auto` and `dust`, and write them to filters/auto.

uv run --with torch --with onnx python -m scripts.fit --videos FOLDER
"""

import argparse
from pathlib import Path

import torch

from . import dense, networks

_AUTO = Path(__file__).parents[2] / "filters/auto"


def main() -> None:
    known = [*dense.MODELS, *networks.MODELS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", help=f"of {', '.join(known)}; default: the last seven")
    parser.add_argument(
        "--videos", type=Path, help="a folder of undamaged clips, for the last seven"
    )
    parser.add_argument("--steps", type=int, help="default: as docs/fitting.md lists them")
    parser.add_argument("--afresh", action="store_true", help="do not go on from earlier weights")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cache", type=Path, default=Path("build/fit"), help="it takes 35 GB")
    args = parser.parse_args()
    models = args.models or list(networks.MODELS)
    if unknown := set(models) - set(known):
        parser.error(f"there is no model {unknown.pop()}: choose from {', '.join(known)}")
    if set(models) & set(networks.MODELS) and not (args.videos and args.videos.is_dir()):
        parser.error("name a folder of undamaged clips with --videos")

    torch.set_num_threads(1)  # the batches are too small to share
    torch.set_flush_denormal(True)
    torch.manual_seed(args.seed)
    args.cache.mkdir(parents=True, exist_ok=True)
    for model in models:
        options = model, args.cache, args.steps, args.seed, args.afresh
        if model in dense.MODELS:
            dense.fit(*options, _AUTO / "dense/weights.json")
        else:
            networks.fit(*options, _AUTO / "weights", sorted(args.videos.iterdir()))
        print(f"Fitted {model}")


if __name__ == "__main__":
    main()
