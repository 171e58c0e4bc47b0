"""Dirt that lasts one frame, of any size and amount: real outlines, real spots, and drawn ones."""

from collections.abc import Callable

import cv2
import numpy as np
from desalt.filters.picture import Array
from numpy.random import Generator

from ..scenes import log_uniform
from .material import Material

_FINER = 3


def dirt(rng: Generator, frames: Array, material: Material, smallest: float = 1.5) -> Array:
    """`smallest` is a speck's width in samples. Hairs are left out where that is over 3."""
    frames = frames.copy()
    count, largest = log_uniform(rng, 0.4, 32), max(log_uniform(rng, 3.5, 60), 2 * smallest)
    count *= min(20 / largest, 1)
    faintest = rng.choice([0.1, 0.12, 0.2, 0.35, 0.35, 0.8, 1])
    densest = rng.choice([min(faintest + 0.2, 1), 1, 1])
    softness, dark = log_uniform(rng, 0.25, 1.3), rng.choice([0.5, 0.7, 0, 1])
    hairs, lifted = rng.choice([0, 0.2, 0.2, 0.7]) * (smallest < 3), rng.choice([0, 0.3, 0.7, 0.9])
    adds, tint = rng.random() < 0.35, rng.choice([0, 0, 0, 25])
    for frame in frames:
        for _ in range(rng.poisson(count)):
            size, sign = log_uniform(rng, smallest, largest), 1 - 2 * (rng.random() < dark)
            if rng.random() < lifted and smallest < 3:
                cover, level = _lifted(rng, material), sign * log_uniform(rng, 0.6, 2.5)
                _lay(rng, frame, cover, lambda part, level=level: level)
                continue
            cover = _hair(rng, material) if rng.random() < hairs else _speck(rng, material, size)
            blur = softness if rng.random() < 0.75 else max(softness, size * rng.uniform(0.04, 0.2))
            cover = _softened(rng, cover, blur) * np.float32(rng.uniform(faintest, densest))
            colour = np.asarray(
                128 + sign * rng.uniform(100, 127) + rng.normal(0, tint, 3), np.float32
            )
            _lay(rng, frame, cover, lambda part, c=colour: c - (128 if adds else part))
    return frames.clip(0, 255)


def blotches(rng: Generator, frames: Array, material: Material) -> Array:
    """Among other dirt, a few that fill much of the picture."""
    frames = dirt(rng, frames, material)
    for frame in frames[int(rng.integers(3)) :: int(rng.integers(3, 6))]:
        size, colour = log_uniform(rng, 50, 150), np.float32(rng.choice([10, 245]))
        cover = _softened(rng, _speck(rng, material, size), size * log_uniform(rng, 0.01, 0.1))
        _lay(rng, frame, cover * np.float32(rng.uniform(0.3, 1)), lambda part, c=colour: c - part)
    return frames


def _lay(rng: Generator, frame: Array, cover: Array, change: Callable[..., Array | float]) -> None:
    """At any place, also across the edge. `change` gives what a full cover does to a part."""
    top, left = rng.integers(
        np.negative(cover.shape) // 2, frame.shape[:2] - np.array(cover.shape) // 2
    )
    cover = cover[max(-top, 0) :, max(-left, 0) :]
    part = frame[max(top, 0) :, max(left, 0) :][: cover.shape[0], : cover.shape[1]]
    part += cover[: part.shape[0], : part.shape[1], None] * change(part)


def _pick(rng: Generator, things: list[Array]) -> Array:
    return things[rng.integers(len(things))]


def _lifted(rng: Generator, material: Material) -> Array:
    spot = np.rot90(_pick(rng, material.spots), int(rng.integers(4)))
    zoom = rng.choice([1, log_uniform(rng, 0.7, 2.5)])
    return cv2.resize(spot * np.sign(spot.sum()), None, None, zoom, zoom, cv2.INTER_CUBIC)


def _speck(rng: Generator, material: Material, size: float) -> Array:
    if rng.random() < 0.6:
        outline = _pick(rng, material.outlines["dirt" if size > 5 else "dust"])
    else:
        turns = np.sort(rng.uniform(0, 0.6, 10) + np.arange(10) * np.pi / 5)
        radii = rng.uniform(rng.uniform(0.3, 1), 1, (10, 1))
        outline = np.c_[np.cos(turns), np.sin(turns)] * radii * (1, rng.uniform(0.4, 1))
    return _drawn(_turned(rng, outline * size / max(np.ptp(outline, axis=0).max(), 1e-3)), 0)


def _hair(rng: Generator, material: Material) -> Array:
    """A real hair, a drawn one, or the straight mark of something dragged."""
    kind = rng.choice(3)
    if kind == 0:
        outline = _pick(rng, material.outlines[str(rng.choice(["short hair", "long hair"]))])
        return _drawn(_turned(rng, outline * log_uniform(rng, 0.2, 1)), 0)
    steps = int(log_uniform(rng, 3, 80))
    lie = rng.choice([0, np.pi / 2, rng.uniform(0, 7)]) if kind == 2 else rng.uniform(0, 7)
    turns = lie + np.cumsum(
        rng.normal(0, log_uniform(rng, 0.06, 0.5) if kind == 1 else 0.01, steps)
    )
    return _drawn(1.8 * np.cumsum([np.cos(turns), np.sin(turns)], 1).T, int(rng.integers(2, 6)))


def _turned(rng: Generator, points: Array) -> Array:
    return points @ cv2.getRotationMatrix2D((0, 0), rng.uniform(0, 360), 1)[:, :2]


def _drawn(points: Array, pen: int) -> Array:
    """Filled, or with a pen as a line."""
    points = points - points.min(0) + 2
    size = np.asarray(points.max(0), np.int32) + 3
    sheet, lines = (
        np.zeros(_FINER * size[::-1], np.float32),
        [np.asarray(_FINER * points, np.int32)],
    )
    cv2.polylines(sheet, lines, False, 1, pen) if pen else cv2.fillPoly(sheet, lines, 1)
    return cv2.resize(sheet, size.tolist(), interpolation=cv2.INTER_AREA)


def _softened(rng: Generator, cover: Array, blur: float) -> Array:
    if rng.random() < 0.45:  # mottled
        grid = np.asarray(
            rng.uniform(0.3, 1.3, np.array(cover.shape) // rng.integers(1, 9) + 2), np.float32
        )
        cover = np.minimum(cover * cv2.resize(grid, cover.shape[::-1]), 1)
    return cv2.GaussianBlur(
        np.pad(cover, int(2.5 * blur)), (0, 0), blur, borderType=cv2.BORDER_CONSTANT
    )
