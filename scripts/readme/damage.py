"""Simulated damage. It shares no code with the damage that `auto` is fitted to.

Each kind takes a clean RGB clip, and gives what a perfect restorer would return and what it gets.
"""

import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

import cv2
import numpy as np
from numpy.random import Generator

from .footage import Frames, as_frames, through_h264

Pair = tuple[np.ndarray, np.ndarray]
LUMA = np.array([0.299, 0.587, 0.114], np.float32)


def salt_pepper(clip: np.ndarray, rng: Generator, density: float) -> Pair:
    """In grey, as papers have it."""
    grey = clip @ LUMA
    hit = rng.random(grey.shape) < density
    return grey, np.where(hit, rng.choice([0, 255], grey.shape), grey)


def random_values(clip: np.ndarray, rng: Generator, density: float) -> Pair:
    grey = clip @ LUMA
    hit = rng.random(grey.shape) < density
    return grey, np.where(hit, rng.integers(0, 256, grey.shape), grey)


def resized_impulses(clip: np.ndarray, rng: Generator) -> Pair:
    """4% salt and pepper in a smaller picture, which is then enlarged by a third."""
    height, width = clip.shape[1:3]
    small = _resized(clip, width * 3 // 4, height * 3 // 4, cv2.INTER_AREA)
    shape = (*small.shape[:3], 1)
    noisy = np.where(
        rng.random(shape) < 0.04, np.asarray(rng.choice([0, 255], shape), np.float32), small
    )
    truth, damaged = (_resized(each, width, height, cv2.INTER_CUBIC) for each in (small, noisy))
    return truth, damaged


def hot_pixels(clip: np.ndarray, rng: Generator) -> Pair:
    """One photosite in 500 reads too high, and demosaicing spreads it into a coloured spot."""
    height, width = clip.shape[1:3]
    rows, columns = np.indices((height, width))
    mosaic = _blurred(clip, 0.7, 0.7)[:, rows, columns, rows % 2 + columns % 2]
    excess = np.where(
        rng.random((height, width)) < 1 / 500, rng.uniform(70, 250, (height, width)), 0
    )

    def developed(raw: np.ndarray) -> np.ndarray:
        frames = raw.clip(0, 255).astype(np.uint8)
        return np.stack([cv2.cvtColor(frame, cv2.COLOR_BayerRGGB2RGB) for frame in frames])

    return developed(mosaic), developed(mosaic + excess)


def tape_dropouts(clip: np.ndarray, rng: Generator) -> Pair:
    """Lines that start white or black and fade to the right, in a soft picture with hiss."""
    height, width = clip.shape[1:3]
    tape = _blurred(clip, 1.1, 0.4) + _grain(clip, rng, 3, 1.2, 0.3)
    damaged = tape.copy()
    for frame in damaged:
        for _ in range(height * width // 4000):
            row, start = rng.integers(height), rng.integers(width)
            line = frame[row : row + rng.integers(1, 3), start:]
            along = np.arange(line.shape[1])[:, None]
            opacity = np.minimum((along + 1) / 2, 1) * np.exp(-((along / rng.uniform(6, 70)) ** 2))
            line += opacity * (rng.choice([245, 10], p=[0.8, 0.2]) - line)
    return tape, damaged


def film_dirt(clip: np.ndarray, rng: Generator, scratches: int = 0) -> Pair:
    """Specks and hairs that last one frame, over grain and flicker; and lines that last."""
    count, height, width = clip.shape[:3]
    flicker = rng.normal(1, 0.02, (count, 1, 1, 1))
    film = _blurred(clip, 0.5, 0.5) * flicker + _grain(clip, rng, 4, 0.6, 0.6)
    damaged = film.copy()
    for frame in damaged:
        for shade in 15, 235:
            frame += _dirt(height, width, rng)[..., None] * (shade - frame)
    for _ in range(scratches):
        places = rng.uniform(0, width) + np.cumsum(rng.normal(0, 0.7, (count, 1, 1, 1)), axis=0)
        distance = (np.arange(width)[:, None] - places) / rng.uniform(0.9, 1.6)
        damaged += (
            rng.uniform(0.35, 0.6) * np.exp(-(distance**2)) * (rng.choice([15, 235]) - damaged)
        )
    return film, damaged


def sensor_noise(clip: np.ndarray, rng: Generator) -> Pair:
    """Noise in every sample, which grows with its brightness."""
    return clip, clip + rng.standard_normal(clip.shape) * np.sqrt(60 + clip)


def _dirt(height: int, width: int, rng: Generator) -> np.ndarray:
    """How opaque one frame's dirt is."""
    layer = np.zeros((height, width), np.uint8)
    for _ in range(height * width // 9000):
        centre, opacity = rng.uniform(0, (width, height)), int(rng.uniform(130, 255))
        if rng.random() < 0.15:
            heading = rng.uniform(0, 2 * np.pi) + np.cumsum(rng.normal(0, 0.4, 12))
            hair = centre + 3 * np.cumsum(np.c_[np.cos(heading), np.sin(heading)], axis=0)
            cv2.polylines(layer, [np.asarray(hair, np.int32)], False, opacity, 1, cv2.LINE_AA)
        else:
            speck = np.asarray(centre + rng.normal(0, rng.lognormal(0.5, 0.5), (7, 2)), np.int32)
            cv2.fillConvexPoly(layer, cv2.convexHull(speck), opacity, cv2.LINE_AA)
    return cv2.GaussianBlur(np.asarray(layer / 255, np.float32), (0, 0), 0.6)


def _grain(
    clip: np.ndarray, rng: Generator, sigma: float, across: float, down: float
) -> np.ndarray:
    noise = _blurred(rng.standard_normal(clip.shape[:3], np.float32), across, down)
    scaled: np.ndarray = sigma / noise.std() * noise
    return scaled[..., None]


def _blurred(clip: np.ndarray, across: float, down: float) -> np.ndarray:
    return np.stack([cv2.GaussianBlur(frame, (0, 0), across, sigmaY=down) for frame in clip])


def _resized(clip: np.ndarray, width: int, height: int, method: int) -> np.ndarray:
    return np.stack([cv2.resize(frame, (width, height), interpolation=method) for frame in clip])


@dataclass(frozen=True)
class Trial:
    """A kind of damage, and how the manual says to clean it."""

    title: str
    damage: Callable[[np.ndarray, Generator], Pair]
    compressed: bool = False
    filter: str = "auto"
    params: Mapping[str, float] = field(default_factory=dict)

    def frames(self, clip: np.ndarray) -> tuple[Frames, Frames]:
        """The truth and the damaged frames, the same on every run."""
        rng = np.random.default_rng(zlib.crc32(self.title.encode()))
        truth, damaged = map(as_frames, self.damage(clip, rng))
        return truth, through_h264(damaged) if self.compressed else damaged


CASES = {
    "light": Trial("Salt and pepper, 10%", partial(salt_pepper, density=0.1)),
    "heavy": Trial("Salt and pepper, 90%", partial(salt_pepper, density=0.9)),
    "random": Trial("Random values, 20%", partial(random_values, density=0.2)),
    "resized": Trial("Impulses, resized, H.264", resized_impulses, compressed=True),
    "hot": Trial("Hot pixels, H.264", hot_pixels, compressed=True),
    "tape": Trial("Tape dropouts", tape_dropouts),
    "dirt": Trial("Film dirt", film_dirt, filter="dust"),
    "scratches": Trial("Film dirt and scratches", partial(film_dirt, scratches=4), filter="dust"),
    "grain": Trial("Sensor noise", sensor_noise, params={"degrain": 1}),
}
