"""Groups the places that the network suspects into spots."""

import cv2
import numpy as np

from ...jit import kernel, lean
from ...picture import Array
from ..network.coding import STEPS, ZERO
from ..network.tiles import Tile
from .views import CELLS, KINDS, LINES, MEDIAN_5, NATS, ODDS, OTHER, PAST, PATTERN, SCORES

PLACE = 2 * CELLS.side
"""The notes have one value for each square of this side, in luma samples."""
WITNESSES, MISFITS = (PAST, OTHER, MEDIAN_5, PATTERN, LINES), 3
"""The candidates that a spot is measured against, and how many of them round it too."""

SPOT = np.dtype(
    [
        # From the network: the highest log-odds, their sum over its places, and its sure peaks.
        ("odds", "f4"),
        ("all_odds", "f4"),
        ("places", "i4"),
        ("peaks", "i4"),
        ("kind", "i4"),
        # In the picture's luma samples.
        *((side, "i4") for side in ("top", "bottom", "left", "right")),
        # See `evidence` and `doubles`.
        *((name, "f4") for name in ("area", "contrast", "behind", "colour", "disagreement")),
        ("shows", "f4", len(WITNESSES)),
        ("misfit", "f4", MISFITS),
        ("shown", "f4", 2),
        ("flights", "f4", (2, 2)),
        # In nats: how far its final odds pass the threshold.
        ("margin", "f4"),
    ],
    align=True,
)

# In nats. A place is suspect from the first odds, as the other frames may yet prove it, and likely
# from the second. The two never share a spot, or a speck would drag the detail round it along.
_SUSPECT, _LIKELY, _SURE = -3.0, 0.0, 2.0
_NATS = (np.arange(256) - ZERO) * (NATS / STEPS)
# A place's rank lies above the bits of its label, so a likely spot gets the cells that both reach.
_RANK = 1 << 13
_RANKS = np.uint16(_RANK) * np.searchsorted([_SUSPECT, _LIKELY], _NATS).astype(np.uint16)
_BESIDE = np.ones((3, 3), np.uint8)


def find_spots(notes: Array, tile: Tile) -> tuple[Array, Array]:
    """The spots of a tile, and for each cell the number of the one whose repair reaches it.

    The first stands for the rest of the tile.
    """
    ranks: Array = _RANKS.take(notes[:, :, ODDS])
    if not ranks.any():
        return np.zeros(1, SPOT), ranks
    ranks *= cv2.dilate(ranks, _BESIDE) == ranks
    count, labels = cv2.connectedComponents((ranks > 0).view(np.uint8), ltype=cv2.CV_16U)
    spots, scores = np.zeros(count, SPOT), np.zeros((count, len(KINDS)), np.int32)
    _describe(notes, labels, (tile.top, tile.left), scores, spots)
    near = cv2.dilate(ranks | labels, _BESIDE) % _RANK
    return spots, cv2.resize(near, None, None, 2, 2, cv2.INTER_NEAREST).view(np.int16)


@lean
def _is_peak(odds: Array, y: int, x: int) -> bool:
    """Of equals, the first is."""
    earlier = max(odds[y - 1, x] * (y > 0), odds[y, x - 1] * (x > 0))
    later = max(odds[min(y + 1, len(odds) - 1), x], odds[y, min(x + 1, odds.shape[1] - 1)])
    return bool(odds[y, x] > earlier and odds[y, x] >= later)


@kernel
def _describe(
    notes: Array, labels: Array, corner: tuple[int, int], scores: Array, spots: Array
) -> None:
    for spot in spots:
        spot.odds, spot.margin, spot.top, spot.left = -np.inf, -np.inf, 1 << 30, 1 << 30
    for y in range(len(labels)):
        for x in range(labels.shape[1]):
            if not labels[y, x]:
                continue
            number, top, left = labels[y, x], corner[0] + PLACE * y, corner[1] + PLACE * x
            spot = spots[number]
            odds = _NATS[notes[y, x, ODDS]]
            spot.odds, spot.all_odds = max(spot.odds, odds), spot.all_odds + odds
            spot.places += 1
            spot.peaks += odds > _SURE and _is_peak(notes[:, :, ODDS], y, x)
            spot.top, spot.bottom = min(spot.top, top), max(spot.bottom, top + PLACE)
            spot.left, spot.right = min(spot.left, left), max(spot.right, left + PLACE)
            for kind in range(scores.shape[1]):
                scores[number, kind] += notes[y, x, SCORES + kind]
    for number in range(len(spots)):
        for kind in range(scores.shape[1]):
            if scores[number, kind] > scores[number, spots[number].kind]:
                spots[number].kind = kind
