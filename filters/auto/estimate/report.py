"""Puts what was found in a picture into words and a number, for the user."""

from collections.abc import Iterable
from dataclasses import replace

import cv2
import numpy as np

from ...stage import NoiseEstimate
from ..canvas import NO_LEVEL, Canvas
from ..draft import Draft
from ..repair.stage import Repairs
from .impulses import CLEAR, VISIBLE_SHARE, ImpulseEstimate, Regime

NO_NOISE = "none"

_SAMPLES = 20_000


def report(draft: Draft, repairs: Repairs) -> NoiseEstimate:
    kinds = [_dense_kind(found) for found in draft.estimates if found.regime is not Regime.CLEAN][
        :1
    ]
    if draft.graphics and draft.seen != draft.repaired:
        kinds = ["specks"]
    kinds += ["hot pixels"] * bool(draft.fixed_defects)
    # What the dense stage leaves of its own noise is no second kind.
    kinds += [kind for kind in repairs.kinds if not (kinds and kind == "smeared impulses")]
    sizes = [each.picture.size for each in draft.seen]
    density = np.average(
        list(map(_density, draft.seen, draft.repaired, draft.estimates)), weights=sizes
    )
    share = float(density) + draft.fixed_defects / sum(sizes) + repairs.share
    return NoiseEstimate(_words(kinds), min(share, 1), repairs.left)


def combined(estimates: list[NoiseEstimate]) -> NoiseEstimate:
    """One estimate for a picture whose parts were restored apart."""
    kinds = [kind for each in estimates for kind in each.kind.split(", ") if kind != NO_NOISE]
    left = dict.fromkeys(name for each in estimates for name in each.left)
    density = sum(each.density for each in estimates) / len(estimates)
    return replace(estimates[0], kind=_words(kinds), density=density, left=tuple(left))


def _words(kinds: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(kinds)) or NO_NOISE


def _dense_kind(found: ImpulseEstimate) -> str:
    if found.regime is Regime.OUTLIERS:
        if found.fixed:
            return "hot pixels"
        return "smeared impulses" if found.smeared else "random impulses"
    if found.blobs:
        return "blobs"
    dark, bright = (level != NO_LEVEL for level in found.levels)
    return " and ".join(["salt"] * bright + ["pepper"] * dark)


def _density(seen: Canvas, repaired: Canvas, found: ImpulseEstimate) -> float:
    if seen is repaired or found.regime is Regime.CLEAN:
        return 0
    if found.regime is Regime.EXTREMES:
        area = sum((bottom - top) * (right - left) for top, bottom, left, right in found.boxes)
        return sum(found.shares) * (area / seen.picture.size or 1)
    rows = np.s_[:: max(1, seen.picture.size // _SAMPLES)]
    large = cv2.absdiff(repaired.picture[rows], seen.picture[rows]) > CLEAR
    random = found.regime is Regime.OUTLIERS and not found.smeared
    return int(np.count_nonzero(large)) / large.size / (VISIBLE_SHARE if random else 1)
