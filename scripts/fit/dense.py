"""Fits the networks that see every sample: `extremes`, `outliers` and `colour`.

Each frame's repair leans on the last, so the examples come from running the real filter with the
weights as they are so far, and are renewed as those improve.
"""

import json
import re
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from desalt.filters.auto.canvas import LEVEL, Canvas
from desalt.filters.auto.dense import classify, colour, fitted, stencil
from desalt.filters.auto.dense.mend import Evidence
from desalt.filters.auto.dense.plan import Plan
from desalt.filters.auto.dense.plane import PlaneRestorer
from desalt.filters.auto.dense.tile import HALO
from desalt.filters.auto.estimate.impulses import Regime
from desalt.filters.picture import Array
from numpy.random import Generator
from rich.progress import track

from . import damage, scenes
from .gradients import TorchMath, optimiser
from .plain import Plain

MODELS = {"extremes": 7, "outliers": 16, "colour": 5}
"""With the number of traits that each adapts to."""

_STEPS, _RATE, _CLIPS, _FRAMES, _DIGITS = 5000, 0.008, 400, 10, 4
_VARIATIONS = 3
_CROP, _BATCH = 64, 16
_POOL, _RENEWAL_STEPS, _RENEWED_CLIPS = 2000, 100, 25
# What changing a sound sample costs, beyond its error: it makes such changes exactly zero.
_HARM = 0.15
_LEAST_ERROR = 0.5
_PAPER = 245


class Example(NamedTuple):
    method: Plan | bool
    """What a batch must have in common: the plan, or for colour whether there are outliers."""
    planes: Array
    """The stage's inputs, and then the truth."""
    weight: float
    traits: Array
    levels: tuple[int, int] = (0, 0)


_plain = Plain(TorchMath())


def _network(rng: Generator, inputs: int, hidden: int, biases: list[float]) -> Array:
    first = np.vstack(
        [rng.normal(0.2, 0.3, hidden), rng.normal(0, 0.6 / inputs**0.5, (inputs, hidden))]
    )
    return np.concatenate([first.ravel(), biases, rng.normal(0, 0.03, hidden * len(biases))])


def _untrained(rng: Generator, model: str) -> fitted.Weights:
    """Near the smoothest surface through the sound samples, with half the past's detail."""
    parts = {
        "taps": np.array([0.05, 0.5, 0.15, 0.04]),
        "stencil": _network(
            rng,
            stencil.STENCIL_CLUES,
            stencil.STENCIL_HIDDEN,
            [0, -0.5, -0.5, -0.25, -0.25, 0, -3, 1],
        ),
    }
    if model == "extremes":
        parts["classifier"] = _network(
            rng, classify.EXTREME_CLUES, classify.EXTREME_HIDDEN, [-3, -3]
        )
        parts["sweeps"] = np.tile([0.6, 0.3, 0], 4)
    elif model == "outliers":
        parts["classifier"] = _network(rng, classify.OUTLIER_CLUES, classify.OUTLIER_HIDDEN, [1, 1])
        parts["sweeps"] = np.tile([0.6, 1, 0], 2)
    else:
        parts = {"blend": _network(rng, colour.COLOUR_CLUES, colour.COLOUR_HIDDEN, [-1, -1, -4])}
    weights = {
        name: np.vstack([base, np.zeros((_VARIATIONS, len(base)))]) for name, base in parts.items()
    }
    weights["traits"] = rng.normal(0, 0.4, (MODELS[model] + 1, _VARIATIONS))
    return {name: np.asarray(values, np.float32) for name, values in weights.items()}


def _counts(frame: Array) -> Array:
    return (frame.astype(np.int16) - 128) * LEVEL


def _weight(result: Array, truth: Array) -> float:
    """The inverse of a frame's error, so that the loss follows the mean of PSNRs."""
    return 1 / (
        float(np.mean((np.asarray(result, np.float32) - truth) ** 2)) / LEVEL**2 + _LEAST_ERROR
    )


def _example(evidence: Evidence, truth: Array, weight: float) -> Example:
    last = evidence.confidence or evidence.earlier
    assert last is not None
    canvases = evidence.seen, evidence.rough, evidence.past, last
    planes = np.stack([*(each.picture for each in canvases), truth])
    return Example(evidence.plan, planes, weight, evidence.traits, evidence.estimate.levels)


def _plane_examples(rng: Generator, clip: Array, model: str) -> Iterator[Example]:
    spoil = damage.for_outliers if model == "outliers" else damage.for_extremes
    clean, noisy = spoil(rng, damage.with_border(rng, clip))
    restorer = PlaneRestorer(clean.shape[1:], 1, fast=rng.random() < 0.4)
    for frame, truth in zip(_counts(noisy), _counts(clean), strict=True):
        restorer.observe(Canvas.of(frame), prompted=model == "outliers")
        evidence = restorer.repair()
        if evidence is not None and evidence.model == model:
            yield _example(evidence, truth, _weight(restorer.result.picture, truth))


