"""The work before and after a network, which leaves it only convolutions.

A tile is cut into square cells, and each sample of a cell is a channel: luma's, then U's and V's.
The network is shown the frame, and how each of a few candidates differs from it. It answers with
a weight for each candidate, and a correction of its own. Both ways the numbers are bytes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...jit import inline, kernel
from ...picture import Array
from ..canvas import LEVEL, LIMIT, MARGIN
from ..yuv import Planes
from .tiles import Tile

ZERO = 128
"""The byte that stands for nothing."""
KNEE = 32 * LEVEL
"""A difference of this size takes half of a byte's range, and larger ones are squeezed."""
STEPS = 16
"""An answer's byte has this many steps to a unit, such as a nat."""

Piece = tuple[Array, int, int]
"""An array, and the row and column in it at which a tile begins."""


@dataclass(frozen=True)
class CellLayout:
    """What a network's channels mean."""

    side: int
    """Of a cell, in luma samples."""
    candidates: int
    extras: int
    """Channels of input beside the frame and the candidates."""
    groups: tuple[int, ...]
    """For each sample of a cell: which of a candidate's weights it takes."""
    correction: int
    """Levels to a unit of the network's own correction."""
    compares: bool = False
    """Whether the input also says how far each sample lies outside the first two candidates,
    and how far those differ in luma and in chroma. That is the plainest sign of a speck."""

    @property
    def samples(self) -> int:
        return len(self.groups)

    @cached_property
    def weights(self) -> int:
        """How many of the answer's first channels are weights. The corrections follow."""
        return self.candidates * (max(self.groups) + 1)

    @property
    def inputs(self) -> int:
        compared = self.compares * (self.samples + 2)
        return (1 + self.candidates) * self.samples + compared + self.extras

    def planes(self) -> list[tuple[int, int]]:
        """For luma, U and V: the first channel, and the side of a cell."""
        luma, half = self.side**2, self.side // 2
        return [(0, self.side), (luma, half), (luma + half**2, half)]


