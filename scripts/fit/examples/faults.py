"""Damage as sensors, links, tapes and films leave it. Frames are floats, (count, rows, columns, 3).

Every size, rate and strength is drawn from a wide range, so that no one recipe is learned.
"""

import cv2
import numpy as np
from desalt.filters.picture import Array
from numpy.random import Generator

from ..scenes import log_uniform, to_bytes
from .footage import blurred, each


def _covered(frames: Array, cover: Array, colour: Array | float) -> Array:
    return frames + np.asarray(cover.clip(0, 1), np.float32)[..., None] * (
        np.asarray(colour, np.float32) - frames
    )


def _count(rng: Generator, frames: Array, least: float, most: float) -> float:
    """How many to expect in a frame, at one in between so many samples."""
    return frames.shape[1] * frames.shape[2] / log_uniform(rng, least, most)


def impulses(rng: Generator, frames: Array) -> Array:
    """Salt and pepper or random values: everywhere, in a band or a corner, or in some frames."""
    count, height, width = frames.shape[:3]
    part = rng.choice(4, p=[0.74, 0.14, 0.05, 0.07])
    density = log_uniform(rng, 0.05, 0.6) if part == 1 else log_uniform(rng, 0.002, 0.3)
    if part == 0 and rng.random() < 0.5:
        density = rng.uniform(0.015, 0.08)
    draw = rng.random((count, height, width, rng.choice([1, 3])), np.float32)
    values = np.float32(255) * (draw < density * rng.choice([0.5, 0, 1], p=[0.85, 0.05, 0.1]))
    if rng.random() < 0.15:
        values = rng.random(frames.shape, np.float32) * 255
    inside = np.full((count, height, width, 1), part == 0)
    corner = rng.integers(20, (height, width))
    for frame in inside:
        if part == 1:
            top = rng.integers(height)
            frame[top : top + rng.integers(4, 60)] = True
        elif part == 2:
            frame[: corner[0], : corner[1]] = True
        elif part == 3:
            frame[:] = rng.random() < 0.4
    return np.where((draw < density) & inside, values, frames)


def hot_sites(rng: Generator, frames: Array, strength: float = 1) -> Array:
    """Charge to add to a sensor's frames: fixed sites and clusters, some dead, some flickering."""
    excess = np.zeros(frames.shape[1:3], np.float32)
    count = _count(rng, frames, *((300, 1200) if rng.random() < 0.5 else (35, 12000)))
    count = count if rng.random() < 0.65 else rng.uniform(0, 5)
    faintest, clusters = rng.uniform(20, 70), rng.choice([0, 0.3, 1] if count < 6 else [0, 0.3])
    dead = rng.choice([0, 0.3, 1], p=[0.7, 0.2, 0.1])
    for y, x in rng.integers(excess.shape, size=(int(count) + 1, 2)):
        rows, columns = rng.choice([1, 2, 2, 3], 2) if rng.random() < clusters else (1, 1)
        charge = rng.uniform(faintest, 270) * (-1 if rng.random() < dead else 1) * strength
        excess[y : y + rows, x : x + columns] = charge
    lit = rng.random(frames.shape[:3], np.float32) > rng.choice([0, 0.3], p=[0.85, 0.15])
    return excess * lit


def warm_sites(rng: Generator, frames: Array) -> Array:
    """The same for an uncooled sensor: many sites, most of them only a little above the noise."""
    shape, sigma = frames.shape[1:3], np.median(frames) ** 0.5
    sites = rng.random(shape) < log_uniform(rng, 0.01, 0.15)
    return np.asarray(sites * sigma * (3 + rng.exponential(log_uniform(rng, 3, 20), shape)))


def hits(rng: Generator, frames: Array, strength: float = 1, tracks: float = 3) -> Array:
    """Charge to add to a sensor's frames: new points and tracks in each."""
    excess = np.zeros(frames.shape[:3], np.float32)
    count = _count(rng, frames, *((40, 6000) if tracks > 3 else (150, 2500)))
    length = log_uniform(rng, 0.5 if rng.random() < 0.6 else tracks / 5, tracks)
    count /= max(length / 2, 1) ** 1.5
    for frame in excess:
        number = rng.poisson(count + 0.5)
        starts = rng.integers(frame.shape[::-1], size=(number, 2))
        ends = starts + np.asarray(np.rint(rng.normal(0, length, (number, 2))), np.int32)
        charges = strength * rng.uniform(25, 270, number)
        for start, end, charge in zip(starts.tolist(), ends.tolist(), charges, strict=True):
            cv2.line(frame, start, end, charge, lineType=4 if charge % 1 < 0.3 else 8)
    if tracks > 3 and rng.random() < 0.6:  # charge leaks into the next samples
        leak = rng.uniform(0, 1, (2, 2)) ** rng.uniform(0.5, 2) * rng.uniform(0.2, 1)
        leak[0, 0] += 1
        excess = each(lambda frame: cv2.filter2D(frame, -1, leak[:: rng.choice([1, -1])]), excess)
    if rng.random() < 0.4:
        excess *= rng.uniform(0.3, 1.3, excess.shape).astype(np.float32)
    return 1.5 * blurred(excess, rng.uniform(0.3, 0.55)) if rng.random() < 0.3 else excess