def _colour_examples(rng: Generator, clip: Array) -> Iterator[Example]:
    restorers = [PlaneRestorer(clip.shape[1:3], 1, fast=False) for _ in range(3)]
    noisy = damage.for_colour(rng, clip[:5])
    for truth, frame in zip(_counts(clip[:5]), _counts(noisy), strict=True):
        for channel, restorer in enumerate(restorers):
            restorer.observe(Canvas.of(frame[..., channel]))
            restorer.repair()
        seen, repaired = [each.seen for each in restorers], [each.result for each in restorers]
        outliers = any(each.estimate.regime is Regime.OUTLIERS for each in restorers)
        channels = colour.Channels(seen, repaired, outliers, restorers[1].has_past())
        planes = np.stack([*(each.picture for each in seen + repaired), *np.moveaxis(truth, 2, 0)])
        traits, results = channels.traits, [each.blank() for each in repaired]
        colour.refine(channels, results)
        for restorer, result in zip(restorers, results, strict=True):
            result.mirror()
            restorer.result = result
        weight = _weight(np.stack([each.picture for each in results]), planes[6:])
        yield Example(outliers, planes, weight, traits)


def _batch(rng: Generator, pool: deque[Example]) -> tuple[Plan | bool, list[torch.Tensor]]:
    method = pool[rng.integers(len(pool))].method
    alike, rows = [example for example in pool if example.method == method], []
    for _, planes, *rest in (alike[n] for n in rng.integers(len(alike), size=_BATCH)):
        top, left = (rng.integers(size - _CROP + 1) for size in planes.shape[1:])
        rows.append((planes[:, top : top + _CROP, left : left + _CROP], *rest))
    return method, [torch.tensor(np.array(each, np.float32)) for each in zip(*rows, strict=True)]


def _loss(
    model: str, weights: fitted.Weights, method: Plan | bool, batch: list[torch.Tensor]
) -> torch.Tensor:
    stack, weight, traits, levels = batch
    planes, parts = list(stack.transpose(0, 1).contiguous()), fitted.adapted(weights, traits)
    result: torch.Tensor  # `Plain` is typed for NumPy, but gives what it is given
    if isinstance(method, Plan):
        result = _plain.mend(parts, model == "outliers", planes[:4], levels, method)[:, None]
        seen, truth = stack[:, :1], stack[:, 4:]
    else:
        result = torch.stack(_plain.blend(parts["blend"], planes[:3], planes[3:6], method), 1)
        seen, truth = stack[:, :3], stack[:, 6:]
    inner = np.s_[..., HALO:-HALO, HALO:-HALO]
    result, seen, truth = (each[inner] / LEVEL for each in (result, seen, truth))
    error = (result - truth).square().mean((1, 2, 3))
    harm = ((result - seen).abs() * (seen == truth)).mean((1, 2, 3))
    return 3 * torch.log(error * weight + _HARM * harm * weight.sqrt() + 2).mean()


def fit(model: str, cache: Path, steps: int | None, seed: int, afresh: bool, output: Path) -> None:
    rng, clips = np.random.default_rng(seed), cache / "clips.npy"
    if not clips.exists():
        seeds = track(range(_CLIPS), "Drawing clips")
        np.save(clips, np.stack([scenes.clip(np.random.default_rng(n), _FRAMES) for n in seeds]))
    if afresh:
        fitted.weights()[model] = _untrained(rng, model)
    weights = _descend(model, np.load(clips, mmap_mode="r"), steps or _STEPS, rng)
    stored = json.loads(output.read_text("utf-8"))
    stored[model] = {
        name: np.asarray(each, np.float64).round(_DIGITS).tolist() for name, each in weights.items()
    }
    text = json.dumps(stored, separators=(",", ":"), allow_nan=False)
    output.write_text(re.sub(r"(\],|\},|:\[)", "\\1\n", text) + "\n", "utf-8")


def _descend(model: str, clips: Array, steps: int, rng: Generator) -> fitted.Weights:
    weights = {
        name: torch.tensor(values, requires_grad=True)
        for name, values in fitted.weights()[model].items()
    }
    descend = optimiser(list(weights.values()), _RATE, steps)
    pool: deque[Example] = deque(maxlen=_POOL)
    for step in range(steps + 1):
        fitted.weights()[model] = {
            name: values.detach().numpy() for name, values in weights.items()
        }
        if step == steps:
            break
        for _ in range((3 if step == 0 else step % _RENEWAL_STEPS == 0) * _RENEWED_CLIPS):
            # Text is rare in the clips and hard to restore, so give it a second chance to be drawn.
            clip, other = (np.array(clips[n]) for n in rng.integers(len(clips), size=2))
            clip = other if np.mean(other[0] > _PAPER) > 0.4 else clip
            pool += (
                _colour_examples(rng, clip)
                if model == "colour"
                else _plane_examples(rng, clip, model)
            )
        descend(_loss(model, weights, *_batch(rng, pool)))
    return fitted.weights()[model]