def pieces(planes: Planes, tile: Tile) -> list[Piece]:
    halves = (1, 2, 2)[: len(planes)]
    return [
        (plane.data, MARGIN + tile.top // half, MARGIN + tile.left // half)
        for plane, half in zip(planes, halves, strict=True)
    ]


def shapes(tile: Tile) -> list[tuple[int, int]]:
    """Of its luma, U and V."""
    return [(tile.rows // half, tile.columns // half) for half in (1, 2, 2)]


def gather(layout: CellLayout, views: Sequence[Sequence[Piece]], tile: Tile) -> Array:
    """The cells of each view, in counts: (views, samples, rows, columns). Grey has no chroma."""
    size = tile.rows // layout.side, tile.columns // layout.side
    cells = np.empty((len(views), layout.samples, *size), np.int16)
    if len(views[0]) == 1:
        cells[:, layout.side**2 :] = 0
    for view, target in zip(views, cells, strict=True):
        for piece, (first, side) in zip(view, layout.planes(), strict=False):
            _deal(*piece, side, target[first:])
    return cells


def describe(layout: CellLayout, cells: Array, extras: Sequence[Array | float]) -> Array:
    """The network's input, from the frame's cells and the candidates'. `extras` are bytes."""
    features = np.empty((1, layout.inputs, *cells.shape[2:]), np.uint8)
    _squeeze(cells.reshape(len(cells), -1), features.reshape(-1))
    if layout.compares:
        compared = features[0, len(cells) * layout.samples :]
        flat = cells.reshape(*cells.shape[:2], -1), compared.reshape(len(compared), -1)
        _compare(*flat, layout.side**2)
    for channel, extra in zip(features[0, -layout.extras :], extras, strict=True):
        channel[:] = extra
    return features


def blend(layout: CellLayout, cells: Array, answer: Array, boost: float = 1) -> Array:
    """The cells that an answer asks for. `boost` multiplies the candidates' weights."""
    result = np.empty(cells.shape[1:], np.int16)
    unit = np.float32(layout.correction * LEVEL / STEPS)
    _blend(cells, answer, np.array(layout.groups), unit, np.float32(boost), result)
    return result


def scatter(layout: CellLayout, samples: Array, tile: Tile, planes: Planes) -> None:
    """Write the inner part of a tile's cells into `planes`."""
    rows, columns = tile.own(layout.side)
    inner = rows.start, rows.stop, columns.start, columns.stop
    for piece, (first, side) in zip(pieces(planes, tile), layout.planes(), strict=False):
        _collect(samples[first:], inner, side, *piece)


@kernel
def _deal(plane: Array, top: int, left: int, side: int, cells: Array) -> None:
    """Each side has a loop of its own, as only a constant stride vectorises."""
    columns = cells.shape[2]
    for y in range(cells.shape[1]):
        for phase in range(side):
            row, first = plane[top + side * y + phase, left:], phase * side
            a = cells[first, y]
            if side == 1:
                for x in range(columns):
                    a[x] = row[x]
            elif side == 2:
                b = cells[first + 1, y]
                for x in range(columns):
                    a[x], b[x] = row[2 * x], row[2 * x + 1]
            else:
                b, c, d = cells[first + 1, y], cells[first + 2, y], cells[first + 3, y]
                for x in range(columns):
                    a[x], b[x] = row[4 * x], row[4 * x + 1]
                    c[x], d[x] = row[4 * x + 2], row[4 * x + 3]


@kernel
def _collect(
    cells: Array, inner: tuple[int, int, int, int], side: int, plane: Array, top: int, left: int
) -> None:
    """The reverse of `_deal`."""
    start, columns = inner[2], inner[3] - inner[2]
    for y in range(inner[0], inner[1]):
        for phase in range(side):
            row, first = plane[top + side * y + phase, left + side * start :], phase * side
            a = cells[first, y, start:]
            if side == 1:
                for x in range(columns):
                    row[x] = a[x]
            elif side == 2:
                b = cells[first + 1, y, start:]
                for x in range(columns):
                    row[2 * x], row[2 * x + 1] = a[x], b[x]
            else:
                b, c = cells[first + 1, y, start:], cells[first + 2, y, start:]
                d = cells[first + 3, y, start:]
                for x in range(columns):
                    row[4 * x], row[4 * x + 1] = a[x], b[x]
                    row[4 * x + 2], row[4 * x + 3] = c[x], d[x]


@inline
def _squeezed(step: np.float32) -> np.uint8:
    share = step / (abs(step) + np.float32(KNEE))
    return np.uint8(np.int32(np.float32(ZERO + 0.5) + np.float32(ZERO - 1) * share))


@kernel
def _squeeze(cells: Array, features: Array) -> None:
    now = cells[0]
    for n in range(len(now)):
        features[n] = min(max((now[n] + LEVEL // 2) // LEVEL + ZERO, 0), 255)
    for view in range(1, len(cells)):
        candidate, target = cells[view], features[view * len(now) :]
        for n in range(len(now)):
            target[n] = _squeezed(np.float32(candidate[n]) - np.float32(now[n]))


@kernel
def _compare(cells: Array, features: Array, lumas: int) -> None:
    samples, size = cells.shape[1:]
    for n in range(size):
        features[samples, n] = features[samples + 1, n] = ZERO
    for sample in range(samples):
        now, one, two = cells[0, sample], cells[1, sample], cells[2, sample]
        outside, doubt = features[sample], features[samples + (sample >= lumas)]
        for n in range(size):
            low, high = min(one[n], two[n]), max(one[n], two[n])
            outside[n] = _squeezed(np.float32(min(max(now[n], low), high)) - np.float32(now[n]))
            doubt[n] = max(doubt[n], _squeezed(np.float32(high) - np.float32(low)))


@kernel
def _blend(
    cells: Array, answer: Array, groups: Array, unit: np.float32, boost: np.float32, result: Array
) -> None:
    """A mean in which the frame weighs 1, and each candidate e to the power of its answer.

    So an impulse of any height can go whole. The power is (1 + x/256)^256, which vectorises.
    """
    candidates, each, columns = len(cells) - 1, groups[-1] + 1, cells.shape[3]
    size, one, limit = cells.shape[2] * columns, np.float32(1), np.float32(LIMIT)
    totals, sums = np.empty(size, np.float32), np.empty(size, np.float32)
    for sample in range(len(groups)):
        now = cells[0, sample].reshape(size)
        for n in range(size):
            totals[n], sums[n] = 1, 0
        for number in range(candidates):
            candidate = cells[1 + number, sample].reshape(size)
            logs = answer[number * each + groups[sample]].reshape(size)
            for n in range(size):
                weight = one + (np.float32(logs[n]) - np.float32(ZERO)) / np.float32(256 * STEPS)
                for _ in range(8):
                    weight *= weight
                weight *= boost
                totals[n] += weight
                sums[n] += weight * (np.float32(candidate[n]) - np.float32(now[n]))
        own, target = answer[candidates * each + sample].reshape(size), result[sample].reshape(size)
        for n in range(size):
            value = np.float32(now[n]) + sums[n] / totals[n]
            value += unit * (np.float32(own[n]) - np.float32(ZERO))
            value = value if value < limit else limit
            target[n] = np.int32(np.rint(value if value > -limit else -limit))
