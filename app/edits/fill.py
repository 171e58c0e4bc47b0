"""Fills a hole in a plane from the frames around it, or else from its surroundings."""

from collections.abc import Sequence

import cv2
import numpy as np
from desalt.filters.picture import Array, Plane, levels

_RING = 6  # pixels round the hole, by which another frame is matched
_REACH = 32  # how far the picture may have moved
_MATCH_LEVELS, _MATCH_SHARE = 5, 0.5  # a match errs by this, and this share of the ring's contrast
_AGREEING_LEVELS = 24  # two frames that differ by more cannot both be right
_STANDS_OUT = 1.5  # times the difference that the ring has
_STILLNESS = 1e-4  # among equal matches, the nearest wins


def filled(plane: Plane, hole: Array, others: Sequence[Plane], peak: int, step: int = 1) -> Plane:
    """`plane` with new samples in `hole`. A `step` of 2 treats a mosaic's colours apart."""
    out = plane.copy()
    for top, left in np.ndindex(step, step):
        site = np.s_[top::step, left::step]
        if hole[site].any() and not hole[site].all():
            _fill(out[site], hole[site], [each[site] for each in others], peak)
    return out


def _fill(plane: Array, hole: Array, others: list[Array], peak: int) -> None:
    x, y, width, height = cv2.boundingRect(hole.astype(np.uint8))
    top, left = max(y - _RING, 0), max(x - _RING, 0)
    box = np.s_[top : y + height + _RING, left : x + width + _RING]
    unit, hole = levels(1, peak), hole[box]
    patch = plane[box].astype(np.float32) / unit
    spatial = _inpainted(patch, hole)
    found = (_match(patch, hole, other, top, left, unit) for other in others)
    match [each for each in found if each is not None and _lacks_it(each, patch, hole)]:
        case [before, after]:
            # Where one of them has dirt of its own, the surroundings decide between them.
            agree = np.abs(before - after) < _AGREEING_LEVELS
            fill = np.where(agree, (before + after) / 2, np.median([before, after, spatial], 0))
        case [only]:
            fill = only
        case _:
            fill = spatial
    plane[box][hole] = np.clip(np.rint(fill[hole] * unit), 0, peak)


def _lacks_it(other: Array, patch: Array, hole: Array) -> bool:
    """A repeated frame, or one with the same scratch, would only bring the damage back."""
    differences = np.abs(other - patch)
    usual = np.percentile(differences[~hole], 95)
    return bool(differences[hole].max() > _STANDS_OUT * usual + _MATCH_LEVELS)


def _inpainted(patch: Array, hole: Array) -> Array:
    """Of OpenCV's two methods, only Navier-Stokes is right for floats."""
    return cv2.inpaint(
        np.pad(patch, 1, "edge"), np.pad(hole, 1, "edge").view(np.uint8), 3, cv2.INPAINT_NS
    )[1:-1, 1:-1]


def _match(
    patch: Array, hole: Array, other: Array, top: int, left: int, unit: float
) -> Array | None:
    """What another frame has in the patch's place, at its brightness. None after a cut."""
    (height, width), y, x = patch.shape, max(top - _REACH, 0), max(left - _REACH, 0)
    area = other[y : top + height + _REACH, x : left + width + _REACH].astype(np.float32) / unit
    ring = (~hole).astype(np.float32)
    count = float(ring.sum())
    centre = float(patch[~hole].mean())
    area, wanted = area - centre, (patch - centre) * ring
    sums, squares, products = (
        cv2.matchTemplate(image, template, cv2.TM_CCORR) / count
        for image, template in ((area, ring), (area * area, ring), (area, wanted))
    )
    contrast = float(np.square(wanted).sum()) / count
    errors = squares - np.square(sums) - 2 * products + contrast  # whatever the flicker
    downs, acrosses = np.indices(errors.shape)
    costs = errors + _STILLNESS * (np.square(downs + y - top) + np.square(acrosses + x - left))
    down, across = np.unravel_index(costs.argmin(), costs.shape)
    if errors[down, across] > (_MATCH_LEVELS + _MATCH_SHARE * contrast**0.5) ** 2:
        return None
    return np.asarray(
        area[down : down + height, across : across + width] - sums[down, across] + centre
    )
