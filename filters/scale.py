"""Maps floats and wide integers to the 16-bit levels that filters take, and repairs back."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import cv2
import numpy as np

from .picture import Array

PEAK = 65535

_LARGEST = 1e38  # what float32 can hold, with room for a difference
_SURVEY_SIDE = 256
_STEPS = 32_768  # the linear part spans at most this many of the usual steps between neighbours
_NEAR = 3  # spans: extremes within this of the picture's own range are no outliers
_FAR = 16  # spans: what lies this far out is a marker
_AREA = np.ones((5, 5), np.uint8)  # markers that fill this are a mask, and no damage
_FAINT = 2**-12  # floats below this are in small units, and not a dark picture from 0 to 1
_SHRUNK = 256  # a picture that fills less than this part of a scale needs a finer one


@dataclass(frozen=True)
class Extent:
    """Where samples lie: the finite from `least` to `most`, the picture from `low` to `high`."""

    least: float
    low: float
    high: float
    most: float
    whole: bool
    """All are whole numbers."""

    @classmethod
    def of(cls, planes: Array) -> "Extent":
        """Measure (C, H, W) samples. Impulses and areas of one marker value are not picture."""
        values = _as_floats(planes)
        finite = np.isfinite(values)
        if not finite.any():
            return cls(0, 0, 0, 0, True)
        least = float(values.min(where=finite, initial=np.inf))
        most = float(values.max(where=finite, initial=-np.inf))
        whole = planes.dtype.kind != "f" or bool(np.all(values == np.rint(values), where=finite))
        values[~finite] = least
        stride = max(1, max(values.shape[1:]) // _SURVEY_SIDE)
        survey = values[:, ::stride, ::stride]
        if not (inner := survey[(survey > least) & (survey < most)]).size:
            return cls(least, least, most, most, whole)
        # Measured from the middle, since OpenCV's median has only float32.
        middle = float(np.quantile(inner, 0.5, method="lower"))
        offsets = (values - middle).astype(np.float32)
        smooth = np.stack([cv2.medianBlur(plane, 3) for plane in offsets])
        picture = (smooth > offsets.min()) & (smooth < offsets.max())
        low, high = (float(end(smooth, where=picture, initial=0)) for end in (np.min, np.max))
        steps = np.abs(np.diff(offsets[:, ::stride]))
        if (steps := steps[steps > 0]).size:
            bulk = np.ptp(np.quantile(inner, (0.05, 0.95), method="nearest"))
            reach = max(_STEPS * float(np.quantile(steps, 0.25, method="lower")), float(bulk))
            low, high = max(low, -reach), min(high, reach)
        return cls(least, max(middle + low, least), min(middle + high, most), most, whole)

    @classmethod
    def union(cls, extents: Iterable["Extent"]) -> "Extent":
        least, low, high, most, whole = zip(*(vars(each).values() for each in extents), strict=True)
        return cls(min(least), min(low), max(high), max(most), all(whole))

    def with_room(self) -> "Extent":
        """Wider by half, or a clip that brightens would need a new scale at every frame."""
        high = self.high + (self.high - self.low) / 2
        return replace(self, high=high, most=max(self.most, high))


@dataclass(frozen=True)
class Scale:
    """Levels from 0 to `PEAK` for the values from `least` to `most`.

    It is linear from `low` to `high`, which gets at least a third of the levels. Outside it bends
    ever flatter, so that no outlier can squeeze the picture.
    """

    least: float
    low: float
    high: float
    most: float

    @classmethod
    def linear(cls, low: float, high: float) -> "Scale":
        return cls(low, low, high, high)

    @classmethod
    def fit(cls, extent: Extent, floats: bool, counts: bool = False) -> "Scale":
        """The scale for an extent. With `counts`, whole numbers get a level each if they can."""
        least, low, high, most = extent.least, extent.low, extent.high, extent.most
        if floats and least >= 0 and most <= 1 and not 0 < high < _FAINT:
            return cls.linear(0, 1)
        if counts and extent.whole and min(most - least, 2 * (high - low)) <= PEAK:
            start = least if most - least <= PEAK else max(least, round(low) - PEAK // 8)
            if start >= 0 and (most if most - least <= PEAK else 2 * high) <= PEAK:
                start = 0
            return cls.linear(start, start + PEAK)
        span = high - low or abs(high) or most - least or 1
        if low - least <= _NEAR * span:
            low = least = 0 if 0 <= least <= _NEAR * span else least
        if most - high <= _NEAR * span:
            high = most
        if high <= low:
            high = low + span
        return cls(least, low, high, max(most, high))

    def serves(self, extent: Extent, counted: bool = False) -> bool:
        """Whether another frame's picture fits, and gets levels enough, as `counted` ones do."""
        span, needed = self.high - self.low, extent.high - extent.low
        floor, ceiling = max(self.least, self.low - span), min(self.most, self.high + span)
        is_lost = 0 < needed < span / _SHRUNK and not (counted and span <= PEAK)
        return floor <= extent.low and extent.high <= ceiling and not is_lost

    def levels(self, planes: Array) -> Array:
        """(C, H, W) `uint16`. A lone NaN or infinity stands out as an impulse; an area is black."""
        values = _as_floats(planes)
        blank = ~np.isfinite(values)
        values[blank] = self.least
        first, last = self._ends()
        bent = self._bent(values.clip(self.least, self.most, out=values))
        levels: Array = np.rint((bent - first) * (PEAK / (last - first))).astype(np.uint16)
        for plane, marked in zip(levels, blank, strict=True):
            if marked.any():
                plane[marked & ~_areas(marked) & (cv2.medianBlur(plane, 3) <= PEAK // 2)] = PEAK
        return levels

    def values(self, levels: Array, dtype: np.dtype[np.generic]) -> Array:
        """What levels stand for."""
        first, last = self._ends()
        bent = first + levels * ((last - first) / PEAK)
        inside = bent.clip(0, 1)
        beyond = bent - inside
        straight = inside + beyond / np.maximum(1 - np.abs(beyond), 1 / PEAK)
        values = (self.low + straight * (self.high - self.low)).clip(self.least, self.most)
        if dtype.kind == "f":
            largest = float(np.finfo(dtype.name).max)
            return np.asarray(values.clip(-largest, largest), dtype)
        limits = np.iinfo(dtype.name)
        # As a float, the largest 64-bit integer is rounded up and out of its type.
        top = np.nextafter(limits.max, 0) if dtype.itemsize == 8 else limits.max
        return np.asarray(np.rint(values).clip(limits.min, top), dtype)

    def repaired(self, planes: Array, before: Iterable[Array], after: Iterable[Array]) -> Array:
        """A copy of `planes` in which only the samples whose levels changed are new.

        Areas of a marker neither shrink nor grow.
        """
        out = planes.copy()
        for plane, old, new in zip(out, before, after, strict=True):
            if not (changed := old != new).any():
                continue
            if (masked := _areas(self._markers(plane))).any():
                beside = cv2.dilate(masked.view(np.uint8), _AREA).view(bool)
                changed &= ~masked & ~(beside & np.isin(new, np.unique(old[masked])))
            table = self.values(np.arange(PEAK + 1), plane.dtype)
            # A level that the plane holds gives its own value, so a median is not rounded.
            unclipped = (old > 0) & (old < PEAK)
            table[old[unclipped]] = plane[unclipped]
            plane[changed] = table[new[changed]]
        return out

    def _markers(self, plane: Array) -> Array:
        values, reach = _as_floats(plane), _FAR * (self.high - self.low)
        return ~((values >= self.low - reach) & (values <= self.high + reach))

    def _ends(self) -> Array:
        return self._bent(np.array([self.least, self.most], np.float64))

    def _bent(self, values: Array) -> Array:
        straight: Array = (values - self.low) / (self.high - self.low)
        if (self.least, self.most) == (self.low, self.high):
            return straight
        inside = straight.clip(0, 1)
        beyond = straight - inside
        return np.asarray(inside + beyond / (1 + np.abs(beyond)))


class Scaler:
    """Keeps one scale through a clip, so that frames stay comparable, until a frame outgrows it."""

    def __init__(self, peak: float | None = None, counts: bool = False) -> None:
        self._peak, self._counts = peak, counts
        self._scale: Scale | None = None
        self._seen: Extent | None = None

    def expect(self, extent: Extent, floats: bool) -> None:
        """Fit the scale to samples that are known to come."""
        self._seen, self._scale = extent, self._fit(extent, floats)

    def scale_for(self, planes: Array) -> Scale:
        extent, floats = Extent.of(planes), planes.dtype.kind == "f"
        scale, own = self._scale, self._fit(extent, floats)
        seen = Extent.union([self._seen or extent, extent])
        if scale is None or scale == own:
            scale = own
        elif self._counts and seen.whole and seen.most - seen.least <= PEAK:
            is_exact = (
                scale.high - scale.low == PEAK
                and scale.low <= seen.least <= seen.most <= scale.high
            )
            scale = scale if is_exact else self._fit(seen, floats)
        elif not scale.serves(extent, counted=self._counts and extent.whole):
            scale = self._fit(seen.with_room(), floats)
            if own == Scale.linear(0, 1) or not scale.serves(extent):
                scale, seen = own, extent
        self._scale, self._seen = scale, seen
        return scale

    def _fit(self, extent: Extent, floats: bool) -> Scale:
        scale = Scale.fit(extent, floats, self._counts)
        return scale if self._peak is None else Scale.linear(min(scale.low, 0), float(self._peak))


def is_wide(dtype: np.dtype[np.generic]) -> bool:
    """Whether samples of this type need a scale."""
    return dtype.kind in "fi" or (dtype.kind == "u" and dtype.itemsize > 2)


def _as_floats(samples: Array) -> Array:
    """A `float64` copy, in which all that is not finite is a quiet NaN."""
    with np.errstate(invalid="ignore"):  # a signalling NaN
        values = samples.astype(np.float64, order="C")
        values[~np.isfinite(values)] = np.nan
    return values.clip(-_LARGEST, _LARGEST, out=values)


def _areas(marked: Array) -> Array:
    return cv2.morphologyEx(marked.view(np.uint8), cv2.MORPH_OPEN, _AREA).view(bool)
