"""Packs 4:2:0 planes as six channels of half size, in levels: four phases of luma, U and V."""

import numpy as np

from ..jit import kernel
from ..picture import Array
from .canvas import LEVEL, LIMIT, MARGIN
from .network import Windows
from .yuv import Planes

PHASES, PACKED = 4, 6


def windows(planes: Planes, corners: Array, shape: tuple[int, int]) -> list[Array]:
    """Each plane's windows. `corners` and `shape` are in luma samples, and even."""
    halves = corners // 2, (shape[0] // 2, shape[1] // 2)
    return [planes[0].windows(corners, shape), *(each.windows(*halves) for each in planes[1:])]


def pack(planes: list[Array], base: list[Array] | None, packed: Array, first: int) -> None:
    """Write `planes`, less `base`, from channel `first` on. Grey has zeros for its chroma."""
    gain = np.float32(base is not None)
    for number, (plane, less) in enumerate(zip(planes, base or planes, strict=True)):
        if number == 0:
            _pack_luma(plane, less, gain, packed, first)
        else:
            _pack_chroma(plane, less, gain, packed, first + PHASES + number - 1)
    packed[:, first + PHASES + len(planes) - 1 : first + PACKED] = 0


def add_changes(
    change: Array, wanted: Array | None, parts: Windows, source: Planes, target: Planes
) -> None:
    """Write `source` plus a packed `change` to `target`: in the cells that are `wanted`, or all."""
    wanted = np.ones(change[:, 0].shape, np.uint8) if wanted is None else wanted
    corners, inner = parts.corners // 2, parts.inner
    for number, (before, after) in enumerate(zip(source, target, strict=True)):
        first, side = (PHASES + number - 1, 1) if number else (0, 2)
        _add(change, wanted, corners, inner, first, side, before.data, after.data)


@kernel
def _add(
    change: Array,
    wanted: Array,
    corners: Array,
    inner: Array,
    first: int,
    side: int,
    source: Array,
    target: Array,
) -> None:
    """A cell has `side` by `side` samples of this plane, in the channels from `first` on."""
    for n in range(len(change)):
        top, left, bottom, right = inner[n, 0], inner[n, 1], inner[n, 2], inner[n, 3]
        for y in range(top, bottom):
            for phase in range(side * side):
                row = MARGIN + side * (corners[n, 0] + y) + phase // side
                column = MARGIN + side * (corners[n, 1] + left) + phase % side
                before, after = source[row, column:], target[row, column:]
                steps, marks = change[n, first + phase, y, left:], wanted[n, y, left:]
                for x in range(right - left):
                    if marks[x]:
                        at = np.uint64(side * x)
                        value = np.float32(before[at]) + np.float32(LEVEL) * steps[x]
                        after[at] = min(max(np.int32(np.rint(value)), -LIMIT), LIMIT)


@kernel
def _pack_luma(plane: Array, base: Array, gain: np.float32, packed: Array, first: int) -> None:
    unit = np.float32(1 / LEVEL)
    for n in range(len(plane)):
        for y in range(plane.shape[1]):
            row, less = plane[n, y], base[n, y]
            even, odd = (
                packed[n, first + y % 2 * 2, y // 2],
                packed[n, first + y % 2 * 2 + 1, y // 2],
            )
            for x in range(len(even)):
                even[x] = (np.float32(row[2 * x]) - gain * np.float32(less[2 * x])) * unit
                odd[x] = (np.float32(row[2 * x + 1]) - gain * np.float32(less[2 * x + 1])) * unit


@kernel
def _pack_chroma(plane: Array, base: Array, gain: np.float32, packed: Array, channel: int) -> None:
    unit = np.float32(1 / LEVEL)
    for n in range(len(plane)):
        for y in range(plane.shape[1]):
            row, less, target = plane[n, y], base[n, y], packed[n, channel, y]
            for x in range(len(row)):
                target[x] = (np.float32(row[x]) - gain * np.float32(less[x])) * unit
