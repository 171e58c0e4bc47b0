"""A quick way from ordinary video to RGB, on which added noise is defined."""

from dataclasses import replace

import numpy as np
from desalt.filters.jit import kernel
from desalt.filters.picture import Array, Picture

from ..frame import Frame
from ..media.pixels.convert import to_rgb
from ..media.pixels.planes import yuv_matrix

_RED_AND_BLUE = {1: (0.2126, 0.0722), 5: (0.299, 0.114), 6: (0.299, 0.114)}  # by H.273 matrix
_BITS = 14  # of the weights' fractions


def quick_rgb(frame: Frame) -> Frame:
    """As `to_rgb`, but for 8-bit 4:2:0 with linear chroma, in a fraction of FFmpeg's time."""
    picture, properties = frame.picture, frame.properties
    halved = picture.height / 2, picture.width / 2
    usual = picture.colour == "yuv" and picture.peak == 255 and picture.planes[1].shape == halved
    if not usual or not (shares := _RED_AND_BLUE.get(yuv_matrix(properties, picture))):
        return to_rgb(frame)
    red, blue = shares
    black, luma, chroma = (0, 1, 1) if properties.full_range else (16, 255 / 219, 255 / 224)
    to_red, to_blue = 2 * (1 - red) * chroma, 2 * (1 - blue) * chroma
    greens = np.array([to_blue * blue, to_red * red]) / (1 - red - blue)
    weights = np.round(np.array([luma, to_red, *greens, to_blue]) * 2**_BITS).astype(np.int32)
    rgb = np.empty((3, picture.height, picture.width), np.uint8)
    _convert(picture.planes[0], picture.planes[1], picture.planes[2], black, weights, rgb)
    converted = Picture(tuple(rgb), 255, "rgb")
    return replace(frame, picture=converted, properties=replace(properties, was_yuv=True))


@kernel
def _convert(luma: Array, cb: Array, cr: Array, black: int, weights: Array, rgb: Array) -> None:
    """Chroma lies on the even columns and between the rows. `u` and `v` hold eight times it."""
    height, width = luma.shape
    half, i32 = width // 2, np.int32
    line, both = np.empty(half + 1, np.int16), np.empty((2, width), np.int16)
    u, v, after = both[0], both[1], line[1:]
    gain, red, green_u, green_v, blue = (
        i32(8 * weights[0]),
        weights[1],
        weights[2],
        weights[3],
        weights[4],
    )
    offset, shift = i32((4 << _BITS) - gain * black), i32(_BITS + 3)
    for y in range(height):
        other = min(max(y // 2 + 2 * (y % 2) - 1, 0), len(cb) - 1)
        for channel in range(2):
            plane = cr if channel else cb
            near, far, wide = plane[y // 2], plane[other], both[channel]
            for x in range(half):
                line[x] = 3 * near[x] + far[x] - 512
            line[half] = line[half - 1]
            for x in range(half):
                wide[2 * x], wide[2 * x + 1] = 2 * line[x], line[x] + after[x]
        row, reds, greens, blues = luma[y], rgb[0, y], rgb[1, y], rgb[2, y]
        for x in range(width):
            grey = i32(gain * row[x] + offset)
            reds[x] = min(max(i32(i32(grey + red * v[x]) >> shift), i32(0)), i32(255))
            green = i32(grey - green_u * u[x] - green_v * v[x])
            greens[x] = min(max(i32(green >> shift), i32(0)), i32(255))
            blues[x] = min(max(i32(i32(grey + blue * u[x]) >> shift), i32(0)), i32(255))
