import numpy as np
import pytest
from desalt.filters.auto.budget import Budget
from desalt.filters.auto.canvas import LEVEL, NO_LEVEL
from desalt.filters.auto.dense.stage import DenseStage
from desalt.filters.auto.estimate.impulses import ImpulseEstimator, Regime
from desalt.filters.picture import to_picture

from .clips import PHOTOS, canvas, noisy, pan

CLIP = pan(1, (240, 320))


def estimate(picture):
    return ImpulseEstimator(1).estimate(canvas(picture), None, prompted=False)


def counts(*values):
    return tuple(NO_LEVEL if value is None else (value - 128) * LEVEL for value in values)


@pytest.mark.parametrize("density", [0.005, 0.03, 0.3, 0.7, 0.95])
@pytest.mark.parametrize(("salt", "levels"), [(0.5, (0, 255)), (1, (None, 255)), (0, (0, None))])
def test_salt_and_pepper_is_recognised_and_measured(density, salt, levels):
    found = estimate(noisy(CLIP, "salt-pepper", density, salt=salt)[0])
    assert (found.regime, found.levels) == (Regime.EXTREMES, counts(*levels))
    assert found.density == pytest.approx(density, rel=0.1, abs=0.002)


def test_the_levels_may_lie_inside_the_picture_s_range():
    damaged = noisy(CLIP, "salt-pepper", 0.2)[0]
    assert estimate(
        np.where(damaged == 0, 16, np.where(damaged == 255, 235, damaged))
    ).levels == counts(16, 235)


def test_blobs_are_recognised():
    found = estimate(noisy(CLIP, "blob", 0.1)[0])
    assert (found.regime, found.blobs) == (Regime.EXTREMES, True)


@pytest.mark.parametrize("density", [0.005, 0.05, 0.3])
def test_random_impulses_are_recognised_and_measured(density):
    found = estimate(noisy(CLIP, "random", density)[0])
    assert (found.regime, found.smeared) == (Regime.OUTLIERS, False)
    assert found.density == pytest.approx(density, rel=0.3)


def test_random_impulses_are_seen_beneath_salt_and_pepper():
    assert (
        estimate(noisy(noisy(CLIP, "random", 0.05), "salt-pepper", 0.2)[0]).regime
        is Regime.OUTLIERS
    )


def test_bars_do_not_hide_the_noise_between_them():
    boxed = np.pad(noisy(CLIP, "random", 0.3)[0], ((0, 0), (100, 100)), constant_values=16)
    assert estimate(boxed).density == pytest.approx(0.3, rel=0.3)


@pytest.mark.parametrize("name", PHOTOS)
@pytest.mark.parametrize("grain", [0, 0.02, 0.06])
def test_texture_and_grain_are_not_impulses(name, grain):
    picture = to_picture(noisy(pan(1, (240, 320), name=name), "gaussian", grain)[0])
    draft = DenseStage(picture, 1, Budget.of(picture, "best")).restore(picture)
    assert draft.repaired == draft.seen


def test_a_change_of_noise_is_followed_in_the_same_frame():
    estimator, before = ImpulseEstimator(1), None
    phases = [
        ("random", 0, Regime.CLEAN),
        ("salt-pepper", 0.02, Regime.EXTREMES),
        ("random", 0.02, Regime.OUTLIERS),
    ]
    for kind, amount, regime in phases * 2:
        for frame in noisy(pan(3, (240, 320)), kind, amount):
            now = canvas(frame)
            assert estimator.estimate(now, before, prompted=False).regime is regime
            before = now


def test_the_background_of_a_dark_frame_is_not_pepper():
    rng = np.random.default_rng(0)
    dark = (
        20
        + rng.normal(0, 3, CLIP[0].shape)
        + (rng.random(CLIP[0].shape) < 0.1) * rng.exponential(40, CLIP[0].shape)
    )
    assert estimate(dark.clip(0, 255).astype(np.uint8)).regime is Regime.OUTLIERS


@pytest.mark.parametrize("kind", ["salt-pepper", "blob"])
def test_salt_is_recognised_on_a_page_that_is_mostly_white(kind):
    page = np.clip(pan(1, (240, 320), name="page") * 2.0, 0, 255).astype(np.uint8)
    assert np.mean(page == 255) > 0.6
    assert estimate(noisy(page, kind, 0.2)[0]).levels == counts(0, 255)
