"""Rare damage for fitting: fixed defects, stray impulses, dashes and dust."""

from collections.abc import Callable

import cv2
import numpy as np
from desalt.filters.picture import Array
from numpy.random import Generator

from .damage import with_border
from .scenes import grey, log_uniform, through_codec, to_bytes

_VISIBLE_LEVELS = 7


def spoil(
    rng: Generator, colour: Array, add: Callable[[Generator, Array], Array]
) -> tuple[Array, Array, Array]:
    """A grey clip, clean and damaged, and where the damage shows. Many get none."""
    clean = grey(rng, with_border(rng, colour))[:: rng.choice([1, -1]), :: rng.choice([1, -1])]
    if rng.random() < 0.3:
        clean = clean.swapaxes(1, 2)
    if rng.random() < 0.25:  # faster motion
        clean = clean[:: rng.choice([2, 3])]
    if rng.random() < 0.25:  # finer, harsher detail
        soft = np.stack([cv2.GaussianBlur(frame, (0, 0), 1) for frame in clean])
        clean = to_bytes(clean + rng.uniform(0.5, 2) * (np.float32(clean) - soft))
    clean = np.ascontiguousarray(clean)
    if rng.random() < 0.3:
        return clean, clean, np.zeros(clean.shape, np.bool_)
    noisy = to_bytes(add(rng, np.float32(clean)))
    damaged = np.abs(np.int16(noisy) - clean) > _VISIBLE_LEVELS
    if rng.random() < 0.25:
        near = np.stack([cv2.dilate(np.uint8(each), None) for each in damaged]) > 0
        noisy = through_codec(noisy, int(rng.integers(14, 26)))
        damaged = near & (np.abs(np.int16(noisy) - clean) > 2 * _VISIBLE_LEVELS)
    return clean, noisy, damaged


def spots(rng: Generator, frames: Array) -> Array:
    count, height, width = frames.shape
    soft, faint = rng.random() < 0.12, rng.choice([15, 40, 40])
    for _ in range(int(log_uniform(rng, 30, 200))):
        rows, columns = rng.choice([1, 2, 3], 2, p=[0.68, 0.25, 0.07])
        y, x = (np.clip(rng.integers(-4, size + 4), 0, size - 1) for size in (height, width))
        lit = [np.ones(count), rng.random(count) < 0.6, np.arange(count) == rng.integers(count)][
            kind := rng.choice(3, p=[0.6, 0.1, 0.3])
        ]
        if kind == 2:  # anything larger that lasts one frame may be a glint, or something in flight
            rows = columns = 1
        window = frames[:, max(y - 1, 0) : y + rows + 1, max(x - 1, 0) : x + columns + 1]
        cover = np.zeros(window.shape[1:], np.float32)
        cover[min(y, 1) :, min(x, 1) :][:rows, :columns] = 1
        if soft and kind != 2:
            cover = cv2.GaussianBlur(cover, (3, 3), 0.5, borderType=cv2.BORDER_CONSTANT)
        if rng.random() < 0.6:
            change = rng.uniform(faint, 200) * rng.choice([1, -1], p=[0.85, 0.15])
        else:
            change = rng.choice([0, 255, rng.integers(256)]) - window
        window += lit[:, None, None] * cover * change
    return frames


def dashes(rng: Generator, frames: Array) -> Array:
    longest, jitter = rng.choice([12, 40, 40, 200]), rng.choice([0, 0, 3, 8])
    extreme, fades = rng.random() < 0.75, rng.random() < 0.2
    for frame in frames:
        y = x = 0
        for _ in range(int(log_uniform(rng, 100, 1500) / longest) + 1):
            touching = np.clip(
                [y + 1, x + rng.integers(-longest, longest) // 2], 0, np.subtract(frame.shape, 1)
            )
            y, x = touching if y and rng.random() < 0.08 else rng.integers(frame.shape)
            line = frame[y, x : x + rng.integers(3, longest)]
            value = rng.choice([10, 240]) + rng.uniform(-20, 20) if extreme else rng.uniform(0, 255)
            cover = np.linspace(1.5, 0.1, len(line)).clip(0, 1) if fades else 1
            line += cover * (value + rng.normal(0, jitter, len(line)) - line)
    return frames


def blotches(rng: Generator, frames: Array) -> Array:
    largest, blur = rng.choice([2, 4, 6, 6, 10]), rng.choice([0.1, 0.6, 0.6, 1.0])
    count, opacity = int(log_uniform(rng, 3, 20)), rng.choice([1, 1, 0.4])
    for frame in frames:
        for value in rng.uniform(0, 40), rng.uniform(215, 255):
            cover = np.zeros_like(frame)
            for _ in range(count):
                centre, strength = rng.integers(frame.shape[::-1]), rng.uniform(opacity, 1)
                if rng.random() < 0.25:  # a hair, or a particle's track
                    path = np.int32(centre + rng.normal(0, largest * 0.7, (3, 2)).cumsum(0))
                    cv2.polylines(cover, [path], False, strength, int(rng.choice([1, 1, 2])))
                else:
                    axes = rng.integers(0, [largest + 1, largest * 2 // 3 + 1]).tolist()
                    cv2.ellipse(
                        cover, centre.tolist(), axes, rng.uniform(0, 180), 0, 360, strength, -1
                    )
            frame += cv2.GaussianBlur(cover, (7, 7), blur) * (value - frame)
    return frames