class CameraModel:
    """One camera's way from light to a picture. Damage comes in between, on the sensor."""

    def __init__(self, rng: Generator, noisy: bool = True, in_a_photograph: bool = False) -> None:
        self._kind = rng.choice(["mosaic", "mono", "three chips"], p=[0.5, 0.35, 0.15])
        self._kind = "mosaic" if in_a_photograph else self._kind
        self._lens = rng.uniform(0.3, 0.9) if self._kind == "mosaic" else rng.uniform(0.1, 0.5)
        self._method = rng.choice([cv2.COLOR_BayerBG2RGB, cv2.COLOR_BayerBG2RGB_EA], p=[0.4, 0.6])
        self._sharpening = rng.uniform(0, 1) * (rng.random() < 0.7) * (self._kind == "mosaic")
        self._radius = rng.uniform(0.7, 1.4)
        self._smooths_colour = rng.random() < (0.7 if in_a_photograph else 0.25)
        self._noise = (noisy and not in_a_photograph) * rng.choice(
            [0, 0, 1.5, log_uniform(rng, 2, 12)]
        )
        self._seed = rng.integers(1 << 30)
        self._phase = rng.integers(2, size=2)

    def shoot(self, light: Array, charge: Array | float = 0) -> Array:
        rng, light = np.random.default_rng(self._seed), blurred(light, self._lens)
        if self._noise:
            light += self._noise * rng.standard_normal((*light.shape[:3], 1), np.float32)
        if self._kind != "mosaic":
            channels = rng.integers(3, size=light.shape[1:3])[..., None] == np.arange(3)
            return (light + np.expand_dims(charge, -1) * (channels | (self._kind == "mono"))).clip(
                0, 255
            )
        raw, (y, x) = light[..., 1].copy(), self._phase
        raw[:, y::2, x::2], raw[:, 1 - y :: 2, 1 - x :: 2] = (
            light[:, y::2, x::2, 0],
            light[:, 1 - y :: 2, 1 - x :: 2, 2],
        )
        raw = np.pad(to_bytes(raw + charge), [(0, 0), (2 + y, 2), (2 + x, 2)], "reflect")
        rgb = np.asarray(
            each(lambda f: cv2.cvtColor(f, self._method), raw)[:, 2 + y : -2, 2 + x : -2],
            np.float32,
        )
        if self._smooths_colour:
            rgb = rgb[..., 1:2] + blurred(rgb - rgb[..., 1:2], 1.6)
        return (rgb + self._sharpening * (rgb - blurred(rgb, self._radius))).clip(0, 255)


def dropouts(rng: Generator, frames: Array) -> Array:
    """Lines from a tape or a link: hard dashes, or soft ones with a head and a fading tail."""
    height, width = frames.shape[1:3]
    hard, longest, fade = rng.random() < 0.35, log_uniform(rng, 30, 300), rng.uniform(1, 4.5)
    count = _count(rng, frames, 800, 8000 if hard else 15000)
    count, softness = max(count, rng.uniform(0, 2)), rng.uniform(0.4, 1.6)
    white = rng.choice([0.5, 0.75, 1])
    for colour, share in (rng.uniform(225, 255), white), (rng.uniform(0, 20), 1 - white):
        cover = np.zeros(frames.shape[:3], np.float32)
        for frame in cover:
            for y, x in rng.integers((0, -20), (height, width), (rng.poisson(count * share), 2)):
                length = int(log_uniform(rng, 3, longest))
                along = (np.arange(max(x, 0), min(x + length, width)) - x) / length
                tail = np.minimum(1, rng.uniform(1, 2) * np.exp(-fade * along)) * rng.uniform(
                    0.5, 1
                )
                rows = rng.choice([1, 2, 3], p=[0.9, 0.1, 0] if hard else [0.64, 0.32, 0.04])
                frame[y : y + rows, max(x, 0) :][:, : len(along)] = 1 if hard else tail
        frames = _covered(frames, cover if hard else blurred(cover, softness, 0.3), colour)
    return frames


