"""Puts noise on pictures and arrays."""

import secrets
from collections import Counter
from collections.abc import Iterable
from numbers import Integral

from ..picture import Array, Picture, to_array, to_picture
from .draws import key_for
from .kinds import KINDS
from .spec import EVEN_SALT, Noise


def damage(picture: Picture, noises: Iterable[Noise], seed: int, index: int) -> Picture:
    """Lay each noise in turn on frame `index` of a clip. The same arguments give the same result.

    A layer's draws depend neither on its amount nor on the other kinds in the stack: raising the
    amount adds to the damage that was there.
    """
    layers: Counter[str] = Counter()
    for noise in noises:
        kind = KINDS[noise.kind]
        stream = seed, 0 if kind.fixed else index, kind.name, layers[kind.name]
        layers[kind.name] += 1
        whole = noise.whole_pixels or kind.always_whole
        shares = (noise.amount, noise.salt) if kind.has_salt else (noise.amount,)
        picture = picture.with_planes(
            kind.rule(plane, picture.peak, key_for(*stream, 0 if whole else channel), *shares)
            for channel, plane in enumerate(picture.planes)
        )
    return picture


def add_noise(
    image: Array,
    kind: str,
    amount: float,
    *,
    seed: int | None = None,
    index: int = 0,
    salt: float = EVEN_SALT,
    whole_pixels: bool = False,
    peak: int | None = None,
) -> Array:
    """Return a damaged copy of a picture.

    The same `seed` and `index` (the frame's number in its clip) give the same noise; with no seed
    it is new each time. `salt` is the share of marks that are bright, where a kind has bright and
    dark ones. With `whole_pixels`, every channel of a pixel is hit alike.
    """
    noise = Noise(kind, amount, salt, whole_pixels)
    seed = secrets.randbits(64) if seed is None else seed
    for name, number in (("seed", seed), ("index", index)):
        if not isinstance(number, Integral):
            raise TypeError(f"{name} must be a whole number, not {number!r}")
    noisy = damage(to_picture(image, peak), [noise], int(seed), int(index))
    return to_array(noisy.planes, image.ndim)
