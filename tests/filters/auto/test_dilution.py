"""Salt and pepper that struck before the chroma was subsampled."""

import av
import numpy as np
import pytest
from desalt.filters.auto.canvas import Canvas
from desalt.filters.auto.dense import dilution
from desalt.filters.auto.stage import Auto
from desalt.filters.picture import Picture

from .clips import canvas, noisy, pan, seen_from

CLIP = pan(6, name="lake", colour=True)


def planes_of(rgb, pixels):
    planes = av.VideoFrame.from_ndarray(rgb).reformat(format=pixels).planes
    return tuple(
        np.frombuffer(each, np.uint8).reshape(each.height, -1)[:, : each.width].copy()
        for each in planes
    )


def last_chroma(frames):
    auto = Auto(0, sensitivity=1, repair="both", degrain=0, effort="realtime", device="cpu")
    results = [auto.push(Picture(planes, 255, "yuv")) for planes in frames]
    return np.int32(results[-1][0].picture.planes[1:])


@pytest.mark.parametrize("density", [0.1, 0.5])
@pytest.mark.parametrize("pixels", ["yuv420p", "yuv422p", "yuv444p"])
def test_the_colour_comes_back(pixels, density):
    damaged = noisy(CLIP, "salt-pepper", density, whole_pixels=True)
    frames, truth = [planes_of(each, pixels) for each in damaged], planes_of(CLIP[-1], pixels)
    before, after = (
        np.mean(np.square(chroma - truth[1:]))
        for chroma in (np.int32(frames[-1][1:]), last_chroma(frames))
    )
    assert after < before / 8


def test_chroma_stays_where_only_the_luma_was_struck():
    frames = [planes_of(each, "yuv420p") for each in CLIP]
    lumas = noisy([each[0] for each in frames], "salt-pepper", 0.3)
    struck = [(luma, *each[1:]) for luma, each in zip(lumas, frames, strict=True)]
    np.testing.assert_array_equal(last_chroma(struck), frames[-1][1:])


def test_chroma_with_impulses_of_its_own_is_not_taken_for_diluted():
    luma, u, v = zip(*(planes_of(each, "yuv420p") for each in CLIP), strict=True)
    for density in 0.02, 0.1, 0.3:
        meter = dilution.Dilution()
        struck = (noisy(each, "salt-pepper", density) for each in (luma, u, v))
        for clean, (seen, *chroma) in zip(luma, zip(*struck, strict=True), strict=True):
            given = tuple(map(canvas, chroma))
            assert meter.undone(canvas(seen), canvas(clean), given, ()) is given


@pytest.mark.parametrize("steps", [(2, 2), (1, 2), (1, 1)])
def test_the_kernels_against_numpy(steps):
    rng, (down, across) = np.random.default_rng(0), steps
    struck, blank = Canvas.of(rng.random((41, 70)) < 0.2), Canvas(41, 70).zeros()
    plane = Canvas.of(rng.integers(-3000, 3000, struck.picture[::down, ::across].shape))
    mix = np.float32([[0.1, 0.4, 0.4, 0.1], [0, 0.5, 0.3, 0.2]])
    lost = sum(
        mix[0, y] * mix[1, x] * seen_from(struck, y - 1, x - 1)[::down, ::across]
        for y, x in np.ndindex(4, 4)
    )
    kept, around = 1 - lost, list(np.ndindex(3, 3))
    padded = np.pad(kept, 1, "reflect")
    shares = sum(padded[y : y + plane.height, x : x + plane.width] for y, x in around)
    prior = sum(seen_from(plane, y - 1, x - 1) for y, x in around) / shares
    whole = (kept * plane.picture + dilution.PRIOR_WEIGHT * prior) / (
        kept**2 + dilution.PRIOR_WEIGHT
    )
    (result,) = dilution.undilute(struck, blank, (plane,), mix, steps)
    clear = np.abs(kept - dilution.UNTOUCHED) > 1e-3
    expected = np.where(kept < dilution.UNTOUCHED, whole, plane.picture)
    np.testing.assert_allclose(result.picture[clear], expected[clear], rtol=0.01, atol=5)
