"""Luma with chroma at half size: the one layout that the networks know."""

from collections.abc import Callable
from functools import partial

import cv2
import numpy as np

from ..picture import Array, Colour
from .canvas import LEVEL, Canvas

Planes = tuple[Canvas, ...]

# Near BT.601, but with more blue in the luma, so that a defect of that channel shows in full size.
_LUMA = np.array([0.3, 0.45, 0.25])
RGB_TO_YUV = np.array([_LUMA, 0.56 * (np.eye(3)[2] - _LUMA), 0.71 * (np.eye(3)[0] - _LUMA)])
YUV_TO_RGB = np.linalg.inv(RGB_TO_YUV)
_STRUCK = 6 * LEVEL


def to_420(planes: Planes, colour: Colour) -> Planes:
    """Grey and 4:2:0 pass as they are."""
    if colour == "rgb":
        luma, *chroma = mixed([each.picture for each in planes], RGB_TO_YUV)
        return Canvas.of(luma), *(Canvas.of(_halved(each, luma.shape)) for each in chroma)
    if is_420(planes):
        return planes
    shape = planes[0].picture.shape
    return planes[0], *(Canvas.of(_halved(each.picture, shape)) for each in planes[1:])


def is_420(planes: Planes) -> bool:
    half = tuple(-(-size // 2) for size in planes[0].picture.shape)
    return all(each.picture.shape == half for each in planes[1:])


def mixed(planes: list[Array], matrix: Array) -> list[Array]:
    return list(cv2.split(cv2.transform(cv2.merge(planes), matrix)))


def _halved(chroma: Array, luma_shape: tuple[int, ...]) -> Array:
    size = (-(-luma_shape[1] // 2), -(-luma_shape[0] // 2))
    if chroma.shape == luma_shape:  # an odd size would stretch the picture by half a sample
        chroma = np.pad(chroma, [(0, each % 2) for each in luma_shape], "edge")
    return cv2.resize(chroma, size, interpolation=cv2.INTER_AREA)


def _struck_chroma(full: Array, half: Array, change: Array, luma_change: Array) -> Array:
    """Where luma changes much, the finest detail of the chroma is damage too."""
    enlarge = partial(enlarged, like=full, luma=luma_change, method=cv2.INTER_NEAREST)
    struck = _halved((np.abs(luma_change) > _STRUCK).astype(np.int16) * LEVEL, luma_change.shape)
    whole = cv2.subtract(enlarge(cv2.add(half, change)), full)
    return np.where(enlarge(struck), whole, enlarge(change))


def from_420(
    changed: Planes,
    unchanged: Planes,
    planes: Planes,
    colour: Colour,
    chroma_change: Callable[[Array, Array, Array, Array], Array] = _struck_chroma,
) -> Planes:
    """Carry a change that was made in 4:2:0 over to the `planes` that `unchanged` came from."""
    if colour != "rgb" and is_420(planes):
        return changed
    full = [each.picture for each in planes]
    full = mixed(full, RGB_TO_YUV) if colour == "rgb" else full
    changes = [cv2.subtract(a.picture, b.picture) for a, b in zip(changed, unchanged, strict=True)]
    for n in 1, 2:
        changes[n] = chroma_change(full[n], unchanged[n].picture, changes[n], changes[0])
    changes = mixed(changes, YUV_TO_RGB) if colour == "rgb" else changes
    return tuple(Canvas.of(cv2.add(a.picture, b)) for a, b in zip(planes, changes, strict=True))


def enlarged(half: Array, like: Array, luma: Array, method: int) -> Array:
    """Chroma of half the size of `luma`, at the size of `like`."""
    if like.shape == luma.shape:
        return cv2.resize(half, None, fx=2, fy=2, interpolation=method)[
            : len(like), : like.shape[1]
        ]
    return cv2.resize(half, like.shape[::-1], interpolation=method)
