"""The one form in which `auto` holds a plane, whatever its type and range.

A canvas is `int16`, with mid-grey at 0 and `LEVEL` counts to an 8-bit level. A mirrored margin
lets kernels read past the picture's edges without a test.
"""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from ..jit import kernel, lean
from ..parts.memory import borrow
from ..picture import Array, Picture, Plane
from ..simd import LANES, Lanes, backwards, load, read, store, write
from ..threads import over_bands

LEVEL = 64
MARGIN = 32
LIMIT = 32000
"""Samples are clamped to +-LIMIT, which leaves room for the marks below."""
MISSING = -32768
"""Stands in for a sample that is known to be damaged."""
NO_LEVEL = 32767
"""A level that no sample has."""

Box = tuple[int, int, int, int]
"""A part of a picture: top, bottom, left and right."""

_MID_GREY = 128
# Deep data is stretched until its content spans this many levels,
_CONTENT_LEVELS = 224
# but never so far that its grain passes this, which is the most that the networks have seen.
_MOST_GRAIN_LEVELS = 5
_SCALE_SAMPLES = 20_000
_MEDIAN_RUN = 9
_CALM_SHARE = 0.1
_FARTHEST_SPANS = 1.5
# Lines that are bright for so long, in this share of the rows and columns, reach at most so high.
_LINE_RUN, _LINE_SHARE, _LINE_LEVELS = 41, 0.01, 160
_SAMPLED_ROWS = 8
_COPIED_ROWS = 256


