"""Mountains, forest and sky, traced once. Distances are metres."""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import cv2
import numba
import numpy as np
from plate import EYE, FOCAL, HAZE, HEIGHT, HORIZON, SCALE, SKYLIGHT, SUN, SUNLIGHT, WIDTH, Image

FINE = 3  # traced pixels to one of the clip's
FARTHEST = 12000.0
GRADIENTS = np.random.default_rng(11).uniform(-1, 1, (256, 256, 2))
# x, z, radius, height
MASSIFS = np.array(
    [
        [250, 5600, 1500, 1500],
        [-1500, 6300, 1400, 1250],
        [2300, 6600, 1500, 1250],
        [-4300, 8500, 2000, 1500],
        [4900, 8800, 2000, 1400],
        [-1750, 2300, 800, 480],
        [1900, 2700, 800, 470],
    ],
    float,
)
ROCK, SNOW = np.array([0.2, 0.165, 0.15]), np.array([0.8, 0.8, 0.84])
PASTURE, WOODLAND = np.array([0.15, 0.13, 0.035]), np.array([0.03, 0.045, 0.018])
SPRUCE, LARCH = np.array([0.028, 0.062, 0.022]), np.array([0.36, 0.19, 0.02])

Function = TypeVar("Function", bound=Callable[..., Any])


def _compiled(function: Function) -> Function:
    return cast(Function, numba.njit(fastmath=True)(function))


def trace() -> tuple[Image, Image, Image]:
    """The view, its reflection in the lake, and how much of each pixel is lake."""
    trees, sky = _plant(np.random.default_rng(5)), _sky()
    views: list[tuple[Image, Image]] = []
    for eye in (EYE, -EYE):
        view, depth = sky.copy(), np.full(sky.shape[:2], np.inf)
        _draw_ground(view, depth, eye)
        _draw_trees(view, depth, eye, trees)
        lake = np.isinf(depth).astype(np.float32)
        lake[: HORIZON * FINE] = 0
        views.append((view, lake))
    (view, lake), (from_below, _) = views
    mirrored = np.abs(np.arange(len(view)) - HORIZON * FINE)
    reflection = from_below[np.maximum(HORIZON * FINE - 1 - mirrored, 0)]
    size = WIDTH * SCALE, HEIGHT * SCALE
    view, reflection, cover = (
        cv2.resize(each, size, interpolation=cv2.INTER_AREA) for each in (view, reflection, lake)
    )
    return view, reflection, cover


def _sky() -> Image:
    rise = (HORIZON - np.arange(HEIGHT * FINE) / FINE) / FOCAL
    stops = [[0.95, 0.62, 0.38], [0.62, 0.54, 0.5], [0.2, 0.35, 0.6], [0.05, 0.16, 0.46]]
    column = np.stack(
        [np.interp(rise, [0.03, 0.14, 0.27, 0.44], c) for c in np.transpose(stops)], 1
    )
    column = cv2.GaussianBlur(column, (1, 0), sigmaX=0.1, sigmaY=25 * FINE)
    sky = (column[:, None] * np.linspace(1.15, 0.85, WIDTH * FINE)[:, None]).astype(np.float32)
    _draw_clouds(sky)
    return sky


@_compiled
def _noise(x: float, z: float) -> float:
    i, j = math.floor(x), math.floor(z)
    u, v = x - i, z - j
    ease_u, ease_v = u * u * (3 - 2 * u), v * v * (3 - 2 * v)
    total = 0.0
    for a in range(2):
        for b in range(2):
            row, column = (i + a) & 255, (j + b) & 255
            slope = GRADIENTS[row, column, 0] * (u - a) + GRADIENTS[row, column, 1] * (v - b)
            total += slope * (ease_u if a else 1 - ease_u) * (ease_v if b else 1 - ease_v)
    return 2 * total


@_compiled
def _fractal(x: float, z: float, octaves: int) -> float:
    total, weight = 0.0, 0.6
    for _ in range(octaves):
        total += weight * _noise(x, z)
        x, z, weight = 1.6 * x - 1.2 * z + 3.1, 1.2 * x + 1.6 * z + 7.7, 0.56 * weight
    return total


