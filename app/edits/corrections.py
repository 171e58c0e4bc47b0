"""The two ways to overrule a filter: keep a region as it was, or mend what was missed.

Frames are numbered from 0. Places count from the top left of the picture as it is stored.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from desalt.filters.picture import Array, Picture

from .fill import filled

Pixel = tuple[int, int]

WIDEST_BRUSH = 255


@dataclass(frozen=True)
class Keep:
    """A rectangle that stays as it came in."""

    first: int
    last: int | None
    """None is the end of the clip."""
    x: int
    y: int
    width: int
    height: int

    def covers(self, frame: int) -> bool:
        return self.first <= frame and (self.last is None or frame <= self.last)

    def mask(self, height: int, width: int) -> Array:
        mask = np.zeros((height, width), bool)
        mask[self.y : self.y + self.height, self.x : self.x + self.width] = True
        return mask


@dataclass(frozen=True)
class Mend:
    """A stroke of a round brush in one frame, under which the picture is filled in."""

    frame: int
    width: int
    points: tuple[Pixel, ...]

    def covers(self, frame: int) -> bool:
        return frame == self.frame

    def mask(self, height: int, width: int) -> Array:
        line = np.zeros((height, width), np.uint8)
        cv2.polylines(line, [np.array([self.points[0], *self.points], np.int32)], False, (1,))
        x, y, across, down = cv2.boundingRect(line)
        reach = self.width
        near = np.s_[max(y - reach, 0) : y + down + reach, max(x - reach, 0) : x + across + reach]
        tip = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (self.width, self.width))
        line[near] = cv2.dilate(line[near], tip)
        return line.view(bool)


Correction = Keep | Mend


def in_frame(corrections: Iterable[Correction], frame: int) -> list[Correction]:
    return [each for each in corrections if each.covers(frame)]


def corrected(
    restored: Picture,
    given: Picture,
    around: Sequence[Picture],
    corrections: Iterable[Correction],
    mosaic: bool = False,
) -> Picture:
    """`restored` with one frame's corrections, each over those before it.

    `given` is that frame as it came in, and `around` are the frames before and after it.
    """
    planes = list(restored.planes)
    around = [each for each in around if each.layout == restored.layout]
    for correction in corrections:
        whole = correction.mask(restored.height, restored.width)
        for number, plane in enumerate(planes):
            mask = _fitted(whole, plane.shape)
            if isinstance(correction, Keep):
                planes[number] = np.where(mask, given.planes[number], plane)
            else:
                others = [each.planes[number] for each in around]
                planes[number] = filled(plane, mask, others, restored.peak, 2 if mosaic else 1)
    return restored.with_planes(planes)


def _fitted(mask: Array, shape: tuple[int, ...]) -> Array:
    """The mask for a plane of this shape: a chroma sample counts if any pixel under it does."""
    for axis, side in enumerate(shape):
        if side != mask.shape[axis]:
            step = -(-mask.shape[axis] // side)
            mask = np.logical_or.reduceat(mask, np.arange(side) * step, axis)
    return mask
