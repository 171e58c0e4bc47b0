"""Suspects for the small network that classifies fixed defects."""

from collections.abc import Iterator

import numpy as np
from desalt.filters.auto.analysis.mean import RunningMean
from desalt.filters.auto.canvas import LEVEL, Canvas, CanvasScale
from desalt.filters.auto.repair.fixed import LEAST_FRAMES, describe, peaks
from desalt.filters.picture import Array
from numpy.random import Generator

from ..scenes import log_uniform
from . import faults
from .files import FileFormat
from .footage import Footage, at_night, with_grain

_SHAPE, _BYTES = (128, 160), CanvasScale(128, 1)
_JUDGED, _KEPT = 600, 120
# In levels: a sample this far off is a defect, and none if it is within the second.
_CLEARLY, _HARDLY = 14, 7


def examples(rng: Generator, footage: Footage) -> Iterator[Array]:
    """Suspects from one new clip: their clues, the right change, and whether each is a defect."""
    count, sound = int(rng.integers(LEAST_FRAMES, 20)), rng.random() < 0.4
    truth = footage.clip(rng, count, _SHAPE, tricky=0.6 if sound else 0.15)
    if rng.random() < 0.06:
        truth = at_night(rng, truth)
    elif rng.random() < 0.25:
        truth = with_grain(rng, truth, log_uniform(rng, 1, 12))
    if rng.random() < 0.25:
        truth = 128 + (truth - 128) * np.float32(rng.uniform(0.3, 0.8))
    spoilt = truth = truth.clip(0, 255)
    if not sound:
        truth, spoilt = _with_defects(rng, truth)
    form = FileFormat.draw(rng, lossy=0.25)
    versions = form.pictures(truth), form.pictures(spoilt), form.pictures(spoilt, True)
    for number in range(len(versions[0][0].planes)):
        right, before_codec, given = (
            np.stack([Canvas.drawn(each.planes[number], _BYTES).picture.copy() for each in frames])
            for frames in versions
        )
        yield from _suspects(rng, right / LEVEL, before_codec / LEVEL, given)


def _with_defects(rng: Generator, truth: Array) -> tuple[Array, Array]:
    charge = faults.hot_sites(rng, truth)
    if rng.random() < 0.25:  # smeared ones count as none, as the repair network needs them whole
        shot = faults.CameraModel(rng, in_a_photograph=True).shoot(truth, charge)
        return shot, shot
    for _ in range(rng.integers(8)):  # clusters, and the edges, need more than their share
        y, x = (rng.choice([0, size - 2, *rng.integers(size, size=2)]) for size in _SHAPE)
        rows, columns = rng.integers(1, 4, 2)
        charge[:, y : y + rows, x : x + columns] = rng.choice([-1, 1]) * rng.uniform(50, 300)
    channels = rng.integers(3, size=(*_SHAPE, 1)) == np.arange(3) if rng.random() < 0.2 else 1
    charge = charge[..., np.newaxis] * channels
    if rng.random() < 0.3:  # stuck at one value, whatever the light
        return truth, np.where(charge, (128 + charge).clip(0, 255), truth)
    return truth, (truth + charge).clip(0, 255)


def _suspects(rng: Generator, truth: Array, spoilt: Array, given: Array) -> Iterator[Array]:
    running = RunningMean()
    for number, frame in enumerate(given):
        running.add((now := Canvas.of(frame),))
        (mean,), frames = running.planes, running.frames
        if frames >= LEAST_FRAMES and (number == len(given) - 1 or rng.random() < 0.2):
            places = peaks(mean, 0, mean.height, _JUDGED)
            at = tuple(places.T)
            damage = np.abs(spoilt[number] - truth[number])[at]
            clear = np.flatnonzero((damage > _CLEARLY) | (damage < _HARDLY))
            kept = rng.permutation(clear)[:_KEPT]
            if len(kept):
                answers = (truth[number] - frame / LEVEL)[at][kept], damage[kept] > _CLEARLY
                rows = np.column_stack([describe(now, mean, places[kept], frames), *answers])
                yield rows.astype(np.float16)
