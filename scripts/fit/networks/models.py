"""The models, and the way from data to shipped weights."""

import shutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from desalt.filters.auto.grain.views import CELLS as GRAIN_CELLS
from desalt.filters.auto.network.cells import CellLayout
from desalt.filters.auto.network.runtime import WEIGHTS
from desalt.filters.auto.repair.views import CELLS as REPAIR_CELLS
from desalt.filters.picture import Array
from numpy.random import Generator
from torch import Tensor

from ..examples import grain, repair
from ..examples.footage import Footage
from ..examples.material import Material
from . import loss, manifest, onnx_file, records, validation
from .dataset import Dataset
from .descent import descend, resume
from .unet import UNet

_RATE, _RATE_FROM_SHIPPED = 1.5e-3, 6e-4
_VALIDATION_SEED = 2**31


@dataclass(frozen=True)
class Objective:
    name: str
    layout: CellLayout
    case: Callable[[Generator, Footage], repair.TrainingClip]
    record: Callable[[Generator, repair.TrainingClip], Array]
    loss: Callable[[UNet, Dataset], Tensor]
    crop: int
    """In cells."""
    batch: int
    scored_clips: int
    params: dict[str, float]


_REPAIR = Objective(
    "repair", REPAIR_CELLS, repair.case, records.of_repair, loss.of_repair, 36, 14, 260, {}
)
_GRAIN = Objective(
    "grain",
    GRAIN_CELLS,
    grain.case,
    records.of_grain,
    loss.of_grain,
    20,
    8,
    160,
    {"degrain": 1, "sensitivity": 0.25},
)


@dataclass(frozen=True)
class Model:
    task: Objective
    widths: tuple[int, int, int]
    effort: str
    steps: int
    held_records: int
    slim: bool = True


MODELS = {
    "repair-large": Model(_REPAIR, (32, 48, 64), "best", 60_000, 1700, slim=False),
    "repair-small": Model(_REPAIR, (16, 32, 32), "realtime", 60_000, 1100),
    "grain-large": Model(_GRAIN, (48, 48, 64), "best", 28_000, 1600),
    "grain-small": Model(_GRAIN, (16, 32, 32), "realtime", 30_000, 1600),
}


def fit(name: str, data: Path, cache: Path, steps: int | None, seed: int, afresh: bool) -> None:
    spec, shipped = MODELS[name], WEIGHTS / f"{name}.onnx"
    task, steps = spec.task, steps or spec.steps
    model = UNet(task.layout, spec.widths, spec.slim)
    goes_on = shipped.exists() and not afresh
    if goes_on:
        onnx_file.load(model, shipped)
    elif task is _REPAIR:  # damage is rare
        model.layers["answer_head"].bias.data[: task.layout.weights] = -3
        model.layers["notes_head"].bias.data[0] = -3
    checkpoint, footage = cache / f"{name}.pt", Footage(Material.load(data, cache, held_out=False))
    done = resume(model, checkpoint)
    rng = np.random.default_rng([seed, done])
    dataset = Dataset(
        rng,
        lambda: task.record(rng, task.case(rng, footage)),
        task.layout,
        task.crop,
        task.batch,
        spec.held_records,
    )
    run = {"steps": steps, "seed": seed, "from": manifest.digest(shipped) if goes_on else None}
    contest = _Contest(name, data, cache, [*(manifest.runs(shipped) if goes_on else []), run])
    rate, next_loss = _RATE_FROM_SHIPPED if goes_on else _RATE, partial(task.loss, model, dataset)
    descend(model, next_loss, range(done + 1, steps + 1), rate, checkpoint, contest.enter)


class _Contest:
    """A checkpoint replaces the shipped weights only if it scores better."""

    def __init__(self, name: str, data: Path, cache: Path, runs: list[dict[str, object]]) -> None:
        spec, rng = MODELS[name], np.random.default_rng(_VALIDATION_SEED)
        footage = Footage(Material.load(data, cache, held_out=True))
        cases = (spec.task.case(rng, footage) for _ in range(spec.task.scored_clips))
        self._cases = [each for each in cases if each.given[0].peak == 255]
        self._task = spec.task.name
        self._params = {**spec.task.params, "effort": spec.effort}
        self._shipped, self._runs = WEIGHTS / f"{name}.onnx", runs
        self._trial = cache / f"{name}-trial" / self._shipped.name
        shutil.copytree(WEIGHTS, self._trial.parent, dirs_exist_ok=True)
        self._held = self._score() if self._shipped.exists() else None

    def enter(self, model: UNet, step: int) -> None:
        held = self._held
        onnx_file.save(model, self._trial)
        score = self._score()
        wins = held is None or score.total > held.total
        print(
            f"step {step} scores {score}: {'shipped' if wins else f'not above {held}'}", flush=True
        )
        if wins:
            self._held = score
            shutil.copy(self._trial, self._shipped)
            runs = [*self._runs[:-1], {**self._runs[-1], "checkpoint": step}]
            manifest.record(self._shipped, runs, str(score))

    def _score(self) -> validation.Validation:
        for width in "large", "small":  # the clips are too small to be sure of getting its own
            if (other := self._trial.with_stem(f"{self._task}-{width}")) != self._trial:
                shutil.copy(self._trial, other)
        return validation.score(self._trial.parent, self._cases, self._params)
