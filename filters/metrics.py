"""How far one picture is from another."""

import math

import cv2

from .picture import Picture


def picture_psnr(clean: Picture, other: Picture) -> float:
    """PSNR in dB over all samples; infinite for equal pictures."""
    pairs = zip(clean.planes, other.planes, strict=True)
    squared = sum(cv2.norm(ours, theirs, cv2.NORM_L2SQR) for ours, theirs in pairs)
    return decibels(squared / sum(plane.size for plane in clean.planes), clean.peak)


def changed_share(before: Picture, after: Picture) -> float:
    """The share of pixels in which any sample differs. A chroma sample counts for all it covers."""
    changed, *others = (a != b for a, b in zip(before.planes, after.planes, strict=True))
    for other in others:
        if other.shape != changed.shape:
            size = before.width, before.height
            other = cv2.resize(other.view("u1"), size, interpolation=cv2.INTER_NEAREST).view(bool)
        changed |= other
    return cv2.countNonZero(changed.view("u1")) / int(changed.size)


def decibels(mean_squared_error: float, peak: int) -> float:
    return 10 * math.log10(peak**2 / mean_squared_error) if mean_squared_error else math.inf
