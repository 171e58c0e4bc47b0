"""What the grain network is shown: a frame at half size, its own last output, and the grain."""

from dataclasses import dataclass

import numpy as np

from ...picture import Array
from ..canvas import LEVEL, Canvas
from ..packing import PACKED, pack, windows
from ..yuv import Planes
from .meter import BANDS, Grain

MEMORY, SIGMA, FLAGS = 2 * PACKED, 2 * PACKED + 1, 5
FEATURES = SIGMA + 1 + FLAGS
MEMORY_COUNTS = 16384
"""The network's memory, of -1 to 1, is stored in a canvas times this."""

_LEAST_SIGMA = 0.3


@dataclass(frozen=True)
class Past:
    planes: Planes
    memory: Canvas
    """What the network noted of each cell, such as how far to trust it."""


def features(
    now: Planes, past: Past | None, grain: Grain, corners: Array, shape: tuple[int, int]
) -> Array:
    """The input for the windows at these even `corners`. `past` has been moved onto `now`."""
    cells = shape[0] // 2, shape[1] // 2
    packed = np.empty((len(corners), FEATURES, *cells), np.float32)
    parts = windows(now, corners, shape)
    pack(parts, None, packed, 0)
    pack(windows(past.planes, corners, shape) if past else parts, parts, packed, PACKED)
    packed[:, MEMORY] = past.memory.windows(corners // 2, cells) if past else 0
    packed[:, MEMORY] *= 1 / MEMORY_COUNTS
    sigmas = np.interp(np.arange(-128, 128), BANDS, grain.by_band) + _LEAST_SIGMA
    brightness = parts[0][:, ::2, ::2] // (2 * LEVEL) + parts[0][:, 1::2, 1::2] // (2 * LEVEL)
    packed[:, SIGMA] = sigmas.astype(np.float32).take(brightness + 128, mode="clip")
    flags = [*grain.character, past is None, len(now) == 1]
    packed[:, -FLAGS:] = np.array(flags, np.float32)[:, np.newaxis, np.newaxis]
    return packed