def sparklies(rng: Generator, frames: Array) -> Array:
    density, length = log_uniform(rng, 0.0004, 0.012), rng.uniform(0.8, 2.6)
    for colour in rng.permutation([0, 255])[: rng.choice([1, 2, 2, 2])]:
        seeds = rng.random(frames.shape[:3], np.float32) < density
        cover = blurred(
            seeds * rng.uniform(1, 3.6, seeds.shape) * length, length, rng.uniform(0.1, 0.4)
        )
        frames = _covered(frames, cover, colour + rng.normal(0, rng.choice([0, 0, 40]), 3))
    return frames


def dark_dots(rng: Generator, frames: Array) -> Array:
    """The holes that subtracting a dark frame leaves at hot sites, a little blurred since."""
    sites = np.abs(hot_sites(rng, frames)) > 0
    depths = rng.uniform(0.7, 1, sites.shape[1:]) * (size := rng.uniform(0.3, 0.75)) ** 2 * 8
    return _covered(frames, blurred(sites * np.maximum(depths, 0.8), size), 0)


def sparkle(rng: Generator, frames: Array) -> Array:
    """Rare, faint and round bright dots that last one frame."""
    seeds = rng.random(frames.shape[:3], np.float32) < log_uniform(rng, 5e-5, 1e-3)
    size = rng.uniform(0.5, 1)
    heights = rng.uniform(0.12, rng.uniform(0.3, 0.8), seeds.shape) * 2 * np.pi * size**2
    return _covered(frames, blurred(seeds * heights, size), 255)


def noisy_rows(rng: Generator, frames: Array) -> Array:
    """Bands of rows that a link has filled with noise."""
    frames, (height, width) = frames.copy(), frames.shape[1:3]
    levels, channels = rng.choice([2, 4, 256]), rng.choice([1, 1, 3])
    low, high = rng.uniform(0, 100), rng.uniform(150, 255)
    for frame in frames:
        for _ in range(rng.poisson(0.8)):
            band = frame[rng.integers(height) :][: int(log_uniform(rng, 2, 45))].reshape(-1, 3)
            band = band[rng.choice([0, int(rng.integers(width))]) :]
            band[:] = low + (high - low) * rng.integers(levels, size=(len(band), channels)) / (
                levels - 1
            )
    return frames


def scratches(rng: Generator, frames: Array) -> Array:
    """Upright lines that last for many frames, wander, and come and go in strength."""
    count, height, width = frames.shape[:3]
    rows, wander = np.arange(height)[:, None], rng.uniform(0.3, 1.5)
    for _ in range(rng.integers(1, 5)):
        centre = rng.uniform(0, width) + np.cumsum(rng.normal(0, wander, count))[:, None, None]
        centre = centre + rng.normal(0, 0.006) * rows
        profile = np.exp(
            -0.5 * np.asarray((np.arange(width) - centre) / rng.uniform(0.45, 1.6), np.float32) ** 2
        )
        along = cv2.resize(rng.uniform(rng.choice([1, 0.9, 0.4]), 1, (count, 12)), (height, count))
        strength = rng.uniform(0.15, 0.8) * rng.uniform(0.6, 1, (count, 1)) * along
        colour = rng.choice([8, 245]) + rng.normal(0, rng.choice([0, 0, 30]), 3)
        frames = _covered(frames, profile * strength[..., None], colour)
    return frames


def blocks(rng: Generator, frames: Array) -> Array:
    """Blocks that a digital tape has lost: rubbish, a flat colour, or a misplaced piece."""
    frames, count = frames.copy(), _count(rng, frames, 3000, 80000)
    for frame in frames:
        for y, x in rng.integers(frame.shape[:2], size=(rng.poisson(count), 2)) // 8 * 8:
            block = frame[y : y + rng.choice([8, 8, 16]), x : x + rng.choice([8, 16, 16, 32, 48])]
            cell = rng.choice([1, 2, 2, 4])
            pattern = rng.normal(0, rng.choice([0, 25, 50, 70]), (16, 48, rng.choice([1, 1, 3])))
            pattern = pattern.repeat(cell, 0).repeat(cell, 1) + rng.uniform(20, 235, 3)
            source = frame[::-1, ::-1] if rng.random() < 0.1 else pattern
            block[:] = source[: block.shape[0], : block.shape[1]].clip(0, 255)
    return frames
