"""Runs a filter on interlaced pictures, whose even and odd rows were taken at different times."""

from collections import deque
from collections.abc import Callable, Sequence

import numpy as np
from desalt.filters.picture import Array, Picture
from desalt.filters.stage import Restored, Stage


class FieldByField:
    """A stage for each field, so that each sees its own rows, and fixed defects stay in place."""

    def __init__(self, start: Callable[[], Stage]) -> None:
        self._stages = (start(), start())
        self._heights: deque[list[int]] = deque()
        # One field's stage may hold back more pictures than the other's.
        self._tops: deque[Restored] = deque()
        self._bottoms: deque[Restored] = deque()

    @property
    def delay(self) -> int:
        return self._stages[0].delay

    def push(self, picture: Picture) -> list[Restored]:
        self._heights.append([len(plane) for plane in picture.planes])
        top, bottom = (stage.push(_field(picture, n)) for n, stage in enumerate(self._stages))
        return self._woven(top, bottom)

    def flush(self) -> list[Restored]:
        return self._woven(*(stage.flush() for stage in self._stages))

    def reset(self) -> None:
        for waiting in (self._heights, self._tops, self._bottoms):
            waiting.clear()
        for stage in self._stages:
            stage.reset()

    def _woven(self, tops: list[Restored], bottoms: list[Restored]) -> list[Restored]:
        woven = []
        self._tops += tops
        self._bottoms += bottoms
        while self._tops and self._bottoms:
            top, bottom, heights = (
                self._tops.popleft(),
                self._bottoms.popleft(),
                self._heights.popleft(),
            )
            planes = _weave(top.picture.planes, bottom.picture.planes, heights)
            masks = _weave(top.masks, bottom.masks, heights) if top.masks and bottom.masks else None
            woven.append(Restored(top.picture.with_planes(planes), masks, top.noise))
        return woven


def _field(picture: Picture, parity: int) -> Picture:
    """Both fields get one layout: where the rows are odd in number, the second repeats its last."""
    planes = []
    for plane in picture.planes:
        rows = plane[parity::2]
        if parity and len(plane) % 2:
            rows = np.vstack([rows, plane[-2:][:1]])
        planes.append(rows)
    return picture.with_planes(planes)


def _weave(
    tops: Sequence[Array], bottoms: Sequence[Array], heights: list[int]
) -> tuple[Array, ...]:
    return tuple(
        np.stack([top, bottom], axis=1).reshape(-1, top.shape[1])[:height]
        for top, bottom, height in zip(tops, bottoms, heights, strict=True)
    )