@_compiled
def _ramp(value: float, low: float, high: float) -> float:
    share = min(max((value - low) / (high - low), 0.0), 1.0)
    return share * share * (3 - 2 * share)


@_compiled
def _ground(x: float, z: float, octaves: int) -> float:
    """Height above the lake."""
    far_shore = z - 1500 + 1.3 * abs(x)
    left_point = 170 - math.hypot(0.8 * (x + 330), 1.3 * (z - 430))
    inland = max(far_shore, left_point) + 50 * _noise(x / 170, z / 170)
    if inland < 0:
        return 0.1 * inland
    bulk = 0.0
    for n in range(len(MASSIFS)):
        away = math.hypot(x - MASSIFS[n, 0], z - MASSIFS[n, 1]) / MASSIFS[n, 2]
        bulk = max(bulk, MASSIFS[n, 3] * math.exp(-0.6 * away - 0.35 * away * away))
    u, v = x / 1700 + 4.3, z / 1700 + 1.9
    ridges, weight, sharp = 0.0, 0.5, 1.0
    for _ in range(octaves):
        ridge = (1 - abs(_noise(u, v))) ** 2 * sharp
        ridges += weight * ridge
        sharp = min(1.0, 0.25 + 1.3 * ridge)
        u, v, weight = 1.66 * u - 1.24 * v + 3.1, 1.24 * u + 1.66 * v + 7.7, 0.5 * weight
    return 28 * math.tanh(inland / 170) + _ramp(inland, 0, 700) * (bulk + 40) * (0.4 + 0.8 * ridges)


@_compiled
def _sunshine(x: float, y: float, z: float) -> float:
    """0 in the shadow of a mountain, and 1 in the open."""
    clear, along = 1.0, 15.0
    while along < 3000 and clear > 0:
        gap = y + 8 + along * SUN[1] - _ground(x + along * SUN[0], z + along * SUN[2], 5)
        clear = min(clear, 14 * gap / along)
        along *= 1.35
    return _ramp(clear, 0, 1)


@_compiled
def _put(
    view: Image, row: int, column: int, colour: Image, sun: float, sky: float, y: float, z: float
) -> None:
    """Light a surface, and see it through air that is thickest near the lake."""
    haze = 1 - math.exp(-z / 26000 * (1 + 2.5 * math.exp(-y / 260)))
    for c in range(3):
        lit = colour[c] * (sun * SUNLIGHT[c] + sky * SKYLIGHT[c])
        view[row, column, c] = lit + haze * (HAZE[c] - lit)


@_compiled
def _draw_ground(view: Image, depth: Image, eye: float) -> None:
    """Walk each column away from the camera, drawing whatever rises above all that is nearer."""
    focal, horizon = FOCAL * FINE, HORIZON * FINE
    colour = np.empty(3)
    for column in range(view.shape[1]):
        bearing = (column - view.shape[1] / 2) / focal
        row, z, last_z, last_top = len(view) - 1, 200.0, 200.0, float(len(view))
        while z < FARTHEST:
            y = _ground(bearing * z, z, 8)
            top = horizon - focal * (max(y, 0) - eye) / z
            if y <= 0 < eye:
                row = min(row, int(top))
            while y > 0 and row >= max(top, 0):
                at = z + (last_z - z) * min((row - top) / max(last_top - top, 1e-6), 1)
                height = max(eye + (horizon - row) * at / focal, 0)
                sun, sky = _surface(bearing * at, height, at, colour)
                _put(view, row, column, colour, sun, sky, height, at)
                depth[row, column] = at
                row -= 1
            last_z, last_top, z = z, top, z * 1.003


