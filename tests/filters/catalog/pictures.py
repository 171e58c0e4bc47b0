"""Seeded test pictures, which between them reach every branch of the published filters."""

import numpy as np

DEPTHS = [(np.uint8, 255), (np.uint16, 1023), (np.uint16, 65535)]


def scene(shape, peak=255, seed=0):
    """Smooth shading with an edge and some grain, and nothing extreme."""
    y, x = np.indices(shape)
    shade = 0.4 + 0.2 * np.sin(x / 9) * np.cos(y / 7) + 0.25 * (x + y > sum(shape) / 2)
    grain = np.random.default_rng(seed).normal(0, 0.01, shape)
    return np.rint((shade + grain) * peak).astype(np.uint8 if peak <= 255 else np.uint16)


def damaged(plane, peak, density, *, random_valued=False, seed=1):
    """`density` may vary over the plane."""
    rng = np.random.default_rng(seed)
    values = rng.integers(0, peak + 1, plane.shape)
    impulses = values if random_valued else np.where(values > peak // 2, peak, 0)
    return np.where(rng.random(plane.shape) < density, impulses, plane).astype(plane.dtype)


def ordeal(shape, peak, seed=0):
    """Along the longer side: a flat patch, a dark one, and noise that rises from none to all."""
    plane = scene(shape, peak, seed)
    along = np.indices(shape)[np.argmax(shape)] / max(shape)
    plane[along < 0.2] //= 8
    plane[along < 0.1] = peak // 3
    plane = damaged(plane, peak, 0.1 * (along > 0.2), random_valued=True, seed=seed + 1)
    return damaged(plane, peak, 1.25 * along, seed=seed + 2)
