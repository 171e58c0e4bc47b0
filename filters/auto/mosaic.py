"""Splits a picture into parts to restore apart: a Bayer mosaic's colours, or loose planes."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from ..picture import Array, Picture

Arrangement = Literal["whole", "planes", "mosaic"]

_SAMPLED_ROWS, _LEAST_SIDE = 12, 16
# In a mosaic, next neighbours differ this many times more than those two apart; less, once known.
_CONTRAST, _HELD_CONTRAST = 1.5, 1.15
_LEAST_VALUES = 16
_SITES = [np.s_[y::2, x::2] for y, x in np.ndindex(2, 2)]


def arrangement(picture: Picture, last: Arrangement) -> Arrangement:
    if picture.colour == "other":
        return "planes"
    if len(picture.planes) > 1 or min(picture.height, picture.width) < _LEAST_SIDE:
        return "whole"
    plane = picture.planes[0]
    rows = np.linspace(0, len(plane) - 3, _SAMPLED_ROWS).astype(int)
    here, below, further = (plane[rows + n].astype(np.float32) for n in range(3))
    pairs = (here[:, 1:-1], here[:, 2:], here[:, :-2]), (below, further, here)
    least = _HELD_CONTRAST if last == "mosaic" else _CONTRAST
    for near, far, centre in pairs:  # roots, so that impulses and edges count for little
        if (
            np.sqrt(np.abs(near - centre)).mean()
            <= least**0.5 * np.sqrt(np.abs(far - centre)).mean()
        ):
            return "whole"
    return "mosaic" if len(np.unique(here)) >= _LEAST_VALUES else "whole"  # or it is a dither


def split(picture: Picture, how: Arrangement) -> list[Picture]:
    if how == "whole":
        return [picture]
    planes = picture.planes if how == "planes" else [picture.planes[0][site] for site in _SITES]
    return [Picture((plane,), picture.peak, "grey") for plane in planes]


def join(parts: Sequence[tuple[Array, ...]], how: Arrangement) -> tuple[Array, ...]:
    """The reverse of `split`, for each part's planes or masks."""
    planes = tuple(plane for part in parts for plane in part)
    if how != "mosaic":
        return planes
    whole = np.empty(np.add(planes[0].shape, planes[-1].shape), planes[0].dtype)
    for site, plane in zip(_SITES, planes, strict=True):
        whole[site] = plane
    return (whole,)
