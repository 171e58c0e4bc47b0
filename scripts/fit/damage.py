"""Damage for fitting. It varies far more than `add_noise`, so that no one recipe is learned."""

from typing import cast

import av
import cv2
import numpy as np
from desalt.filters.picture import Array
from numpy.random import Generator

from .scenes import grey, log_uniform, planes_of, through_codec, to_bytes


def salt_pepper(
    rng: Generator, frames: Array, density: float, shape: tuple[int, ...] | None = None
) -> Array:
    """`shape` may have one channel, to hit whole pixels."""
    salt = rng.choice([0.5, 0, 1, rng.random()], p=[0.76, 0.07, 0.1, 0.07])
    dark, bright = (0, 255) if rng.random() < 0.9 else (rng.integers(20), 255 - rng.integers(24))
    draw = rng.random(shape or frames.shape, np.float32)
    return np.asarray(
        np.where(draw < density * salt, bright, np.where(draw < density, dark, frames)), np.uint8
    )


def random_values(
    rng: Generator, frames: Array, density: float, shape: tuple[int, ...] | None = None
) -> Array:
    values = rng.integers(0, 256, frames.shape, np.uint8)
    return np.where(rng.random(shape or frames.shape, np.float32) < density, values, frames)


def blobs(rng: Generator, frames: Array, density: float) -> Array:
    noisy = frames.copy()
    for frame in noisy:
        for value in rng.permutation([0, 255]):
            seeds = np.asarray(rng.random(frame.shape) < density / 18, np.uint8)
            frame[cv2.dilate(seeds, np.ones((3, 3), np.uint8)) > 0] = value
    return noisy


def spots(rng: Generator, frames: Array) -> Array:
    """Added charge, as from radiation: mostly faint, partly fixed, sometimes spread."""
    density, mean = log_uniform(rng, 0.005, 0.08), log_uniform(rng, 8, 80)

    def draw(shape: tuple[int, ...], share: float) -> Array:
        return (rng.random(shape) < share) * (4 + mean * rng.exponential(1, shape) ** 1.5)

    fixed = rng.choice([0, 0.3, 0.8])
    excess = draw(frames.shape, density * (1 - fixed)) + draw(frames.shape[1:], density * fixed)
    wide = np.stack(
        [cv2.GaussianBlur(each, (0, 0), 0.6) for each in draw(frames.shape, density / 20)]
    )
    return to_bytes(frames + (excess + 3 * wide) * rng.choice([1, -1], p=[0.9, 0.1]))


def for_extremes(rng: Generator, colour: Array) -> tuple[Array, Array]:
    """A grey clip, clean and with impulses on fixed levels."""
    clean = grey(rng, colour)
    if rng.random() < 0.15:
        return clean, blobs(rng, clean, log_uniform(rng, 0.03, 0.4))
    density = rng.choice(
        [log_uniform(rng, 0.01, 0.2), rng.uniform(0.1, 0.8), rng.uniform(0.8, 0.95)],
        p=[0.3, 0.45, 0.25],
    )
    return clean, salt_pepper(rng, clean, density)


def for_outliers(rng: Generator, colour: Array) -> tuple[Array, Array]:
    """A plane's clip, clean and with random impulses, spots, or impulses that a codec smeared."""
    clean = grey(rng, colour)
    kind = rng.choice(
        ["random", "stacked", "spots", "h264", "yuv", "jpeg"],
        p=[0.46, 0.06, 0.08, 0.25, 0.11, 0.04],
    )
    if kind == "random":
        density = (
            log_uniform(rng, 0.002, 0.1) if rng.random() < 0.35 else rng.uniform(0.03, 0.7) ** 1.4
        )
        return clean, random_values(rng, clean, density)
    if kind == "stacked":
        noisy = random_values(rng, clean, log_uniform(rng, 0.01, 0.2))
        return clean, salt_pepper(rng, noisy, log_uniform(rng, 0.02, 0.5))
    if kind == "spots":
        return clean, spots(rng, clean)
    add = salt_pepper if rng.random() < 0.85 else random_values
    density, quality = log_uniform(rng, 0.005, 0.3), int(rng.integers(14, 29))
    if kind == "h264":
        return clean, through_codec(add(rng, clean, density), quality)
    if kind == "jpeg":
        options = [cv2.IMWRITE_JPEG_QUALITY, 120 - 2 * quality]
        files = [cv2.imencode(".jpg", frame, options)[1] for frame in add(rng, clean, density)]
        return clean, np.stack([cast(Array, cv2.imdecode(f, cv2.IMREAD_GRAYSCALE)) for f in files])
    shape = colour.shape if rng.random() < 0.5 else (*colour.shape[:3], 1)
    coded = through_codec(add(rng, colour, density, shape), quality, planar=True)
    truth = planes_of(
        [av.VideoFrame.from_ndarray(f, format="rgb24").reformat(format="yuv420p") for f in colour]
    )
    plane = rng.choice(3, p=[0.6, 0.2, 0.2])
    return truth[plane], coded[plane]


def with_border(rng: Generator, frames: Array) -> Array:
    """Now and then, a true black or white line or bar, which must not be taken for noise."""
    frames = frames.copy()
    for _ in range(rng.choice([0, 3], p=[0.75, 0.25])):
        view = frames.swapaxes(1, 2) if rng.random() < 0.5 else frames
        start = rng.integers(view.shape[1])
        view[:, start : start + rng.choice([1, 1, 2, 3, 12])] = rng.choice([0, 0, 255])
    return frames


def for_colour(rng: Generator, colour: Array) -> Array:
    """An RGB clip with impulses in single channels or on whole pixels."""
    shape = colour.shape if rng.random() < 0.65 else (*colour.shape[:3], 1)
    if rng.random() < 0.55:
        return salt_pepper(rng, colour, rng.uniform(0.15, 0.97) ** 2, shape)
    if rng.random() < 0.2:
        return through_codec(
            salt_pepper(rng, colour, log_uniform(rng, 0.005, 0.2), shape), int(rng.integers(14, 27))
        )
    return random_values(rng, colour, log_uniform(rng, 0.005, 0.5), shape)
