"""The planar picture that filters work on, and the one gate from a user's array to it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, Literal

import cv2
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Plane = NDArray[Any]
"""A 2-D, C-contiguous `uint8` or `uint16` array: one layout, so a kernel compiles once per type."""

Colour = Literal["grey", "rgb", "yuv", "other"]

_MOST_OPENCV_CHANNELS = 4


@dataclass(frozen=True, eq=False)
class Picture:
    """Planes of one type, which nobody writes to. Chroma planes may be smaller than the first."""

    planes: tuple[Plane, ...]
    peak: int
    colour: Colour

    def __post_init__(self) -> None:
        # Numba would compile a kernel again for a read-only or a strided array.
        planes = tuple(np.require(plane, requirements=("C", "A", "W")) for plane in self.planes)
        object.__setattr__(self, "planes", planes)

    @property
    def height(self) -> int:
        return int(self.planes[0].shape[0])

    @property
    def width(self) -> int:
        return int(self.planes[0].shape[1])

    @property
    def layout(self) -> tuple[object, ...]:
        """Equal for two pictures whose samples correspond one to one."""
        return (self.colour, self.peak, *((plane.shape, plane.dtype) for plane in self.planes))

    def with_planes(self, planes: Iterable[Plane]) -> "Picture":
        return replace(self, planes=tuple(planes))


def levels(amount: float, peak: int) -> float:
    """Scale a threshold stated in 8-bit levels to data whose largest value is `peak`."""
    return amount * peak / 255


def to_picture(image: Array, peak: float | None = None) -> Picture:
    """Check a user's array and split it into planes, which may share its memory."""
    image = _checked(image)
    peak = _checked_peak(image, peak)
    if image.ndim == 2 or image.shape[2] == 1:
        return Picture((image.reshape(image.shape[:2]),), peak, "grey")
    channels = image.shape[2]
    if channels <= _MOST_OPENCV_CHANNELS:
        planes = tuple(cv2.split(np.ascontiguousarray(image)))
    else:
        planes = tuple(np.moveaxis(image, 2, 0))
    return Picture(planes, peak, "rgb" if channels == 3 else "other")


def to_array(planes: tuple[Plane, ...], ndim: int = 3) -> Array:
    """Interleave planes of one size as (H, W, C), or give the only one as (H, W) if `ndim` is 2."""
    if len(planes) == 1:
        return planes[0] if ndim == 2 else planes[0][..., np.newaxis]
    if len(planes) <= _MOST_OPENCV_CHANNELS and planes[0].dtype != np.bool_:
        return cv2.merge(planes)
    return np.stack(planes, axis=2)


def check_shape(image: Array) -> None:
    if image.ndim not in (2, 3) or image.size == 0:
        raise ValueError(
            f"a picture must have the shape (H, W) or (H, W, C), at least 1x1, not {image.shape}: "
            "pass one picture at a time, and give a clip to restore()"
        )


def check_peak(peak: object) -> None:
    """For floats and wide integers, whose peak may be any positive number."""
    if peak is None:
        return
    if isinstance(peak, bool) or not isinstance(peak, Real):
        raise TypeError(f"peak must be a number, such as 1.0 or 255, not {peak!r}")
    if not 0 < float(peak) < np.inf:
        raise ValueError(f"peak must be above 0 and finite, not {peak}")


def _checked(image: Array) -> Array:
    if not isinstance(image, np.ndarray):
        raise TypeError(
            f"a picture must be a NumPy array, not {type(image).__name__}: "
            "convert it with np.asarray(picture)"
        )
    if image.dtype.kind not in "uif":
        raise TypeError(
            f"a picture must hold integers or floats, not {image.dtype}: "
            "convert it, as with .astype(np.uint8)"
        )
    if image.dtype.kind != "u" or image.dtype.itemsize > 2:
        raise TypeError(
            f"this takes uint8 or uint16, not {image.dtype}, though filters take any numbers: "
            "scale it to 0..255 or 0..65535 and convert it with .astype()"
        )
    check_shape(image)
    return np.asarray(image, image.dtype.newbyteorder("="))


def _checked_peak(image: Array, peak: float | None) -> int:
    largest = int(np.iinfo(image.dtype).max)
    if peak is None:
        return largest
    if isinstance(peak, bool) or not isinstance(peak, Integral):
        raise TypeError(f"peak must be a whole number, such as 1023 for 10 bits, not {peak!r}")
    if not 1 <= peak <= largest:
        raise ValueError(f"peak must be from 1 to {largest} for {image.dtype}, not {peak}")
    if peak < largest and (highest := int(image.max())) > peak:
        raise ValueError(
            f"the picture holds {highest}, which is above peak={peak}: raise peak, or leave it out"
        )
    return int(peak)
