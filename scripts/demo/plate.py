"""The plate: the wide, still view across which the camera pans. Its colours are linear light."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import cv2
import matplotlib
import numpy as np
import PIL.Image
import PIL.ImageDraw
import PIL.ImageFont
from numpy.typing import NDArray

Image = NDArray[Any]

# In pixels of the finished clip.
WIDTH, HEIGHT = 1160, 640
HORIZON = 395
FOCAL = 900
SCALE = 2
"""Plate pixels to one of the clip's."""

EYE = 5.0
"""Metres above the lake."""
SUN = np.array([-0.88, 0.27, -0.39])
"""Toward the sun: x is right, y is up and z is away from the camera."""
SUNLIGHT = np.array([2.9, 1.85, 1.05])
SKYLIGHT = np.array([0.22, 0.33, 0.55])
HAZE = np.array([0.36, 0.44, 0.62])


def develop(light: Image) -> Image:
    """From linear light to display values of 0 to 255, with a film-like shoulder."""
    light = np.maximum(light, 0, dtype=np.float32)
    return 255 * cv2.pow(1 - cv2.exp(-1.5 * light - 0.7 * light * light), 1 / 1.7)


def grain(shape: tuple[int, ...], across: float, down: float, seed: int) -> Image:
    """Smooth random texture with a spread of 1, and features of about this many pixels."""
    cells = int(shape[0] / down) + 2, int(shape[1] / across) + 2
    coarse = np.random.default_rng(seed).standard_normal(cells, np.float32)
    return cv2.resize(coarse, (shape[1], shape[0]), interpolation=cv2.INTER_CUBIC)


def paste(canvas: Image, layer: Image, left: float, top: float) -> None:
    """Lay premultiplied RGBA over a canvas, to a fraction of a pixel."""
    x, y = max(int(left), 0), max(int(top), 0)
    area = canvas[y : max(int(top) + len(layer), 0), x : max(int(left) + layer.shape[1], 0)]
    if area.size:
        shift = np.array([[1, 0, left - x], [0, 1, top - y]], np.float32)
        over(area, cv2.warpAffine(layer, shift, area.shape[1::-1]))


def over(canvas: Image, layer: Image) -> None:
    canvas *= 1 - layer[..., 3:]
    canvas += layer[..., :3]


def lettering(size: tuple[int, int], lines: Sequence[tuple[str, float, float, int, str]]) -> Image:
    """How much of each pixel is ink. A line is its text, x, y, height and Pillow anchor."""
    sheet = PIL.Image.new("L", size)
    for text, x, y, height, anchor in lines:
        # Matplotlib ships this font, so the clip is the same on every machine.
        path = Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans-Bold.ttf")
        font = PIL.ImageFont.truetype(path, height)
        PIL.ImageDraw.Draw(sheet).text((x, y), text, 255, font, anchor)
    return np.asarray(sheet, np.float32)[..., None] / 255


def sprite(colour: Image, cover: Image) -> Image:
    """Premultiplied RGBA."""
    return np.dstack([colour * cover[..., None], cover]).astype(np.float32)
