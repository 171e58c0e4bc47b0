"""What the network is shown: a frame at half size, and what differs from it in other views."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from ...picture import Array
from ..canvas import Canvas
from ..packing import PACKED, pack, windows
from ..yuv import Planes, to_420
from .history import Moment

CANDIDATES = 6
"""The input, two other frames, the fixed pattern and two medians; each as a change to the frame."""
FLAGS = 6
FEATURES = (1 + CANDIDATES) * PACKED + FLAGS


@dataclass(frozen=True)
class Views:
    """A moment in 4:2:0, with the other frames moved onto it. A missing one is `now` itself."""

    now: Planes
    seen: Planes
    before: Planes
    other: Planes
    mean: Planes
    flags: Array
    measured: bool
    """Whether it is deep data that was stretched to its content."""
    film: bool = False
    """Whether to use the weights that were fitted to dirty film alone."""


Mover = Callable[[Canvas, Planes], Planes | None]
"""Moves planes onto a luma, unless they show another scene."""


def views_of(moment: Moment, movers: Sequence[Mover]) -> Views:
    """The `movers` are for the frame before, and for the other one."""
    draft, colour = moment.now, moment.now.picture.colour
    now = draft.repaired_420
    before, other = (
        next(filter(None, (move(now[0], each.repaired_420) for each in choices)), now)
        for move, choices in zip(movers, (moment.before, moment.other), strict=True)
    )
    if before is now and not moment.dust:  # nothing from before a cut may show
        other = now
    flags = [moment.dust, before is now, other is now, 1 / moment.mean_frames]
    flags += [measured := draft.scales[0].stretched, len(now) == 1]
    seen = now if draft.finished else to_420(draft.seen, colour)
    mean = to_420(moment.mean, colour)
    return Views(now, seen, before, other, mean, np.array(flags, np.float32), measured)


def features(views: Views, corners: Array, shape: tuple[int, int]) -> Array:
    """The input for the windows at even `corners`: (count, FEATURES, rows / 2, columns / 2)."""
    now, seen, before, other, mean = (
        windows(each, corners, shape)
        for each in (views.now, views.seen, views.before, views.other, views.mean)
    )
    pairs = [
        (now, None),
        (seen, now),
        (before, now),
        (other, now),
        (_median(mean, 5), mean),
        (_median(now, 3), now),
        (_median(now, 5), now),
    ]
    packed = np.empty((len(corners), FEATURES, shape[0] // 2, shape[1] // 2), np.float32)
    for number, (planes, base) in enumerate(pairs):
        pack(planes, base, packed, number * PACKED)
    packed[:, -FLAGS:] = views.flags[:, np.newaxis, np.newaxis]
    return packed


def _median(planes: list[Array], size: int) -> list[Array]:
    """Windows lie side by side here, each with its own edges, as OpenCV is slow at rows' ends."""
    medians, rim = [], size // 2
    for each in planes:
        rows = each.swapaxes(0, 1)
        wide = np.concatenate([*[rows[..., :1]] * rim, rows, *[rows[..., -1:]] * rim], axis=2)
        median = cv2.medianBlur(wide.reshape(len(wide), -1), size).reshape(wide.shape)
        medians.append(np.ascontiguousarray(median[..., rim:-rim].swapaxes(0, 1)))
    return medians
