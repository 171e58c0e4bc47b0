"""Fits the ONNX networks: makes their examples once, and then descends."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from desalt.filters.picture import Array
from numpy.random import Generator
from rich.progress import track
from torch import Tensor

from .grain import examples as grain_examples
from .grain import recurrent
from .learned import dashes, fixed, repair, unet
from .learned import examples as repair_examples
from .learned.descent import descend
from .learned.footage import Footage, store_runs

_RATE, _DORMANCY_WEIGHT = 4e-3, 0.2


@dataclass(frozen=True)
class Task:
    name: str
    examples: Callable[[Generator, Footage], Iterator[Array]]
    files: int
    examples_per_file: int
    lessons: type[repair.Lessons | recurrent.Lessons | fixed.Lessons]


_REPAIR = Task("repair", repair_examples.examples, 170, 200, repair.Lessons)
_FILM = Task("film", partial(repair_examples.examples, film=True), 60, 200, repair.Lessons)
_GRAIN = Task("grain", grain_examples.examples, 36, 35, recurrent.Lessons)
_DASHES = Task("dashes", dashes.examples, 60, 35, dashes.Lessons)
_FIXED = Task("fixed", fixed.examples, 70, 40_000, fixed.Lessons)

MODELS = {
    "repair-large": (_REPAIR, partial(unet.Repairer, (32, 48, 64)), 90_000),
    "repair-small": (_REPAIR, partial(unet.Repairer, (16, 24, 32), slim=True), 36_000),
    "film-large": (_FILM, partial(unet.Repairer, (32, 48, 64)), 60_000),
    "grain-large": (_GRAIN, partial(recurrent.Degrainer, (24, 32, 48)), 16_000),
    "grain-small": (_GRAIN, partial(recurrent.Degrainer, (8, 16, 24), slim=True), 16_000),
    "dashes": (_DASHES, partial(dashes.Dasher, 16, 4), 20_000),
    "fixed": (_FIXED, fixed.Judge, 60_000),
}
"""Each one's task, its network, and its steps."""


def fit(
    name: str,
    cache: Path,
    steps: int | None,
    seed: int,
    afresh: bool,
    output: Path,
    videos: list[Path],
) -> None:
    """What is in the cache is used again, so a fit that was stopped goes on."""
    task, network, usual_steps = MODELS[name]
    store_runs(videos, cache / "runs")
    _store_examples(task, Footage(cache / "runs"), cache / task.name, seed)
    model = network()
    lessons = task.lessons(np.random.default_rng(seed), cache / task.name)
    save = partial(unet.export, model, output / f"{name}.onnx")
    checkpoint = cache / f"{name}.pt"
    if afresh:
        checkpoint.unlink(missing_ok=True)

    def next_loss() -> Tensor:
        loss = lessons.loss(model)
        return loss + _DORMANCY_WEIGHT * model.unet.dormancy if hasattr(model, "unet") else loss

    descend(model, next_loss, steps or usual_steps, _RATE, checkpoint, save)


def _store_examples(task: Task, footage: Footage, folder: Path, seed: int) -> None:
    folder.mkdir(exist_ok=True)
    for number in track(range(task.files), "Making examples"):
        path, made = folder / f"{number}.npy", []
        if path.exists():
            continue
        rng = np.random.default_rng([seed, number])
        while len(made) < task.examples_per_file:
            made += task.examples(rng, footage)
        with path.with_suffix(".part").open("wb") as file:  # channels last, for quick crops
            np.save(file, np.ascontiguousarray(np.moveaxis(np.stack(made), -3, -1)))
        path.with_suffix(".part").replace(path)
