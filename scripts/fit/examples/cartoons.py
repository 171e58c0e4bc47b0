"""Undamaged animation, in which outlines and strokes are drawn anew in each frame."""

import cv2
import numpy as np
from desalt.filters.picture import Array
from numpy.random import Generator

from ..scenes import log_uniform

_FINER = 3


def cartoon(rng: Generator, count: int, shape: tuple[int, int]) -> Array:
    """RGB frames as floats: figures of flat colour with ink on them, which flap and jump."""
    size = _FINER * np.array(shape[::-1])
    ground = cv2.resize(
        np.asarray(rng.uniform(60, 255, 3) * rng.uniform(0.8, 1, (2, 1, 1)), np.uint8), size
    )
    pages = np.repeat(ground[np.newaxis], count, 0)
    ink, pen = rng.uniform(0, 50, 3).tolist(), int(rng.integers(2, 8))
    times = np.arange(count) // rng.choice([1, 1, 1, 2])
    for _ in range(rng.integers(1, 5)):
        swing = rng.normal(0, _FINER * log_uniform(rng, 1, 50), 2)
        phases = np.sin(times * rng.uniform(0.4, 1.6) + rng.uniform(0, 7))
        path = rng.uniform(0, size) + np.outer(phases, swing)
        path += np.outer(times - count / 2, rng.normal(0, 2 * _FINER, 2))
        lie, span = rng.choice([0, 0, rng.uniform(0, 180)]), _FINER * log_uniform(rng, 15, 120)
        for part in range(rng.integers(2, 12)):
            place, own = rng.normal(0, span / 2 * (part > 0), 2), rng.normal(0, 0.4, 2) * swing
            axes = (
                span
                * log_uniform(rng, 0.15 if part else 0.8, 1.2)
                * np.array([1, log_uniform(rng, 0.1, 1)])
            )
            turn, twist, start = lie + rng.normal(0, 12), rng.normal(0, 12), rng.uniform(0, 360)
            colour, stroke = rng.uniform(0, 255, 3).tolist(), part > 0 and rng.random() < 0.5
            arc, outlined = (start, start + rng.uniform(40, 170)), rng.random() < 0.8
            for page, centre, phase in zip(pages, path, phases, strict=True):
                middle = np.asarray(centre + place + phase * own, np.int32).tolist()
                radii, angle = np.asarray(axes, np.int32).tolist(), turn + twist * phase
                if not stroke:
                    cv2.ellipse(page, middle, radii, angle, 0, 360, colour, -1)
                if stroke or outlined:
                    first, last = arc if stroke else (0, 360)
                    cv2.ellipse(page, middle, radii, angle, first, last, ink, pen)
    return np.array(
        [cv2.resize(p, shape[::-1], interpolation=cv2.INTER_AREA) for p in pages], np.float32
    )
