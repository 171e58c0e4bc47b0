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
    """The cover and colour of lights, wires, mesh, lettering or blemishes in the scene."""
    if rng.random() < 0.3:
        return (_mesh if rng.random() < 0.45 else _uprights)(rng, size)
    cover, kind = np.zeros(2 * size, np.uint8), rng.choice(4, p=[0.2, 0.3, 0.15, 0.35])
    for _ in range(int(log_uniform(rng, 2, (150, 12, 8, 200)[kind]))):
        start = rng.integers(2 * size[::-1])
        if kind in (0, 3):
            axes, opacity = rng.integers(1, 5, 2).tolist(), rng.uniform(40 if kind else 200, 255)
            cv2.ellipse(cover, start.tolist(), axes, rng.uniform(0, 180), 0, 360, opacity, -1)
        elif kind == 1:
            angle = rng.choice([0, np.pi / 2, rng.uniform(0, np.pi)]) + rng.normal(0, 0.03)
            way = np.asarray(
                log_uniform(rng, 8, 150) * np.array([np.cos(angle), np.sin(angle)]), np.int32
            )
            first, last = (start - way).tolist(), (start + way).tolist()
            cv2.line(cover, first, last, 255, int(rng.integers(1, 5)), cv2.LINE_AA)
        else:
            cv2.putText(cover, _words(rng), start.tolist(), 0, rng.uniform(0.4, 1), 255, 2)
    small = cv2.resize(
        np.asarray(cover, np.float32) / 255, size[::-1].tolist(), interpolation=cv2.INTER_AREA
    )
    small = cv2.GaussianBlur(small, (0, 0), rng.uniform(0.6 if kind == 0 else 0.3, 0.9))
    colour = (rng.uniform(200, 450), *rng.choice([10, 250, 300], 2), rng.choice([20, 60, 230]))
    return small[..., None] * rng.uniform(0.5, 1), np.asarray(
        colour[kind] + rng.normal(0, 20, 3), np.float32
    )


def _mesh(rng: Generator, size: Array) -> tuple[Array, Array]:
    """A weave or a grille, so fine that it shows as rows of dots, and often with moire."""
    y, x = np.indices(size.tolist(), np.float32) + rng.uniform(-80, 80, (2, 1, 1))
    turn, bend = rng.uniform(0, np.pi), rng.normal(0, 0.002, 2)
    u, v = x * np.cos(turn) + y * np.sin(turn), y * np.cos(turn) - x * np.sin(turn)
    periods = log_uniform(rng, 2, 9) * rng.uniform(1, 1.6, 2)
    waves = [
        np.cos(2 * np.pi * (a + k * b * b) / p)
        for a, b, k, p in zip((u, v), (v, u), bend, periods, strict=True)
    ]
    holes = ((waves[0] + waves[1] * rng.choice([0, 1, 1, 1]) - rng.uniform(0, 1.5)) * 2).clip(0, 1)
    region = cv2.resize(
        rng.normal(0.3, 1, (3, 3)), size[::-1].tolist(), interpolation=cv2.INTER_CUBIC
    )
    cover = np.asarray(holes * (8 * region).clip(0, 1) * rng.uniform(0.4, 1), np.float32)
    return cover[..., None], np.asarray(rng.choice([10, 250]) + rng.normal(0, 15, 3), np.float32)


def _uprights(rng: Generator, size: Array) -> tuple[Array, Array]:
    """Poles, boards and door frames."""
    cover, (height, width) = np.zeros(2 * size, np.float32), 2 * size
    for x in rng.integers(width, size=int(log_uniform(rng, 1, 20))):
        top, bottom = np.asarray(height * rng.uniform((-0.7, 0.5), (0.5, 1.7)), np.int32)
        ends = (x, top), (x + int(rng.normal(0, 2)), bottom)
        first, last = np.asarray(ends, np.int32).tolist()
        cv2.line(cover, first, last, rng.uniform(0.15, 0.9), int(rng.integers(1, 7)))
    small = cv2.resize(cover, size[::-1].tolist(), interpolation=cv2.INTER_AREA)
    small = cv2.GaussianBlur(small, (0, 0), rng.uniform(0.3, 1.1))
    return small[..., None], np.asarray(rng.choice([15, 230]) + rng.normal(0, 10, 3), np.float32)


