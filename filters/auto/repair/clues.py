"""All that is known of each spot, as the row of numbers that the decision weighs."""

from typing import Any, NamedTuple

import numpy as np

from ...jit import kernel, lean
from ...picture import Array
from ..canvas import LEVEL
from ..motion.warp import BLOCK_ROWS
from ..network.tiles import Tile
from .spots import MISFITS, PLACE, WITNESSES
from .views import KINDS, Views

_OWN, _COMMON = 26, 9
CLUES = _OWN + len(KINDS) + len(WITNESSES) + MISFITS + _COMMON

# Sizes are as in a picture of this shorter side, since a finer scan makes no dirt rarer.
_USUAL_SIDE = 320
_NO_MOTION = np.zeros((1, 1, 2), np.float32)


class _Frame(NamedTuple):
    height: int
    width: int
    across: int
    """The width of the tile, within the picture."""
    scale: float
    both_sides: bool
    down: float
    right: float
    """How most of the tile has moved."""


def scale_of(views: Views) -> float:
    """From a length in the picture to one at the usual size."""
    luma = views.past[0]
    return float(min(_USUAL_SIDE / min(luma.height, luma.width), views.mode.shrunk))


def clues_of(views: Views, tile: Tile, spots: Array, wide: bool) -> Array:
    """`wide` says which repair network has found the spots."""
    luma, neighbours, mode = views.past[0], views.neighbours, views.mode
    scale = scale_of(views)
    down, right = neighbours[-1].move(tile) if neighbours else (0.0, 0.0)
    across = min(tile.columns, luma.width - tile.left)
    frame = _Frame(luma.height, luma.width, across, scale, views.both_sides, down, right)
    clues = np.empty((len(spots), CLUES), np.float32)
    _fill(spots, frame, neighbours[-1].alignment.vectors if neighbours else _NO_MOTION, clues)
    clues[:, -_COMMON:] = (
        not neighbours,
        views.proves_dust,
        views.both_sides,
        1 / views.frames,
        views.smeared,
        views.lines is not None,
        mode.measured,
        max(scale, 1),
        wide,
    )
    return clues


@kernel
def _fill(spots: Array, frame: _Frame, vectors: Array, clues: Array) -> None:
    for spot, row in zip(spots, clues):  # noqa: B905 (Numba's has no `strict`)
        for number, clue in enumerate(_own(spot, frame, vectors)):
            row[number] = clue
        for kind in range(len(KINDS)):
            row[_OWN + kind] = spot.kind == kind
        for kind in range(len(WITNESSES)):
            row[_OWN + len(KINDS) + kind] = spot.shows[kind]
        for kind in range(MISFITS):
            row[CLUES - _COMMON - MISFITS + kind] = _log(spot.misfit[kind] / LEVEL)


@lean
def _log(value: float) -> float:
    return np.float64(np.log(np.float32(1 + value)))


@lean
def _match(shown: float) -> float:
    """1 for a double of the spot's own size. One that comes by chance has any."""
    return np.float64(2 * shown / (1 + shown * shown)) ** 4


@lean
def _straightness(spot: Any, frame: _Frame) -> float:
    """1 if the spot and its doubles lie on one steady path."""
    down, across = spot.flights[0, 0], spot.flights[0, 1]
    y, x = spot.flights[1, 0], spot.flights[1, 1]
    if frame.both_sides:
        miss = abs(down + y) + abs(across + x)
    else:  # either may be the nearer
        miss = min(abs(down - 2 * y) + abs(across - 2 * x), abs(y - 2 * down) + abs(x - 2 * across))
    return np.float64(max(1 - 2 * miss / (abs(down) + abs(across) + abs(y) + abs(x) + PLACE), 0))


@lean
def _own(spot: Any, frame: _Frame, vectors: Array) -> tuple[float, ...]:
    height, width = spot.bottom - spot.top, spot.right - spot.left
    inset = min(spot.top, frame.height - spot.bottom)
    if width < frame.across:
        inset = min(inset, spot.left, frame.width - spot.right)
    # A film's weave brings the outermost rows and columns into view for a single frame.
    depth = min(spot.bottom, spot.right, frame.height - spot.top, frame.width - spot.left)
    row = min((spot.top + spot.bottom) // (2 * BLOCK_ROWS), len(vectors) - 1)
    column = min((spot.left + spot.right) // (2 * BLOCK_ROWS), vectors.shape[1] - 1)
    down, right = vectors[row, column, 0], vectors[row, column, 1]
    matches, straight = (_match(spot.shown[0]), _match(spot.shown[1])), _straightness(spot, frame)
    return (
        np.float64(spot.odds),
        np.float64(spot.all_odds / spot.places),
        _log(spot.peaks),
        _log(spot.places * frame.scale**2),
        _log(spot.area * frame.scale**2),
        _log(spot.area / max(spot.peaks, 1)),
        _log(height * frame.scale),
        _log(width * frame.scale),
        np.float64(width >= frame.across),
        np.float64(inset <= 0),
        np.float64(depth <= PLACE),
        _log(abs(spot.contrast) / LEVEL),
        np.float64(spot.contrast > 0),
        np.float64(spot.behind / LEVEL),
        np.float64((spot.behind + spot.contrast) * np.sign(spot.contrast) / LEVEL),
        np.float64(spot.colour),
        _log(4 * spot.disagreement),
        _log(8 * spot.shown[0]),
        _log(8 * spot.shown[1]),
        _log(8 * min(spot.shown[0], spot.shown[1])),
        max(matches),
        min(matches),
        min(matches) * straight,
        np.float64(min(spot.shown[0], spot.shown[1], 1)) * straight,
        _log(max(abs(down), abs(right))),
        _log(max(abs(down - frame.down), abs(right - frame.right))),
    )
