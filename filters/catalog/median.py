"""The median filter.

Every sample takes the median of the `size` x `size` window around it.
"""

import cv2
import numpy as np

from ..declaration import Filter, Param, Suits, per_plane
from ..jit import kernel
from ..parts.padded import PaddedPlane
from ..parts.ranks import window_median
from ..parts.walk import apply
from ..picture import Array, Plane
from ..simd import at
from ..threads import over_bands

# Up to here OpenCV sorts with networks too, at both depths, and has nothing to compile.
_WIDEST_FOR_OPENCV = 5


def median(plane: Plane, peak: int, size: int, recursive: bool) -> Plane:
    if size <= _WIDEST_FOR_OPENCV and not recursive:
        return _by_opencv(plane, size)
    radius = size // 2
    return apply(_median, PaddedPlane.of(plane, radius, recursive=recursive), radius, peak).plane()


@kernel
def _median(blocks: Array, source: Array, out: Array, radius: int, peak: int) -> None:
    for block in blocks:
        at(out, block)[0, 0] = window_median(at(source, block), radius, peak)


def _by_opencv(plane: Plane, size: int) -> Plane:
    radius, out = size // 2, np.empty_like(plane)

    def redo(part: Plane, result: Plane, start: int, stop: int) -> None:
        """Filter some rows on their own, with the rows around them and a mirrored border."""
        first = max(start - radius, 0)
        rows = part[first : stop + radius]
        padded = cv2.copyMakeBorder(rows, radius, radius, radius, radius, cv2.BORDER_REFLECT_101)
        medians = cv2.medianBlur(padded, size)[radius:-radius, radius:-radius]
        result[start:stop] = medians[start - first : stop - first]

    def band(top: int, bottom: int) -> None:
        # OpenCV repeats a band's edge, where we want the next band or the mirror image.
        cv2.medianBlur(plane[top:bottom], size, out[top:bottom])
        redo(plane, out, top, min(top + radius, bottom))
        redo(plane, out, max(bottom - radius, top), bottom)

    if size == 3:  # over before another thread has woken
        band(0, len(plane))
    else:
        over_bands(band, len(plane))
    width = plane.shape[1]
    redo(plane.T, out.T, 0, min(radius, width))
    redo(plane.T, out.T, max(width - radius, 0), width)
    return out


FILTER = Filter(
    "median",
    "Gives every sample the median of its window: simple and quick, but it blurs detail.",
    Suits.ANY,
    per_plane(median),
    (
        Param("size", 3, "The window's width and height.", 3, 15, odd=True),
        Param("recursive", False, "Let each window see the samples already filtered."),
    ),
)