def texture(rng: Generator, size: Array) -> Array:
    """Foliage, gravel or print, in patches: it looks like noise, but moves with the scene."""
    field = cv2.GaussianBlur(
        rng.standard_normal((*size, 3), np.float32), (0, 0), rng.uniform(0.3, 1)
    )
    field = field[..., :1] + np.float32(rng.uniform(0, 0.6)) * field
    patches = cv2.resize(
        rng.normal(0.5, 1, (4, 5)), size[::-1].tolist(), interpolation=cv2.INTER_CUBIC
    )
    return np.asarray(
        field * (log_uniform(rng, 3, 20) / field.std()) * (2 * patches).clip(0, 1)[..., None],
        np.float32,
    )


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
        frame += np.asarray(
            lit * (6 * slopes + gain * np.maximum(slopes - threshold, 0)), np.float32
        )[..., None]


def _path(rng: Generator, count: int, shape: tuple[int, ...], speed: float) -> Array:
    """Places as (x, y). It stays in view by bouncing off the edges, or it passes through."""
    size, steps = (
        np.array(shape[1::-1]),
        rng.normal(0, speed, 2) + rng.normal(0, speed / 6, (count, 2)),
    )
    path = np.cumsum(steps, 0)
    path += rng.uniform(0, size) - path[rng.integers(count)]
    return size - np.abs(path % (2 * size) - size) if rng.random() < 0.75 else path


def particles(rng: Generator, frames: Array) -> None:
    """Small things in flight: balls, birds, sparks."""
    for _ in range(int(log_uniform(rng, 1, 6))):
        radius, colour = log_uniform(rng, 1.2, 22), rng.choice([15, 240]) + rng.normal(0, 25, 3)
        speed = min(radius * log_uniform(rng, 0.5, 6), 40)
        axes = np.asarray(16 * radius * np.array([1, rng.uniform(0.5, 1)]), np.int32).tolist()
        turn, softness = rng.uniform(0, 180), log_uniform(rng, 0.3, 0.4 + radius / 5)
        for frame, place in zip(
            frames, _path(rng, len(frames), frames.shape[1:], speed), strict=True
        ):
            cover, centre = (
                np.zeros(frame.shape[:2], np.uint8),
                np.asarray(16 * place, np.int32).tolist(),
            )
            cv2.ellipse(cover, centre, axes, turn, 0, 360, 255, -1, cv2.LINE_AA, 4)
            cover = cv2.GaussianBlur(cover, (0, 0), softness)
            at = np.nonzero(cover)
            frame[at] += cover[at][:, None] / 255 * (colour - frame[at])


def moire(rng: Generator, frames: Array) -> None:
    """A net of threads finer than the samples. As it drifts, each thread comes and goes."""
    size = np.array(frames.shape[1:3])
    half, middle = size * rng.uniform(0.15, 0.6, 2), size * rng.uniform(0.3, 0.7, 2)
    period, thread = log_uniform(rng, 2.2, 9), rng.uniform(0.3, 1)
    turn, drift = rng.choice([0, rng.normal(0, 0.05), rng.uniform(0, 2)]), rng.normal(0, 2, 2)
    colour, opacity = rng.choice([10, 240]) + rng.normal(0, 10, 3), rng.uniform(0.4, 1)
    for number, frame in enumerate(frames):
        y, x = np.indices(frame.shape[:2]) - (middle + number * drift)[:, None, None]
        ways = x * np.cos(turn) + y * np.sin(turn), y * np.cos(turn) - x * np.sin(turn)
        cover = np.maximum(*((1 - abs(each % period - period / 2) / thread) for each in ways))
        cover = opacity * cover.clip(0) * (abs(y) < half[0]) * (abs(x) < half[1])
        frame += cover[..., None] * (colour - frame)


