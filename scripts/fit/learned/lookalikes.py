"""True detail that looks like damage: lights, spots, glitter, text, wires, small fast things."""

import string
from functools import cache
from pathlib import Path

import cv2
import matplotlib
import numpy as np
from desalt.filters.picture import Array
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont

from ..scenes import log_uniform

_FONTS = ("STIXGeneral", "STIXGeneralBol", "STIXGeneralItalic", "DejaVuSerif", "DejaVuSans")


def fixtures(rng: Generator, size: Array) -> tuple[Array, Array]:
    """Lights, wires, lettering or blemishes that belong to the scene: their cover and colour."""
    cover, kind = np.zeros(2 * size, np.uint8), rng.choice(4, p=[0.2, 0.3, 0.15, 0.35])
    for _ in range(int(log_uniform(rng, 2, (150, 12, 8, 200)[kind]))):
        start = rng.integers(2 * size[::-1])
        if kind in (0, 3):
            axes, opacity = rng.integers(1, 5, 2).tolist(), rng.uniform(40 if kind else 200, 255)
            cv2.ellipse(cover, start.tolist(), axes, rng.uniform(0, 180), 0, 360, opacity, -1)
        elif kind == 1:
            angle = rng.choice([0, np.pi / 2, rng.uniform(0, np.pi)]) + rng.normal(0, 0.03)
            way = np.int32(log_uniform(rng, 8, 150) * np.array([np.cos(angle), np.sin(angle)]))
            ends = (start - way).tolist(), (start + way).tolist()
            cv2.line(cover, *ends, 255, int(rng.integers(1, 5)), cv2.LINE_AA)
        else:
            cv2.putText(cover, _words(rng), start.tolist(), 0, rng.uniform(0.4, 1), 255, 2)
    small = cv2.resize(np.float32(cover) / 255, size[::-1], interpolation=cv2.INTER_AREA)
    small = cv2.GaussianBlur(small, (0, 0), rng.uniform(0.6 if kind == 0 else 0.3, 0.9))
    colour = (rng.uniform(200, 450), *rng.choice([10, 250, 300], 2), rng.choice([20, 60, 230]))
    return small[..., None] * rng.uniform(0.5, 1), np.float32(colour[kind] + rng.normal(0, 20, 3))


def _words(rng: Generator) -> str:
    return "".join(rng.choice(list(string.ascii_letters + "0123456789iij..,:-_!     "), 24))


def glitter(rng: Generator, frames: Array) -> None:
    """Sun on water or leaves: white glints that come and go, crowded where the scene is busy."""
    height, width = frames.shape[1:3]
    region = cv2.resize(rng.normal(0, 1, (3, 4)), (width, height), interpolation=cv2.INTER_CUBIC)
    size, stretch = rng.uniform(0.4, 1), rng.uniform(1, 2)
    memory, threshold = rng.uniform(0, 0.9), rng.uniform(0.6, 1.8)
    gain, waves = log_uniform(rng, 40, 250), rng.standard_normal((height, width), np.float32)
    for frame in frames:
        busy = cv2.blur(np.abs(cv2.Laplacian(frame[..., 1], -1)), (7, 7))
        fresh = rng.standard_normal(waves.shape, np.float32)
        waves = memory * waves + (1 - memory**2) ** 0.5 * fresh
        slopes = cv2.GaussianBlur(waves, (0, 0), size * stretch, sigmaY=size)
        slopes /= slopes.std()
        lit = (region + np.log(busy / (busy.mean() + 1) + 0.05)).clip(0, 1)
        frame += np.float32(lit * (6 * slopes + gain * np.maximum(slopes - threshold, 0)))[
            ..., None
        ]


def particles(rng: Generator, frames: Array) -> None:
    """Small things in flight: balls, birds, sparks."""
    count, height, width = frames.shape[:3]
    for _ in range(rng.integers(1, 8)):
        radius, colour = log_uniform(rng, 1.2, 6), rng.choice([15, 240]) + rng.normal(0, 25, 3)
        speed = rng.normal(0, radius * log_uniform(rng, 0.2, 2), 2)
        path = rng.uniform(0, (width, height)) + np.outer(np.arange(count) - count / 2, speed)
        for frame, place in zip(frames, path, strict=True):
            cover = np.zeros((height, width), np.uint8)
            cv2.circle(
                cover, np.int32(16 * place).tolist(), int(16 * radius), 255, -1, cv2.LINE_AA, 4
            )
            rows, columns = np.nonzero(cover)
            frame[rows, columns] += (
                cover[rows, columns, None] / 255 * (colour - frame[rows, columns])
            )


def caption(rng: Generator, frames: Array) -> None:
    """Text laid over the picture. It stands, scrolls, or changes as a clock does."""
    place, size = rng.integers((-60, 10), (60, frames.shape[1])), log_uniform(rng, 0.25, 0.7)
    colour, speed, words = rng.choice([0, 255, 255]), rng.choice([0, 0, 1, 3], 2), _words(rng)
    sharp, changes = rng.random() < 0.4, rng.choice([0, 0.4])
    for number, frame in enumerate(frames):
        words = words[:8] + _words(rng) if rng.random() < changes else words
        cover = np.zeros(frame.shape[:2], np.uint8)
        cv2.putText(cover, words, (place - speed * number).tolist(), 0, size, 255, 1, cv2.LINE_AA)
        frame += (cover > 110 if sharp else cover / np.float32(255))[..., None] * (colour - frame)


def bars(rng: Generator, frames: Array) -> None:
    view = frames.swapaxes(1, 2) if rng.random() < 0.5 else frames
    view[:, :: rng.choice([1, -1])][:, : rng.integers(1, 40)] = rng.choice([0, 0, 16])


def page(rng: Generator, count: int, shape: tuple[int, int]) -> Array:
    """Typeset text on a screen. It stands, or scrolls by whole or part pixels."""
    size, sheet = int(log_uniform(rng, 9, 30)), Image.new("L", (shape[1], shape[0] + 8 * count))
    font, draw = _font(str(rng.choice(_FONTS)), size), ImageDraw.Draw(sheet)
    for y in range(0, sheet.height, int(size * rng.uniform(1.1, 1.5))):
        if rng.random() < 0.85:
            draw.text((-5, y), _words(rng) + _words(rng).lower(), 255, font)
    paper, ink = np.float32([(255, 0), (rng.uniform(0, 50), 230)][int(rng.random() < 0.2)])
    picture = paper + np.float32(sheet) / 255 * (ink - paper)
    speed = rng.choice([0, rng.integers(1, 8), rng.uniform(0, 7)])
    moves = (np.float32([[1, 0, 0], [0, 1, -speed * n]]) for n in range(count))
    frames = np.stack([cv2.warpAffine(picture, move, shape[::-1]) for move in moves])
    return frames[..., None].repeat(3, -1)


@cache
def _font(name: str, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts/ttf", f"{name}.ttf"), size)
