"""Red and blue, repaired from green."""

import numpy as np
from desalt.filters.auto import budget
from desalt.filters.auto.canvas import LEVEL, MISSING, Canvas
from desalt.filters.auto.dense import tint
from desalt.filters.auto.dense.plan import LEAST_CHANGE

from .clips import canvas, errors, noisy, pan, restored, score, seen_from

CLIP = pan(6, colour=True)
CROSS = np.array([(0, 1), (0, -1), (1, 0), (-1, 0)])
CORNERS = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])


def test_the_kernels_against_numpy():
    red = np.clip(CLIP[0, ..., 0] * 2.0, 0, 255).astype(np.uint8)
    seen, green = canvas(noisy([red], "salt-pepper", 0.4)[0]), canvas(CLIP[0, ..., 1])
    levels, rings = (-128 * LEVEL, 127 * LEVEL), (CROSS, CORNERS, 2 * CROSS)
    equals = [sum(seen_from(seen, *at) == seen.picture for at in ring) for ring in rings]
    true = (equals[0] >= tint.CROWD[0]) & (sum(equals) >= tint.CROWD[1])
    struck = np.isin(seen.picture, levels) & ~true
    known = Canvas.of(np.where(struck, MISSING, seen.picture - green.picture))
    values = np.array([[seen_from(known, *at) for at in ring] for ring in rings])
    weights = (values != MISSING) * np.reshape([1, tint.DIAGONAL, 1], (3, 1, 1, 1))
    weights[2] *= ~weights[:2].any(axis=(0, 1))
    guess = green.picture + (weights * values).sum((0, 1)) / weights.sum((0, 1)).clip(1e-9)
    expected = np.where(struck & (abs(guess - seen.picture) >= LEAST_CHANGE), guess, seen.picture)
    np.testing.assert_allclose(tint.repair(seen, green, levels).picture, expected, atol=1)


def test_it_does_nearly_as_well_as_channels_alone(monkeypatch):
    monkeypatch.setattr(budget, "_MOST_COLOUR_SAMPLES", 0)
    damaged = noisy(CLIP, "salt-pepper", 0.3)
    quick = score(CLIP, restored(damaged, effort="realtime"))
    monkeypatch.setattr(tint, "suits", lambda found: False)
    alone = score(CLIP, restored(damaged, effort="realtime"))
    assert quick != alone
    assert quick > alone - 1


def test_a_clipped_channel_stays_clipped(monkeypatch):
    monkeypatch.setattr(budget, "_MOST_COLOUR_SAMPLES", 0)
    clip = CLIP.copy()
    clip[:, :40, :60, 0] = 255
    result = restored(noisy(clip, "salt-pepper", 0.3), effort="realtime")
    assert errors(clip, result)[:, :36, :56, 0].mean() < 1