def passer_by(rng: Generator, frames: Array, skin: Array) -> None:
    """Something with a texture of its own that moves over the scene, and changes its shape."""
    radius, turns = log_uniform(rng, 8, 50), np.linspace(0, 2 * np.pi, 12, endpoint=False)
    radii, sway = (
        radius * rng.uniform(0.3, 1.3, 12),
        rng.normal(0, radius * rng.uniform(0, 0.12), 12),
    )
    path = _path(rng, len(frames), frames.shape[1:], log_uniform(rng, 1, 12))
    for number, (frame, own, place) in enumerate(zip(frames, skin, path, strict=True)):
        reach = radii + sway * 3 * np.sin(number / 2 + turns)
        outline = place + np.c_[np.cos(turns), np.sin(turns)] * reach[:, None]
        cover = cv2.fillPoly(
            np.zeros(frame.shape[:2], np.uint8),
            [np.asarray(16 * outline, np.int32)],
            255,
            cv2.LINE_AA,
            4,
        )
        move = np.c_[np.eye(2), place - path.mean(0)]
        own = cv2.warpAffine(
            own, move, cover.shape[::-1], None, cv2.INTER_CUBIC, cv2.BORDER_REFLECT
        )
        frame += cover[..., None] * np.float32(1 / 255) * (own - frame)


def tracers(rng: Generator, frames: Array) -> None:
    """Many fine dots that drift together: snow, stars, particles in a flow."""
    size, fineness = np.array(frames.shape[2:0:-1]), rng.uniform(0.45, 1)
    places = rng.uniform(0, size, (int(log_uniform(rng, 20, 700)), 2))
    heights = rng.uniform(0.2, 1, len(places)) * log_uniform(rng, 80, 300) * 2 * np.pi * fineness**2
    drift, shear = rng.normal(0, log_uniform(rng, 0.5, 4), 2), rng.normal(0, 0.015, (2, 2))
    dim = rng.choice([0.1, 0.5, 1])
    for frame in frames:
        places = (places + drift + (places - size / 2) @ shear) % size
        dots = np.zeros(2 * size[::-1], np.float32)
        dots[tuple(np.asarray(2 * places, np.int32).T[::-1])] = 4 * heights
        dots = cv2.GaussianBlur(dots, (0, 0), 2 * fineness)[::2, ::2]
        frame[:] = dim * frame + dots[..., None]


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
    view = view[:, :: rng.choice([1, -1])]
    if rng.random() < 0.6:
        view[:, : rng.integers(1, 40)] = rng.choice([0, 0, 16])
    else:  # a line that stands while the picture moves, as at the edge of a capture
        rule = view[:, int(log_uniform(rng, 1, 60)) - 1 :][:, : rng.integers(1, 4)]
        rule[:, :, max(rng.integers(-80, 80), 0) :][:, :, : rng.integers(30, 300)] = rng.choice(
            [0, 240]
        )


def page(rng: Generator, count: int, shape: tuple[int, int]) -> Array:
    """Typeset text on a screen. It stands, or scrolls by whole or part pixels, or in jerks."""
    speed = rng.choice([0, int(rng.integers(1, 8)), rng.uniform(0, 7)])
    jerks = rng.integers(50, size=count) * (rng.random(count) < rng.choice([0, 0.7]))
    scrolled = np.cumsum(speed + jerks)
    size = int(log_uniform(rng, 9, 30))
    sheet = Image.new("L", (shape[1], shape[0] + int(scrolled[-1]) + 1))
    font, draw = _font(str(rng.choice(_FONTS)), size), ImageDraw.Draw(sheet)
    for y in range(0, sheet.height, int(size * rng.uniform(1.1, 1.5))):
        if rng.random() < 0.85:
            draw.text((-5, y), _words(rng) + _words(rng).lower(), 255, font)
    paper, ink = np.asarray(
        [(255, 0), (rng.uniform(0, 50), 230)][int(rng.random() < 0.2)], np.float32
    )
    picture = paper + np.asarray(sheet, np.float32) / 255 * (ink - paper)
    if rng.random() < 0.3:  # a part is selected
        picture[rng.integers(len(picture)) :, : rng.integers(40, 2 * shape[1])] *= 0.75
    moves = (np.array([[1, 0, 0], [0, 1, -each]], np.float32) for each in scrolled)
    frames = np.stack([cv2.warpAffine(picture, move, shape[::-1]) for move in moves])
    return frames[..., None].repeat(3, -1)


@cache
def _font(name: str, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts/ttf", f"{name}.ttf"), size)
