"""Small clips for the tests of `auto` and `dust`."""

from functools import cache

import cv2
import numpy as np
import skimage.data
from desalt.filters import add_noise, psnr, restore
from desalt.filters.auto.canvas import LEVEL, MARGIN, Canvas, Scale

EIGHT_BITS = Scale(128, 1)


@cache
def photo(name, colour=False):
    """Without true black and white, so that every extreme is noise."""
    picture = getattr(skimage.data, name)()
    if picture.ndim == 3 and not colour:
        picture = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)
    return (8 + picture * (239 / 255)).astype(np.uint8)


def pan(frames=8, shape=(160, 224), speed=(0.7, 1.6), name="astronaut", colour=False, zoom=1):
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


def canvas(picture):
    drawn = Canvas(*picture.shape)
    drawn.draw(np.array(picture), EIGHT_BITS)
    return drawn


def levels(drawn):
    return drawn.picture / LEVEL + 128


def seen_from(drawn, dy, dx):
    """Every sample's neighbour at an offset, in counts."""
    rows, columns = (
        slice(MARGIN + d, MARGIN + d + n) for d, n in ((dy, drawn.height), (dx, drawn.width))
    )
    return drawn.data[rows, columns].astype(float)
