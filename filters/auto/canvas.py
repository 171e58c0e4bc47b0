"""The one form in which `auto` holds a plane, whatever its type and range.

A canvas is `int16`, with mid-grey at 0 and `LEVEL` counts to an 8-bit level. A mirrored margin
lets kernels read past the picture's edges without a test.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..jit import inline, kernel
from ..picture import Array, Picture, Plane
from ..threads import over_bands
from .lanes import LANES, Lanes, load, store

LEVEL = 64
MARGIN = 48
LIMIT = 32000
"""Samples are clamped to +-LIMIT, which leaves room for the marks below."""
MISSING = -32768
"""Stands in for a sample that is known to be damaged."""
NO_LEVEL = 32767
"""A level that no sample has."""

_MID_GREY = 128
# Deep data is stretched until its content spans this many levels,
_CONTENT_LEVELS = 224
# but never so far that its grain passes this, which is the most that the networks have seen.
_MOST_GRAIN_LEVELS = 5
_SCALE_SAMPLES = 20_000
_MEDIAN_RUN = 9


@dataclass(frozen=True)
class Scale:
    """Maps a plane's values to a canvas: `centre` is mid-grey, and `level` is one level."""

    centre: float
    level: float

    @classmethod
    def for_planes(cls, picture: Picture) -> list["Scale"]:
        """Fit the content, since deep grey and RGB data seldom fill their type's range."""
        whole = cls(_MID_GREY * picture.peak / 255, picture.peak / 255)
        if picture.peak <= 255 or picture.colour == "yuv":
            return [whole] * len(picture.planes)
        samples = [
            plane[:: max(1, plane.size // _SCALE_SAMPLES)].ravel() for plane in picture.planes
        ]
        if picture.colour == "rgb":
            return [cls._fit(np.concatenate(samples), whole)] * len(samples)
        return [cls._fit(values, whole) for values in samples]

    @classmethod
    def _fit(cls, values: Array, whole: "Scale") -> "Scale":
        # Impulses must not count: drop the two ends, then take medians of short runs.
        inner = values[(values != values.min()) & (values != values.max())]
        values = inner if inner.size >= max(_MEDIAN_RUN, values.size // 50) else values
        if values.size < _MEDIAN_RUN:
            return whole
        runs = np.sort(values[: values.size // _MEDIAN_RUN * _MEDIAN_RUN].reshape(-1, _MEDIAN_RUN))
        lower, middle, upper = runs[:, 2:7:2].T.astype(np.float32)
        grain = float(np.median(upper - lower))
        level = max(float(np.ptp(middle)) / _CONTENT_LEVELS, grain / _MOST_GRAIN_LEVELS, 1)
        if level > whole.level / 2:
            return whole
        return cls(float(middle.min() + middle.max()) / 2, level)

    def serves_for(self, other: "Scale") -> bool:
        """Whether to keep this scale, and the history drawn on it, where `other` fits best."""
        shifted = abs(other.centre - self.centre) > _MID_GREY * self.level
        return not shifted and self.level / 3 < other.level < self.level * 2


class Canvas:
    """A `reference` is one that motion is measured against and warped from. It holds the same
    counts as `float32`, which halves the cost of interpolating it.
    """

    def __init__(self, height: int, width: int, reference: bool = False) -> None:
        self.height, self.width = height, width
        padded = [-(-size // LANES) * LANES + 2 * MARGIN for size in (height, width)]
        self.data: Array = np.zeros(padded, np.float32 if reference else np.int16)

    @property
    def picture(self) -> Array:
        """A view without the margin."""
        return self.data[MARGIN : MARGIN + self.height, MARGIN : MARGIN + self.width]

    def blank(self) -> "Canvas":
        return Canvas(self.height, self.width, self.data.dtype == np.float32)

    def copy_from(self, other: "Canvas") -> None:
        over_bands(_copy, len(self.data), other.data, self.data)

    def mirror(self) -> None:
        """Bring the margin up to date with the picture."""
        rows, columns = self.data.shape
        _mirror(self.data, _reflections(self.height, rows), _reflections(self.width, columns))

    def draw(self, plane: Plane, scale: Scale) -> None:
        gain, centre = np.float32(LEVEL / scale.level), np.float32(scale.centre)
        over_bands(_draw, self.height, plane, self.data, centre, gain)
        self.mirror()


def apply_repairs(
    plane: Plane, seen: Canvas, repaired: Canvas, scale: Scale, peak: int, sides: tuple[bool, bool]
) -> tuple[Plane, Array]:
    """Copy `plane` with the samples that differ between the canvases replaced, and their mask.

    `sides` says whether samples that are too dark, and too bright, may be replaced.
    """
    result, mask = np.empty_like(plane), np.empty(plane.shape, np.bool_)
    numbers = np.array([scale.centre + 0.5, scale.level / LEVEL, peak], np.float32)
    canvases = seen.data, repaired.data
    over_bands(_apply, seen.height, plane, *canvases, *numbers, *sides, result, mask.view(np.uint8))
    return result, mask


@inline
def bounded(counts: Lanes) -> Lanes:
    return min(max(counts, -LIMIT), LIMIT)


@kernel
def _copy(source: Array, target: Array, top: int, bottom: int) -> None:
    for at in range(top * source.shape[1], bottom * source.shape[1], LANES):
        store(target, at, load(source, at))


@cache
def _reflections(size: int, padded: int) -> Array:
    """Pairs of a place in the margin and the place in the picture that it repeats."""
    sources = np.pad(np.arange(size) + MARGIN, (MARGIN, padded - size - MARGIN), "reflect")
    pairs = np.stack([np.arange(padded), sources], axis=1).astype(np.uint32)
    return np.delete(pairs, np.s_[MARGIN : MARGIN + size], axis=0)


@kernel
def _mirror(data: Array, rows: Array, columns: Array) -> None:
    for y in range(MARGIN, len(data) - MARGIN):
        row = data[y]
        for n in range(len(columns)):
            row[columns[n, 0]] = row[columns[n, 1]]
    for n in range(len(rows)):
        target, source = data[rows[n, 0]], data[rows[n, 1]]
        for x in range(len(target)):
            target[x] = source[x]


@kernel
def _draw(plane: Plane, data: Array, centre: float, gain: float, top: int, bottom: int) -> None:
    limit = np.float32(LIMIT)
    for y in range(top, bottom):
        source, target = plane[y], data[MARGIN + y, MARGIN:]
        for x in range(len(source)):
            counts = (np.float32(source[x]) - centre) * gain
            counts = counts if counts > -limit else -limit
            target[x] = np.int32(counts if counts < limit else limit)


@kernel
def _apply(
    plane: Plane,
    seen: Array,
    repaired: Array,
    centre: float,
    step: float,
    peak: float,
    dark: bool,
    bright: bool,
    result: Plane,
    mask: Array,
    top: int,
    bottom: int,
) -> None:
    zero = np.float32(0)
    for y in range(top, bottom):
        source, target, marks = plane[y], result[y], mask[y]
        before, after = seen[MARGIN + y, MARGIN:], repaired[MARGIN + y, MARGIN:]
        for x in range(len(source)):
            marks[x] = (dark & (after[x] > before[x])) | (bright & (after[x] < before[x]))
        for x in range(len(source)):
            value, kept = np.float32(after[x]) * step + centre, np.int32(source[x])
            value = value if value > zero else zero
            target[x] = np.int32(value if value < peak else peak) if marks[x] else kept
