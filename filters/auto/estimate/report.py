"""Puts what was found in a picture into words and a number, for the user."""

import cv2
import numpy as np

from ...stage import NoiseEstimate
from ..canvas import NO_LEVEL
from ..dense.plane import PlaneRestorer
from .survey import CLEAR, VISIBLE_SHARE, Regime, Survey

NO_NOISE = "none"

_SAMPLES = 20_000
_RARE_KINDS = {"spots": "hot pixels", "dashes": "dashes"}


def estimate(planes: list[PlaneRestorer]) -> NoiseEstimate:
    kinds = [
        _dense_kind(plane.survey) for plane in planes if plane.survey.regime is not Regime.CLEAN
    ][:1]
    kinds += [
        name for kind, name in _RARE_KINDS.items() if any(plane.found.get(kind) for plane in planes)
    ]
    sizes = [plane.seen.picture.size for plane in planes]
    density = sum(_density(plane) * size for plane, size in zip(planes, sizes, strict=True)) / sum(
        sizes
    )
    return NoiseEstimate(", ".join(kinds) or NO_NOISE, min(float(density), 1))


def _dense_kind(found: Survey) -> str:
    if found.regime is Regime.OUTLIERS:
        return "smeared impulses" if found.smeared else "random impulses"
    if found.blobs:
        return "blobs"
    dark, bright = (level != NO_LEVEL for level in found.levels)
    return " and ".join(["salt"] * bright + ["pepper"] * dark)


def _density(plane: PlaneRestorer) -> float:
    if plane.survey.regime is not Regime.OUTLIERS:
        return sum(plane.survey.shares) + sum(plane.found.values()) / plane.seen.picture.size
    rows = np.s_[:: max(1, plane.seen.picture.size // _SAMPLES)]
    large = cv2.absdiff(plane.result.picture[rows], plane.seen.picture[rows]) > CLEAR
    return (
        int(np.count_nonzero(large)) / large.size / (1 if plane.survey.smeared else VISIBLE_SHARE)
    )
