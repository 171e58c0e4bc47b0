"""Fits the networks that weigh suspects: `spots`, `dashes` and `blotches`."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import torch
from desalt.filters.auto.canvas import Canvas
from desalt.filters.auto.dashes import Dashes
from desalt.filters.auto.dense import fitted
from desalt.filters.auto.dense.plane import PlaneRestorer
from desalt.filters.auto.dust import Sweeper
from desalt.filters.auto.spots import Spots
from desalt.filters.auto.suspects import Hearing, Tribunal
from desalt.filters.picture import Array
from numpy.random import Generator

from . import rare
from .dense import SCALE
from .gradients import optimiser

MODELS = {"spots": rare.spots, "dashes": rare.dashes, "blotches": rare.blotches}

_HIDDEN = (48, 24)
_BATCH, _ROUNDS = 1024, 3
_MOST_PER_FRAME = 160
# Nearly all footage is sound, and a false alarm there is what users mind most.
_SOUND_WEIGHT = 2

Case = tuple[int, Tribunal, Hearing]


def _canvas(frame: Array) -> Canvas:
    canvas = Canvas(*frame.shape)
    canvas.draw(np.array(frame), SCALE)
    return canvas


def _spot_cases(clean: Array, noisy: Array) -> Iterator[Case]:
    spots, heights = Spots(*clean.shape[1:]), Canvas(*clean.shape[1:])
    for number, frame in enumerate(noisy):
        yield number, spots.tribunal, spots.examine(_canvas(frame), heights)


def _dash_cases(clean: Array, noisy: Array) -> Iterator[Case]:
    dashes, heights = Dashes(), Canvas(*clean.shape[1:])
    restorer, before = PlaneRestorer(*clean.shape[1:], SCALE, 1, hurried=False), None
    for number, frame in enumerate(noisy):
        restorer.observe(np.array(frame))
        dashes.screen(restorer.seen, before, heights)
        yield (
            number,
            dashes.tribunal,
            dashes.examine(restorer.seen, restorer.past() if number % 4 else before, heights),
        )
        before = restorer.result = _canvas(clean[number])


def _blotch_cases(clean: Array, noisy: Array) -> Iterator[Case]:
    sweeper = Sweeper(*clean.shape[1:], hurried=False)
    restorer = PlaneRestorer(*clean.shape[1:], SCALE, 1, hurried=False)
    for number, frame in enumerate([*noisy, None]):
        following = None
        if frame is not None:
            following = restorer
            restorer.observe(np.array(frame))
            restorer.result.copy_from(restorer.seen)
        if number and (hearing := sweeper.examine(following, sweeper.match(following))):
            yield number - 1, sweeper.blotches.tribunal, hearing
        sweeper.hold(restorer.seen, restorer.seen, restorer.past())


_CASES = {"spots": _spot_cases, "dashes": _dash_cases, "blotches": _blotch_cases}


def _examples(model: str, clips: Array, rng: Generator) -> list[torch.Tensor]:
    """The clues, whether each suspect is damaged, and how much it matters."""
    clues, labels, weights = [], [], []
    for clip in (clip for _ in range(_ROUNDS) for clip in clips):
        clean, noisy, damaged = rare.spoil(rng, np.array(clip), MODELS[model])
        for number, tribunal, hearing in _CASES[model](clean, noisy):
            suspects = tribunal.suspects(hearing.heights)
            guilty = damaged[number][hearing.heights.coordinates(suspects)]
            sizes = np.abs(hearing.heights.data.ravel()[suspects]) / 4096
            # Sound suspects are many and mostly slight: keep a few, which then count for the rest.
            chances = np.minimum(_MOST_PER_FRAME * sizes / (sizes[~guilty].sum() + 1e-6), 1)
            chances[guilty] = min(0.5 * _MOST_PER_FRAME / (guilty.sum() + 1), 1)
            kept = rng.random(len(suspects)) < chances
            if kept.any():
                clues.append(np.float16(tribunal.describe(suspects[kept], hearing).T[: kept.sum()]))
                labels.append(guilty[kept])
                weights.append(
                    (np.minimum(sizes, 1.5) * np.where(guilty, 1, _SOUND_WEIGHT) / chances**0.5)[
                        kept
                    ]
                )
    return [torch.tensor(np.concatenate(each)) for each in (clues, labels, weights)]


def fit(model: str, clips: Array, steps: int, rate: float, rng: Generator) -> fitted.Weights:
    clues, labels, weights = _examples(model, clips, rng)
    print(f"{len(labels)} suspects, {int(labels.sum())} of them damaged")
    layers = [torch.nn.Linear(*sizes) for sizes in pairwise((clues.shape[1], *_HIDDEN, 1))]
    network = torch.nn.Sequential(layers[0], torch.nn.ReLU(), layers[1], torch.nn.ReLU(), layers[2])
    descend = optimiser(list(network.parameters()), rate, steps)
    for _ in range(steps):
        chosen = torch.tensor(rng.integers(len(labels), size=_BATCH))
        odds = network(clues[chosen].float())[:, 0]
        truth, weight = labels[chosen].float(), weights[chosen].float()
        descend(torch.nn.functional.binary_cross_entropy_with_logits(odds, truth, weight))
    return {
        f"layer {number}": torch.vstack([layer.bias, layer.weight.T]).detach().numpy()
        for number, layer in enumerate(layers, 1)
    }
