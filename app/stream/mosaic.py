"""Runs a filter on a Bayer mosaic, in which a sample's neighbours are of other colours."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from desalt.filters.auto.mosaic import join, split
from desalt.filters.picture import Array, Picture
from desalt.filters.stage import Restored, Stage


class ColourByColour:
    """Gives a stage the mosaic's four colours as planes, and puts them back together."""

    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._shapes: deque[tuple[int, int]] = deque()

    @property
    def delay(self) -> int:
        return self._stage.delay

    def push(self, picture: Picture) -> list[Restored]:
        self._shapes.append((picture.height, picture.width))
        odd = (0, picture.height % 2), (0, picture.width % 2)
        even = np.pad(picture.planes[0], odd, "reflect")  # which repeats the right colour
        planes = tuple(part.planes[0] for part in split(picture.with_planes([even]), "mosaic"))
        return self._joined(self._stage.push(Picture(planes, picture.peak, "other")))

    def flush(self) -> list[Restored]:
        return self._joined(self._stage.flush())

    def reset(self) -> None:
        self._shapes.clear()
        self._stage.reset()

    def _joined(self, finished: list[Restored]) -> list[Restored]:
        joined = []
        for restored in finished:
            shape, masks = self._shapes.popleft(), restored.masks
            picture = Picture(
                (_mosaic(restored.picture.planes, shape),), restored.picture.peak, "grey"
            )
            joined.append(
                replace(restored, picture=picture, masks=masks and (_mosaic(masks, shape),))
            )
        return joined


def _mosaic(planes: Sequence[Array], shape: tuple[int, int]) -> Array:
    (whole,) = join([tuple(planes)], "mosaic")
    return whole[: shape[0], : shape[1]]
