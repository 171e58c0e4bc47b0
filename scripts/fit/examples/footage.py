"""Undamaged clips to fit to: cut from real video, or drawn, and then given many looks."""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
from desalt.filters.picture import Array
from numpy.random import Generator

from .. import scenes
from ..scenes import log_uniform
from . import cartoons, lookalikes
from .material import Material

_SOURCES = {"shrunk": 0.58, "native": 0.1, "small": 0.1, "photos": 0.22}
_ADDED = {
    lookalikes.glitter: 0.3,
    lookalikes.particles: 0.15,
    lookalikes.tracers: 0.15,
    lookalikes.caption: 0.3,
    lookalikes.bars: 0.3,
}


def each(function: Callable[[Array], Array], frames: Array) -> Array:
    return np.stack([function(frame) for frame in frames])


def blurred(frames: Array, across: float, down: float | None = None) -> Array:
    frames = np.asarray(frames, np.float32)
    return each(lambda f: cv2.GaussianBlur(f, (0, 0), across, sigmaY=down or across), frames)


def sharpened(rng: Generator, frames: Array) -> Array:
    return frames + rng.uniform(0.2, 1.2) * (frames - blurred(frames, rng.uniform(0.7, 1.4)))


@dataclass(frozen=True)
class Footage:
    material: Material
    textured: float = 0
    """The chance of a fine texture that looks like noise."""
    surprising: float = 0
    """The chance of a place that passes for dirt."""
    lookalike: Callable[[Generator, Array], None] | None = None
    """It is added to every filmed clip."""

    def clip(
        self, rng: Generator, count: int, shape: tuple[int, int], tricky: float, source: str = ""
    ) -> Array:
        """RGB frames as floats. `tricky` is the chance of each kind of misleading detail.

        `source` names one of the material's kinds of run.
        """
        if rng.random() < 0.06:
            return lookalikes.page(rng, count, shape)
        if rng.random() < 0.02 + 0.3 * tricky:
            return cartoons.cartoon(rng, count, shape)
        if rng.random() < 0.02 + 0.06 * tricky:
            drawn = scenes.shot(rng, count, drawn=rng.random() < 0.8)
            frames = np.pad(drawn, [(0, 0), (0, shape[0]), (0, shape[1]), (0, 0)], "reflect")
            return np.asarray(frames[:, : shape[0], : shape[1]], np.float32).clip(0, 255)
        source = source or str(rng.choice(list(_SOURCES), p=list(_SOURCES.values())))
        frames = self._filmed(rng, count, shape, tricky, source)
        if rng.random() < 0.05:
            cut = int(rng.integers(1, count))
            frames[cut:] = self._filmed(rng, count - cut, shape, tricky, source)
        if rng.random() < (0.5 if source == "photos" else 0.2):
            lookalikes.passer_by(rng, frames, self._filmed(rng, count, shape, 0, "shrunk"))
        frames = _graded(rng, frames)
        for add, chance in _ADDED.items():
            if rng.random() < chance * tricky:
                add(rng, frames)
        if self.lookalike:
            self.lookalike(rng, frames)
        return frames.clip(0, 255)

    def _filmed(
        self, rng: Generator, count: int, shape: tuple[int, int], tricky: float, source: str
    ) -> Array:
        views = [self._view(rng, shape, source) for _ in range(rng.integers(1, 5))]
        run, zoom, centre, _ = max(views, key=lambda view: view[3])
        step = min(rng.choice([0, 1, 2, 3], p=[0.06, 0.62, 0.24, 0.08]), (len(run) - 1) // count)
        first = rng.integers(len(run) - step * (count - 1))
        if source in self.material.surprises and rng.random() < self.surprising:
            (run, time, centre), step = self._surprise(rng, source), 1 + (step > 1)
            step = min(step, (len(run) - 1) // count)
            first = np.clip(time - step * (count // 2), 0, len(run) - 1 - step * (count - 1))
            half = np.minimum(np.array(shape) / zoom, run.shape[1:3]) / 2
            centre = (centre + rng.normal(0, half / 3)).clip(half, run.shape[1:3] - half)
        times = (first + step * np.arange(count))[:: rng.choice([1, -1])]
        speed = log_uniform(rng, 0.2, 7) * (
            rng.random() < 0.4 or (step == 0 and rng.random() < 0.6)
        )
        path = np.cumsum(rng.normal(0, speed, 2) + rng.normal(0, speed / 4, (count, 2)), 0)
        path += rng.normal(0, rng.choice([0, 0, 0, 0.4, 1.2]), (count, 2))  # a film's weave
        path -= path.mean(0)
        reach = np.asarray(np.abs(path).max(0), np.int32) + 3
        size = np.array(shape) + 2 * reach
        rows, columns = (
            _folded(np.arange(int(n / zoom)) + int(middle - n / zoom / 2), limit)
            for n, middle, limit in zip(size, centre, run.shape[1:3], strict=True)
        )
        fixtures = lookalikes.fixtures(rng, size) if rng.random() < tricky else None
        texture = lookalikes.texture(rng, size) if rng.random() < self.textured else 0
        method = rng.choice([cv2.INTER_AREA, cv2.INTER_LINEAR, cv2.INTER_CUBIC])
        if rng.random() < 0.1:  # aliased, as one colour of a mosaic is
            method = cv2.INTER_NEAREST
        frames = []
        for time, offset in zip(times, path + reach, strict=True):
            part = run[time, rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
            part = part.take(rows - rows.min(), 0).take(columns - columns.min(), 1)
            view = cv2.resize(part, size[::-1], interpolation=method)
            view = np.asarray(view, np.float32) + texture
            if fixtures is not None:
                view += fixtures[0] * (fixtures[1] - view)
            move = np.array([[1, 0, -offset[1]], [0, 1, -offset[0]]], np.float32)
            frames.append(cv2.warpAffine(view, move, shape[::-1], flags=cv2.INTER_CUBIC))
        return np.stack(frames)[:, :, :: rng.choice([1, -1])].copy()

    def _surprise(self, rng: Generator, source: str) -> tuple[Array, int, Array]:
        """A run, a frame and a place. A run that is full of surprises must not have all turns."""
        found = self.material.surprises[source]
        totals = np.sqrt([each[:, 3].sum() for each in found])
        rows = found[number := rng.choice(len(found), p=totals / totals.sum())]
        row = rows[rng.choice(len(rows), p=rows[:, 3] / rows[:, 3].sum())]
        return self.material.runs[source][number], int(row[0]), row[1:3]

    def _view(
        self, rng: Generator, shape: tuple[int, int], source: str
    ) -> tuple[Array, float, Array, float]:
        """A place in a run, and how much detail and motion it has."""
        runs = self.material.runs[source]
        run = runs[rng.integers(len(runs))]
        zoom = 1 if rng.random() < 0.4 else rng.uniform(0.8 if source == "small" else 0.5, 1.1)
        half = np.minimum(np.array(shape) / zoom, run.shape[1:3]) / 2
        centre = rng.uniform(half, run.shape[1:3] - half + 1e-6)
        (top, left), (bottom, right) = (
            np.asarray(centre - half, np.int32),
            np.asarray(centre + half, np.int32),
        )
        glance = np.asarray(
            run[[0, min(4, len(run) - 1)], top:bottom:4, left:right:4, 1], np.float32
        )
        return run, zoom, centre, sum(np.abs(np.diff(glance, axis=n)).mean() for n in range(3))


def _folded(places: Array, size: int) -> Array:
    return np.abs((places + size - 1) % (2 * size - 2) - size + 1)


def _graded(rng: Generator, frames: Array) -> Array:
    if rng.random() < 0.3:
        frames = frames[..., rng.permutation(3)]
    grey = frames.mean(-1, keepdims=True)
    frames = grey + np.float32(rng.choice([0, 1, 1, 1, 1, 1.4, 2])) * (frames - grey)
    if rng.random() < 0.15:  # glints: the small highlights, burnt out
        frames = frames + rng.uniform(1, 5) * np.maximum(frames - blurred(frames, 1.5) - 12, 0)
    if rng.random() < 0.3:
        frames = sharpened(rng, frames)
    gain = rng.choice([log_uniform(rng, 0.25, 1), rng.uniform(0.9, 1.5)], p=[0.2, 0.8])
    return np.ascontiguousarray((frames - rng.uniform(-10, 30)) * gain, np.float32)


def with_grain(rng: Generator, frames: Array, sigma: float) -> Array:
    """Grain of any size and colour, and the flicker that film has too."""
    field = rng.standard_normal((*frames.shape[:3], rng.choice([1, 1, 3])), np.float32)
    if rng.random() < 0.7:
        field = blurred(field, rng.uniform(0.4, 1.1), rng.uniform(0.3, 0.9)).reshape(field.shape)
    flicker = 1 + rng.normal(0, rng.choice([0, 0.01, 0.035]), (len(frames), 1, 1, 1))
    if rng.random() < 0.3:  # uneven, as on an early print
        patches = np.asarray(
            rng.normal(0, rng.uniform(0.005, 0.03), (len(frames), 2, 3)), np.float32
        )
        flicker = flicker + each(lambda f: cv2.resize(f, frames.shape[2:0:-1]), patches)[..., None]
    return frames * np.asarray(flicker, np.float32) + field * np.float32(sigma / field.std())


def at_night(rng: Generator, frames: Array) -> Array:
    """A dim picture with soft stars in it, and a little grain."""
    sky = np.asarray(rng.random(frames.shape[1:3]) < log_uniform(rng, 3e-4, 5e-3), np.float32)
    size = rng.uniform(0.9, 1.6)
    stars = sky * rng.exponential(30, sky.shape) * 2 * np.pi * size**2
    sky = blurred(stars[None], size)[..., None]
    dim = frames * np.float32(log_uniform(rng, 0.01, 0.2)) + np.float32(rng.uniform(20, 60))
    return with_grain(rng, dim + sky, rng.uniform(0.7, 3))


def measurements(rng: Generator, frames: Array) -> Array:
    """Grey counts from an instrument: a sky, a spectrum, or any scene in linear light."""
    count, height, width = frames.shape[:3]
    kind, ground = rng.choice(3, p=[0.55, 0.2, 0.25]), log_uniform(rng, 20, 6000)
    if kind == 0:
        sky, sigma = np.zeros((height + 32, width + 32), np.float32), log_uniform(rng, 0.65, 1.7)
        for spread, most in (1, 200), (2.2, 12):  # stars, and galaxies
            layer, stars = np.zeros_like(sky), int(log_uniform(rng, 3, most))
            heights = ground**0.5 * log_uniform(rng, 3, 120) / rng.uniform(0.005, 1, stars) ** 1.1
            layer[tuple(rng.integers(sky.shape, size=(stars, 2)).T)] = (
                heights * 6 * sigma**2 * spread
            )
            sky += cv2.GaussianBlur(
                layer, (0, 0), sigma * spread, sigmaY=sigma * rng.uniform(1, 1.3)
            )
        drift = rng.normal(0, rng.choice([0, 0.6]), 2).clip(-1, 1)
        jumps = rng.uniform(-4, 4, (count, 2)) * rng.choice([0, 1])
        moves = (np.c_[np.eye(2), n * drift + jumps[n] - 16] for n in range(count))
        size = width, height
        light = np.stack([cv2.warpAffine(sky, m, size, flags=cv2.INTER_CUBIC) for m in moves])
        light = ground + light.clip(0)
    elif kind == 1:
        size = max(height, width)
        lines = [
            (rng.random(size) < share) * rng.exponential(1, size) ** 2 for share in (0.1, 0.01)
        ]
        sheet = 1 + log_uniform(rng, 1, 20) * (lines[0] + 2 * lines[1][:, None])
        sheet = cv2.GaussianBlur(np.asarray(sheet, np.float32), (0, 0), rng.uniform(0.8, 2))
        sheet = (sheet.T if rng.random() < 0.5 else sheet)[:height, :width]
        light = np.repeat(min(ground, 300) * sheet[None], count, 0)
    else:
        scene = (blurred(frames[..., 1], log_uniform(rng, 0.2, 1.5)) / 255) ** rng.uniform(1, 2.5)
        light = ground * (rng.choice([0.05, 1]) + log_uniform(rng, 1, 30) * scene)
    noise = rng.standard_normal(light.shape, np.float32) * np.sqrt(light + 4)
    if rng.random() < 0.25:
        noise += np.median(light) ** 0.5 * _readout(rng, height, width)
    return np.asarray(light + rng.uniform(0.4, 1.5) * noise, np.float32).clip(0, 65535)


def _readout(rng: Generator, height: int, width: int) -> Array:
    """A sensor's pattern, in sigmas of its noise: of two fields, and of each row and column."""
    fields, rows, columns = rng.uniform(0, (6, 1.5, 1.5)) * (rng.random(3) < 0.6)
    down = fields * ((np.arange(height) + rng.integers(2)) % 2) + rng.normal(0, rows, height)
    return np.add.outer(down, rng.normal(0, columns, width))
