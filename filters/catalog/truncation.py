"""The truncation filter.

An MxM square slides over the picture in raster order, and everything inside it is clamped to the
range of the one-pixel ring round it, for M = 1, 2 and so on until 2M + 1 is `size`. The plain stage
clamps each sample once, to the rings of all the largest squares that cover it.
"""

import cv2
import numpy as np

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import kernel
from ..parts import papers
from ..parts.padded import PaddedPlane
from ..parts.walk import sweep
from ..parts.windows import on_ring
from ..picture import Array, Plane
from ..simd import at, clamp, stack_max, stack_min


def truncation(plane: Plane, peak: int, size: int, recursive: bool) -> Plane:
    widest = size // 2
    if not recursive:
        return _by_every_ring(plane, widest)
    padded = PaddedPlane.of(plane, widest, recursive=True)
    for side in range(1, widest + 1):
        sweep(_truncate_square, padded, side, beyond=side - 1)
        padded.mirror()
    return padded.plane()


@kernel
def _truncate_square(blocks: Array, padded: Array, side: int) -> None:
    """The paper's equation 9. A block gives the bottom right corners of its squares."""
    for block in blocks:
        position = at(padded, block)
        low = high = position[1, 1]
        for step in range(side + 1):
            ring = on_ring(position, -side, side + 2, step)
            low, high = min(low, stack_min(ring)), max(high, stack_max(ring))
        for dy in range(side):
            for dx in range(side):
                position[-dy, -dx] = clamp(position[-dy, -dx], low, high)


def _by_every_ring(plane: Plane, side: int) -> Plane:
    """The paper's equation 3: clamp each sample to the ring of every square that covers it."""
    square = np.ones((side, side), np.uint8)
    ring = 1 - np.pad(square, 1)
    padded, corner = np.pad(plane, side, "reflect"), (0, 0)
    high = cv2.erode(cv2.dilate(padded, ring, anchor=corner), square, anchor=corner)
    low = cv2.dilate(cv2.erode(padded, ring, anchor=corner), square, anchor=corner)
    inside = np.s_[: plane.shape[0], : plane.shape[1]]
    truncated: Plane = np.clip(plane, low[inside], high[inside])
    return truncated


FILTER = Filter(
    "truncation",
    "Flattens what fits inside a small square, and keeps lines and curves that reach out of it.",
    Suits.ANY,
    per_plane(truncation),
    (
        Param("size", 9, "The window's width: blobs up to half as wide go.", 3, 31, odd=True),
        Param("recursive", True, "Run every size in series, in place, not one plain stage."),
    ),
    papers.JIANG,
)
