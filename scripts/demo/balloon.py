"""Hot-air balloons."""

from collections.abc import Callable, Sequence

import cv2
import numpy as np
from plate import HAZE, SCALE, SKYLIGHT, SUN, SUNLIGHT, Image, grain, lettering, sprite

GORES = 24
MOUTH = 2.3  # how far the envelope reaches down from its crown, in radii
FINE = 2  # drawn pixels to one of the plate's

RED, ORANGE, YELLOW = (0.55, 0.015, 0.015), (0.75, 0.16, 0.01), (0.8, 0.5, 0.02)
TEAL, NAVY, CREAM = (0.01, 0.27, 0.3), (0.008, 0.025, 0.14), (0.72, 0.68, 0.6)

Point = tuple[float, float]
Pattern = Callable[[Image, Image], Image]
"""From the numbers of a panel's gore and row to its place in the palette."""


class Balloon:
    def __init__(
        self, radius: float, palette: Sequence[tuple[float, ...]], pattern: Pattern, name: str = ""
    ) -> None:
        """`radius` is in pixels of the clip. Smaller balloons are taken to be farther away."""
        self._pixels = radius * SCALE * FINE
        self._haze = 1.1 / radius
        self._cloth = _cloth(np.array(palette, np.float32), pattern, name)
        rows, columns = (4 * round(extent * self._pixels / 4) for extent in (2.8, 2.1))
        down, across = np.mgrid[:rows, :columns].astype(np.float32) / self._pixels
        self._down, across = down - 0.03, across - columns / 2 / self._pixels
        girth = _girth(self._down)
        self._bearing = np.arcsin(np.clip(across / girth, -1, 1))
        self._slope = np.arctan(np.gradient(girth, axis=0) * self._pixels)
        inside = np.clip((girth - abs(across)) * self._pixels, 0, 1)
        self._cover = inside * (self._down > 0) * (self._down < MOUTH)
        self._basket = self._draw_basket(rows, columns)

    def draw(self, turn: float) -> Image:
        """RGBA at the plate's scale, turned by this many gores."""
        gore = self._bearing * GORES / (2 * np.pi) + turn
        # We see it from below, so the rows of panels arch upward.
        down = self._down + 0.1 * np.cos(self._bearing) * _girth(self._down)
        rows, columns = self._cloth.shape[:2]
        x, y = (gore / GORES + 0.5) % 1 * columns, np.minimum(down / MOUTH * rows, rows - 1)
        cloth = cv2.remap(self._cloth, x.astype("f4"), y.astype("f4"), cv2.INTER_LINEAR)

        bulge = gore % 1 - 0.5
        bearing, level = self._bearing + 0.55 * bulge, np.cos(self._slope)
        normal = np.dstack([np.sin(bearing) * level, np.sin(self._slope), -np.cos(bearing) * level])
        facing = (normal @ SUN.astype("f4"))[..., None]
        through_cloth = 0.09
        light = SUNLIGHT * (0.62 * np.maximum(facing, 0) + through_cloth)
        light += SKYLIGHT * (0.6 + 0.3 * normal[..., 1:2])
        lit = cloth * light * (1 - 5 * bulge**4)[..., None] + 0.09 * np.maximum(facing, 0) ** 14
        image: Image = sprite(lit, self._cover) + self._basket * (1 - self._cover[..., None])
        image[..., :3] += self._haze * (HAZE * image[..., 3:] - image[..., :3])
        return cv2.resize(image, None, fx=1 / FINE, fy=1 / FINE, interpolation=cv2.INTER_AREA)

    def _draw_basket(self, rows: int, columns: int) -> Image:
        image = np.zeros((rows, columns, 4), np.uint8)

        def line(start: Point, end: Point, colour: tuple[int, ...], width: float) -> None:
            first, last = [
                (round(columns / 2 + x * self._pixels), round(y * self._pixels))
                for x, y in (start, end)
            ]
            cv2.line(
                image, first, last, (*colour, 255), max(1, round(width * self._pixels)), cv2.LINE_AA
            )

        for x in (-0.16, -0.06, 0.06, 0.16):
            line((x, MOUTH), (0.45 * x, 2.46), (8, 8, 10), 0.004)
            line((0.45 * x, 2.46), (0.55 * x, 2.6), (8, 8, 10), 0.006)
        line((-0.05, 2.46), (0.05, 2.46), (25, 25, 30), 0.025)
        line((0, 2.36), (0, 2.42), (255, 150, 20), 0.025)
        for x, jacket in ((-0.045, (130, 8, 8)), (0.04, (8, 25, 80))):
            line((x, 2.57), (x, 2.6), jacket, 0.04)
            line((x, 2.535), (x, 2.535), (110, 55, 30), 0.025)
        for course, y in enumerate(np.arange(2.6, 2.73, 0.012).tolist()):
            line((-0.09, y), (0.09, y), (22, 10, 6) if course % 2 else (45, 21, 9), 0.014)
            line((-0.09, y), (-0.03, y), (70, 30, 9) if course % 2 else (120, 55, 16), 0.014)
        return image.astype(np.float32) / 255


def _girth(down: Image) -> Image:
    """The envelope's radius: a dome that runs on into a cone."""
    dome = np.sqrt(np.maximum(1 - ((down - 0.92) / 0.92) ** 2, 1e-6))
    return np.where(down < 1.45, dome, 0.8174 - 0.766 * (down - 1.45)).clip(1e-3).astype("f4")


def _cloth(palette: Image, pattern: Pattern, name: str) -> Image:
    """The envelope laid flat."""
    rows, columns, panel = 768, 2064, 48
    y, x = np.mgrid[:rows, :columns]
    cloth: Image = palette[pattern(x * GORES // columns, y // panel) % len(palette)]
    cloth *= (
        np.where(y % panel < 2, 0.72, 1)[..., None] + 0.03 * grain(y.shape, 22, 4, 1)[..., None]
    )
    if name:
        cloth[6 * panel - 12 : 9 * panel + 12] = NAVY
        lines = [
            (name, columns / 2, 7.15 * panel, 104, "mm"),
            ("EVERY PIXEL COUNTS", columns / 2, 8.5 * panel, 31, "mm"),
        ]
        cloth += lettering((columns, rows), lines) * (np.asarray(CREAM, np.float32) - cloth)
    cloth[-panel - panel // 2 :] = NAVY
    return cv2.GaussianBlur(cloth, (0, 0), 0.8)
