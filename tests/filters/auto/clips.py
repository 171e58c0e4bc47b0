"""Small clips for the tests of `auto` and `dust`, from pictures that were not used in fitting."""

from functools import cache
from importlib.resources import files

import av
import cv2
import numpy as np
import skimage.data
from desalt.filters import add_noise, psnr, restore
from desalt.filters.auto.canvas import LEVEL, MARGIN, Canvas, CanvasScale
from matplotlib.cbook import get_sample_data
from PIL import Image, ImageDraw

EIGHT_BITS = CanvasScale(128, 1)


@cache
def _demo():
    with files("desalt.assets").joinpath("demo.mp4").open("rb") as file, av.open(file) as container:
        frames = zip(range(16), container.decode(video=0), strict=False)
        return np.stack([frame.to_ndarray(format="rgb24") for _, frame in frames])


def demo(frames=8, shape=(160, 224), corner=(20, 380)):
    """The demo's mountains and sky, as they move."""
    return _demo()[:frames, corner[0] :, corner[1] :][:, : shape[0], : shape[1]].copy()


def _page():
    page = Image.new("RGB", (512, 400), (215, 210, 200))
    lines = "\n".join(f"{n}. Sphinx of black quartz, judge my vow; " * 3 for n in range(24))
    ImageDraw.Draw(page).text((3, 3), lines, (30, 30, 40), font_size=13)
    return np.asarray(page)


_PHOTOS = {
    "portrait": lambda: np.asarray(Image.open(get_sample_data("grace_hopper.jpg")))[60:, 60:],
    "lake": lambda: _demo()[0],
    "forest": lambda: _demo()[0, 150:, 200:],
    "moon": lambda: np.dstack([skimage.data.moon()] * 3),
    "page": _page,
}
PHOTOS = tuple(_PHOTOS)


@cache
def photo(name, colour=False):
    """Without true black and white, so that every extreme is noise."""
    picture = _PHOTOS[name]()
    picture = picture if colour else cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)
    return (8 + picture * (239 / 255)).astype(np.uint8)


def pan(frames=8, shape=(160, 224), speed=(0.7, 1.6), name="portrait", colour=False, zoom=1):
    """The camera moves by `speed` (down, right) in each frame."""
    views = []
    for number in range(frames):
        move = np.array(
            [[1 / zoom, 0, 90 + speed[1] * number], [0, 1 / zoom, 40 + speed[0] * number]]
        )
        flags = cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP
        views.append(
            cv2.warpAffine(photo(name, colour), move, shape[::-1], None, flags, cv2.BORDER_REFLECT)
        )
    return np.clip(views, 2, 253)


def noisy(clip, kind, amount, **options):
    return np.stack(
        [add_noise(f, kind, amount, seed=1, index=n, **options) for n, f in enumerate(clip)]
    )


def restored(clip, name="auto", **params):
    return np.stack(list(restore(clip, name, **params)))


def score(clean, other, skip=3):
    return psnr(np.vstack(clean[skip:]), np.vstack(other[skip:]))


def errors(clean, other):
    return np.abs(other.astype(int) - clean)


def gone(clean, damaged, result, skip=0):
    """The share of the plainly damaged samples whose error is at least halved."""
    before, after = errors(clean, damaged)[skip:], errors(clean, result)[skip:]
    return np.mean((after <= before / 2)[before > 12])


def as_bytes(values):
    return np.clip(np.rint(values), 0, 255).astype(np.uint8)


def blurred(clip, across, down=None):
    frames = np.float32(clip)
    return np.stack([cv2.GaussianBlur(f, (0, 0), across, sigmaY=down or across) for f in frames])


def canvas(picture):
    return Canvas.drawn(np.array(picture), EIGHT_BITS)


def levels(drawn):
    return drawn.picture / LEVEL + 128


def seen_from(drawn, dy, dx):
    """Every sample's neighbour at an offset, in counts."""
    rows, columns = (
        slice(MARGIN + d, MARGIN + d + n) for d, n in ((dy, drawn.height), (dx, drawn.width))
    )
    return drawn.data[rows, columns].astype(float)


def interlaced(clip):
    woven = clip[::2].copy()
    woven[:, 1::2] = clip[1::2, 1::2]
    return woven


def telecined(clip):
    """With 3:2 pulldown."""
    return interlaced(np.repeat(clip, [2, 3] * (len(clip) // 2), axis=0))


def film(frames=8):
    rng = np.random.default_rng(0)
    picture = blurred(pan(frames), 0.6) * rng.normal(1, 0.02, (frames, 1, 1))
    return as_bytes(picture + blurred(rng.normal(0, 9, picture.shape), 0.6))


def dirty(clip):
    rng, cover = np.random.default_rng(1), np.zeros(clip.shape, np.float32)
    for frame in cover:
        for centre in rng.integers((10, 10), (210, 150), (6, 2)):
            cv2.ellipse(frame, centre, rng.integers(2, 7, 2), 30, 0, 360, rng.uniform(0.5, 0.9), -1)
        cv2.ellipse(frame, rng.integers(30, 130, 2), (25, 12), rng.uniform(0, 180), 0, 130, 0.7)
    return as_bytes(clip + blurred(cover, 0.6) * (245.0 - clip))