@dataclass(frozen=True)
class CanvasScale:
    """Maps a plane's values to a canvas: `centre` is mid-grey, and `level` is one level."""

    centre: float
    level: float
    stretched: bool = False
    """Whether it was fitted to the content, as for measurements, whose outliers lie far out."""

    @classmethod
    def for_planes(cls, picture: Picture) -> list["CanvasScale"]:
        """Fit the content, since deep grey and RGB data seldom fill their type's range."""
        whole = cls(_MID_GREY * picture.peak / 255, picture.peak / 255)
        if picture.peak <= 255 or picture.colour == "yuv":
            return [whole] * len(picture.planes)
        samples = [
            plane[:: max(1, plane.size // _SCALE_SAMPLES)].ravel() for plane in picture.planes
        ]
        if picture.colour == "rgb":
            return [cls._fit(np.concatenate(samples), whole)] * len(samples)
        fitted = (cls._fit(values, whole) for values in samples)
        return list(map(cls._holding_lines, fitted, picture.planes))

    def _holding_lines(self, plane: Plane) -> "CanvasScale":
        """Widened for a spectrum's bright lines, which are too narrow for `_fit` to see."""
        if not self.stretched or min(plane.shape) < _LINE_RUN:
            return self
        strips = (each[(len(each) - _LINE_RUN) // 2 :][:_LINE_RUN] for each in (plane, plane.T))
        lows = np.concatenate([np.sort(each, axis=0)[_LINE_RUN // 10] for each in strips])
        top = np.quantile(np.where(lows == lows.max(), 0, lows), 1 - _LINE_SHARE)
        return replace(self, level=max(self.level, (float(top) - self.centre) / _LINE_LEVELS))

    @classmethod
    def _fit(cls, values: Array, whole: "CanvasScale") -> "CanvasScale":
        # Impulses must not count: drop the two ends, then take medians of short runs.
        inner = values[(values != values.min()) & (values != values.max())]
        values = inner if inner.size >= max(_MEDIAN_RUN, values.size // 50) else values
        if values.size < _MEDIAN_RUN:
            return whole
        runs = np.sort(_in_runs(values))
        lower, middles, upper = runs[:, 2:7:2].T.astype(np.float32)
        grain = float(np.quantile(upper - lower, _CALM_SHARE))
        # Dense impulses outvote a run now and then, but never a run of runs.
        sure = np.median(_in_runs(middles), axis=1) if len(middles) >= 4 * _MEDIAN_RUN else middles
        middles = middles[
            np.abs(middles - np.median(sure)) <= _FARTHEST_SPANS * (np.ptp(sure) + grain)
        ]
        level = max(float(np.ptp(middles)) / _CONTENT_LEVELS, grain / _MOST_GRAIN_LEVELS, 1)
        if level > whole.level / 2:
            return whole
        return cls(float(middles.min() + middles.max()) / 2, level, stretched=True)

    @property
    def mapping(self) -> tuple[np.float32, np.float32]:
        """What to subtract from a value, and then multiply it by."""
        return np.float32(self.centre), np.float32(LEVEL / self.level)

    def serves_for(self, other: "CanvasScale") -> bool:
        """Whether to keep this scale, and the history drawn on it, where `other` fits best."""
        shifted = abs(other.centre - self.centre) > _MID_GREY * self.level
        return not shifted and self.level / 3 < other.level < self.level * 2


def _in_runs(values: Array) -> Array:
    return values[: values.size // _MEDIAN_RUN * _MEDIAN_RUN].reshape(-1, _MEDIAN_RUN)


class Canvas:
    """A plane in counts, with its margin. A new one's picture and margin hold rubbish."""

    def __init__(self, height: int, width: int) -> None:
        self.height, self.width = height, width
        rows, columns = (-(-size // LANES) * LANES + 2 * MARGIN for size in (height, width))
        self.data: Array = borrow(2 * rows * columns).view(np.int16).reshape(rows, columns)
        # Kernels may read past the margin, and must find the same there every time.
        self.data[height + 2 * MARGIN :] = self.data[:, width + 2 * MARGIN :] = 0

    @classmethod
    def drawn(cls, plane: Plane, scale: CanvasScale) -> "Canvas":
        canvas = cls(*plane.shape)
        over_bands(_draw, canvas.height, plane, canvas.data, MARGIN, *scale.mapping)
        canvas.mirror()
        return canvas

    @classmethod
    def of(cls, counts: Array) -> "Canvas":
        canvas = cls(*counts.shape)
        canvas.picture[:] = counts
        canvas.mirror()
        return canvas

    @property
    def picture(self) -> Array:
        """A view without the margin."""
        return self.data[MARGIN : MARGIN + self.height, MARGIN : MARGIN + self.width]

    def blank(self) -> "Canvas":
        return Canvas(self.height, self.width)

    def zeros(self) -> "Canvas":
        canvas = self.blank()
        canvas.data[:] = 0
        return canvas

    def copy_from(self, other: "Canvas") -> None:
        over_bands(
            lambda a, b: np.copyto(self.data[a:b], other.data[a:b]),
            len(self.data),
            least_rows=_COPIED_ROWS,
        )

    def copy(self) -> "Canvas":
        twin = self.blank()
        twin.copy_from(self)
        return twin

    def windows(self, corners: Array, shape: tuple[int, int]) -> Array:
        """Copy the windows whose top left `corners` are rows of (y, x), as (count, *shape)."""
        # As `sliding_window_view`, whose checks take longer than the copy.
        data, places = self.data, corners + MARGIN
        sizes = len(data) - shape[0] + 1, data.shape[1] - shape[1] + 1, *shape
        views: Array = np.ndarray(sizes, data.dtype, data, strides=2 * data.strides)
        return np.ascontiguousarray(views[places[:, 0], places[:, 1]])

    def mirror(self) -> None:
        """Bring the margin up to date with the picture."""
        if min(self.height, self.width) > MARGIN:
            _mirror(self.data, self.height, self.width)
        else:  # it takes several reflections
            self.data[: self.height + 2 * MARGIN, : self.width + 2 * MARGIN] = cv2.copyMakeBorder(
                self.picture, MARGIN, MARGIN, MARGIN, MARGIN, cv2.BORDER_REFLECT_101
            )

    def shows(self, plane: Plane, scale: CanvasScale) -> bool:
        """Whether `drawn` would give the same. A few rows settle most cases."""
        for rows in (np.s_[:: 1 + self.height // _SAMPLED_ROWS], np.s_[:]):
            part = np.ascontiguousarray(plane[rows])
            drawn = np.empty((len(part), self.width), np.int16)
            _draw(part, drawn, 0, *scale.mapping, 0, len(part))
            if not np.array_equal(drawn, self.picture[rows]):
                return False
        return True


@lean
def bounded(counts: Lanes) -> Lanes:
    return min(max(counts, -LIMIT), LIMIT)


@lean
def beyond(value: Lanes, one: Lanes, other: Lanes) -> Lanes:
    """How far a value lies above both of two others, or below both; zero between them."""
    return value - min(max(value, min(one, other)), max(one, other))


@kernel
def _mirror(data: Array, height: int, width: int) -> None:
    stride = data.shape[1]
    for y in range(MARGIN, MARGIN + height):
        first, last = y * stride + MARGIN, y * stride + MARGIN + width - 1
        for x in range(1, MARGIN, LANES):
            store(data, first - x - LANES + 1, backwards(load(data, first + x)))
            store(data, last + x, backwards(load(data, last - x - LANES + 1)))
    first, last = MARGIN * stride, (MARGIN + height - 1) * stride
    for y in range(stride, (MARGIN + 1) * stride, stride):
        for x in range(0, stride, LANES):
            write(data, first - y + x, read(data, first + y + x))
            write(data, last + y + x, read(data, last - y + x))


@kernel
def _draw(
    plane: Plane,
    data: Array,
    margin: int,
    centre: np.float32,
    gain: np.float32,
    top: int,
    bottom: int,
) -> None:
    limit = np.float32(LIMIT)
    for y in range(top, bottom):
        source, target = plane[y], data[margin + y, margin:]
        for x in range(len(source)):
            counts = (np.float32(source[x]) - centre) * gain
            counts = counts if counts > -limit else -limit
            target[x] = np.int32(counts if counts < limit else limit)
