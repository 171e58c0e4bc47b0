"""Learns a defect map from pictures of one sensor.

Averaging over time blurs a moving scene and drops passing specks, and leaves fixed defects as sharp
as they were. `find` then looks for them in that average.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile

import numpy as np

from ..picture import Array, Picture, Plane
from .find import find_lines, find_spots
from .map import DefectMap, subsampling

_MOST_PICTURES = 64
_MOST_BYTES = 400 << 20
_FEWEST_PICTURES = 8  # kept whatever their size
_ROWS_AT_ONCE = 64


def learn(pictures: Iterable[Picture], sensitivity: float = 1) -> DefectMap:
    """Learn from one picture or more, up to the first of another layout."""
    kept = _spread_sample(pictures)
    first = kept[0]
    pixels: set[tuple[int, int]] = set()
    columns: set[int] = set()
    rows: set[int] = set()
    for planes in _channels(kept):
        average = _middle_mean(planes)
        bad_columns, bad_rows, without_lines = find_lines(average, sensitivity)
        spots = find_spots(without_lines, planes, sensitivity)

        # One pixel is enough to have the chroma sample over it repaired.
        down, across = subsampling(first.planes[0].shape, average.shape)
        marked = {(x // across, y // down) for x, y in pixels}
        pixels |= {(x * across, y * down) for x, y in spots - marked}
        columns |= {x * across for x in bad_columns - {x // across for x in columns}}
        rows |= {y * down for y in bad_rows - {y // down for y in rows}}
    off_lines = frozenset((x, y) for x, y in pixels if x not in columns and y not in rows)
    return DefectMap(first.width, first.height, off_lines, frozenset(columns), frozenset(rows))


def _spread_sample(pictures: Iterable[Picture]) -> list[Picture]:
    """Evenly spaced pictures from a run of unknown length, in bounded memory."""
    remaining = iter(pictures)
    first = next(remaining, None)
    if first is None:
        raise ValueError("a defect map is learned from at least one picture")
    fitting = _MOST_BYTES // sum(plane.nbytes for plane in first.planes)
    most = min(max(fitting, _FEWEST_PICTURES), _MOST_PICTURES)
    kept, spacing = [first], 1
    for number, picture in enumerate(takewhile(lambda p: p.layout == first.layout, remaining), 1):
        if number % spacing == 0:
            kept.append(picture)
        if len(kept) > most:
            kept, spacing = kept[::2], 2 * spacing
    return kept


def _channels(pictures: Sequence[Picture]) -> Iterator[Sequence[Plane]]:
    """Each channel through time. Then, for RGB, two differences in which most texture cancels."""
    yield from zip(*(picture.planes for picture in pictures), strict=True)
    if pictures[0].colour == "rgb":
        signed = np.promote_types(pictures[0].planes[0].dtype, np.int8)
        for other in (0, 2):
            yield [np.subtract(p.planes[other], p.planes[1], dtype=signed) for p in pictures]


def _middle_mean(planes: Sequence[Plane]) -> Array:
    """Each sample's mean over time, less its highest and lowest quarter."""
    trim = (len(planes) + 1) // 4
    mean = np.empty(planes[0].shape, np.float32)
    for top in range(0, len(mean), _ROWS_AT_ONCE):
        band = slice(top, top + _ROWS_AT_ONCE)
        ranked = np.sort(np.stack([plane[band] for plane in planes], axis=2, dtype=np.float32))
        mean[band] = ranked[..., trim : len(planes) - trim].mean(axis=2)
    return mean