@_compiled
def _surface(x: float, y: float, z: float, colour: Image) -> tuple[float, float]:
    """Fill in the ground's colour, and return how much sun and sky it gets."""
    step, here = z / 2500, _ground(x, z, 10)
    east, north = (here - _ground(x + step, z, 10)) / step, (here - _ground(x, z + step, 10)) / step
    up = 1 / math.sqrt(1 + east * east + north * north)
    patches = _fractal(x / 160, z / 160 + y / 60, 6)
    bare = _ramp(y + 130 * patches + 300 * (0.8 - up), 380, 520)
    snow = _ramp(y + 160 * patches + 1300 * (up - 0.72), 720, 800)
    wooded = _ramp(patches - y / 900, -0.6, -0.2) * _ramp(y, 1, 6)
    for c in range(3):
        green = PASTURE[c] + wooded * (WOODLAND[c] - PASTURE[c])
        ground = (green + bare * (ROCK[c] - green)) * (1 + 0.5 * patches)
        colour[c] = ground + snow * (SNOW[c] - ground)
    facing = max(0.0, up * (east * SUN[0] + SUN[1] + north * SUN[2]))
    return facing * _sunshine(x, y, z), 0.35 + 0.65 * up


def _plant(rng: np.random.Generator) -> Image:
    """Rows of x, y, z, height, how golden, sunshine."""
    z = 220 + 3300 * rng.random(130_000) ** 0.75
    trees = []
    for x, away in zip(z * rng.uniform(-0.68, 0.68, len(z)), z, strict=True):
        y, stand = _ground(x, away, 8), _fractal(x / 130, away / 130, 3)
        if 0.5 < y < rng.normal(300, 60) and stand > -0.35:
            golden = _ramp(_noise(x / 90 + 40, away / 140) + rng.normal(0, 0.4), 0.1, 0.5)
            trees.append((x, y, away, rng.uniform(13, 30), golden, _sunshine(x, y + 15, away)))
    return np.array(trees)


@_compiled
def _draw_trees(view: Image, depth: Image, eye: float, trees: Image) -> None:
    """A conifer is a cloud of points along drooping boughs."""
    np.random.seed(1)
    focal, colour = FOCAL * FINE, np.empty(3)
    for n in range(len(trees)):
        x, y, z, height, golden, sunshine = trees[n]
        pixels, tint = focal * height / z, np.random.uniform(0.7, 1.3)
        for _ in range(int(30 + pixels)):
            down, turn = np.random.random() ** 0.7, np.random.uniform(0, 2 * np.pi)
            length = height * (0.005 + 0.22 * down) * np.random.uniform(0.5, 1.1)
            cos, sin = math.cos(turn), math.sin(turn)
            facing = _ramp(cos * SUN[0] + sin * SUN[2], -0.3, 0.9) * (1 - 0.6 * down)
            for c in range(3):
                colour[c] = tint * (SPRUCE[c] + golden * (LARCH[c] - SPRUCE[c]))
            for _ in range(int(2 + pixels * down * 0.55)):
                out = np.random.random()
                px = x + cos * length * out + np.random.normal(0, 0.12)
                py = y + height * (1 - 0.88 * down) - length * (0.35 * out + 0.2 * np.random.rand())
                pz = z + sin * length * out
                row = int(HORIZON * FINE - focal * (py - eye) / pz)
                column = int(view.shape[1] / 2 + focal * px / pz)
                if 0 <= row < len(view) and 0 <= column < view.shape[1] and pz < depth[row, column]:
                    depth[row, column] = pz
                    _put(view, row, column, colour, sunshine * facing * out, 0.3 + out, py, pz)


@_compiled
def _draw_clouds(sky: Image) -> None:
    lit, shaded = (1.35, 0.92, 0.68), (0.4, 0.36, 0.47)
    for row in range(HORIZON * FINE):
        rise = (HORIZON - row / FINE) / FOCAL
        for column in range(sky.shape[1]):
            z = 1.5 / (rise + 0.1)
            x = z * (column / FINE - WIDTH / 2) / FOCAL + 21
            thickness = _fractal(x, z, 8) + 0.45 * _noise(x / 2.5, z / 2.5)
            cover = 0.9 * _ramp(thickness, 0.02, 0.5) * _ramp(rise, 0.03, 0.2)
            if cover > 0:
                glow = _ramp(_fractal(x, z, 6) - _fractal(x - 0.08, z + 0.1, 5), -0.22, 0.2)
                for c in range(3):
                    cloud = shaded[c] + glow * (lit[c] - shaded[c])
                    sky[row, column, c] += cover * (cloud - sky[row, column, c])
