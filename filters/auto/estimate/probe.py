"""A sample of a canvas's rows, with their surroundings: enough to recognise noise, and cheap."""

from collections.abc import Callable

import numpy as np

from ...picture import Array
from ..canvas import LEVEL, MARGIN, Box, Canvas

REACH = 3

_SAMPLES, _BOX_SAMPLES = 48_000, 12_000
PEAK = 48 * LEVEL
# Rows and columns flatter than this are the bars round a picture, which would dilute its noise.
_BAR_RANGE = 2 * LEVEL


class Probe:
    """`probe[dy, dx]` holds every sampled place's neighbour at that offset, up to `REACH` away."""

    def __init__(self, canvas: Canvas, box: Box | None = None) -> None:
        top, bottom, left, right = box or (0, canvas.height, 0, canvas.width)
        count = min(bottom - top, max(8, (_BOX_SAMPLES if box else _SAMPLES) // (right - left)))
        rows = top + (2 * np.arange(count) + 1) * (bottom - top) // (2 * count)
        sampled = canvas.picture[rows, left:right]
        self._rows = MARGIN + rows[_inside_bars(sampled, axis=1)]
        columns = _inside_bars(sampled, axis=0)
        self._columns = slice(MARGIN + left + columns.start, MARGIN + left + columns.stop)
        around = self._rows + np.arange(-REACH, REACH + 1)[:, np.newaxis]
        self.strips = canvas.data[around, self._columns.start - REACH : self._columns.stop + REACH]
        self.centre = np.ascontiguousarray(self[0, 0])

    def __getitem__(self, offset: tuple[int, int]) -> Array:
        dy, dx = offset
        return self.strips[REACH + dy, :, REACH + dx : self.strips.shape[2] - REACH + dx]

    def snap(self, mapping: Callable[[Array], Array]) -> None:
        self.strips, self.centre = mapping(self.strips), mapping(self.centre)

    def peaks(self) -> Array:
        """The values of the samples that stand far above, or below, their four neighbours."""
        around = [self[offset] for offset in ((0, -1), (0, 1), (-1, 0), (1, 0))]
        nearest = self.centre.clip(np.minimum.reduce(around), np.maximum.reduce(around))
        return np.extract(np.abs(self.centre.astype(np.int32) - nearest) > PEAK, self.centre)

    def same_places(self, canvas: Canvas) -> Array:
        return canvas.data[self._rows, self._columns]


def _inside_bars(sampled: Array, axis: int) -> slice:
    flat = sampled.max(axis) <= sampled.min(axis) + _BAR_RANGE
    # Bars come in pairs. Anything else that is flat is part of the picture.
    first, last = int(np.argmin(flat)), int(np.argmin(flat[::-1]))
    paired = abs(first - last) <= 1 + len(flat) // 50 and first + last < 0.7 * len(flat)
    return slice(first, len(flat) - last) if paired else slice(0, len(flat))
