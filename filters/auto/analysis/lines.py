"""Finds scratches: thin lines that cross the whole picture, and do not move with it."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from ...jit import kernel
from ...picture import Array
from ...simd import LANES, load, spread, store
from ..canvas import LEVEL, Canvas

BANDS = 16
"""The picture is measured in this many bands of rows."""

WHITE = 128 * LEVEL

_NEAR_WHITE, _MOST_COVER = 96 * LEVEL, 0.75
_WIDEST, _ROWS_IN_A_BAND = 5, 16
# A line may fade in this many bands, as a dark one does in a shadow.
_GAPS = 4
_BESIDE, _ACROSS = np.ones((1, 3), np.uint8), np.ones((1, 9), np.uint8)
_NEARBY = 41, 1
_SIDES = np.array([[-1, -1, -1, *[0] * 7, 1, 1, 1]]) / 3
# The shifts that are tried, in samples, round what the search for motion found.
_WHOLE_SHIFTS, _PART_SHIFTS = np.arange(-3, 4), np.linspace(-0.5, 0.5, 5)
# A scratch is at least this strong all the way down, and differs from the other frames' lines by
# this share of itself, in the mean of so many frames: it may stand still for a while.
_LEAST_STRENGTH, _UNSTEADY_SHARE, _FRAMES = 4 * LEVEL, 0.1, 8


@dataclass(frozen=True)
class Uprights:
    """For each band and column, in counts."""

    means: Array
    ridges: Array
    """How far a column stands out."""
    lines: Array
    """The same, only if it does so in nearly all bands."""
    covers: Array
    """No count, but how far each line has moved the picture toward white, or below 0, to black."""

    @classmethod
    def of(cls, luma: Canvas) -> "Uprights":
        each = min(max(luma.height // BANDS, 1), _ROWS_IN_A_BAND)
        rows = luma.picture[np.arange(each * BANDS) * luma.height // (each * BANDS)]
        means = rows.reshape(BANDS, each, -1).sum(axis=1, dtype=np.int32).astype(np.float32) / each
        ridges = means - running_median(means)
        room = WHITE - np.sign(ridges) * (means - ridges).clip(-_NEAR_WHITE, _NEAR_WHITE)
        # A line may slant, and cover twice as much in one band as it does in the weaker ones.
        bright, dark = (
            np.clip(2 * np.sort(cv2.dilate(side, _BESIDE), axis=0)[_GAPS], 0, _MOST_COVER)
            for side in (ridges / room, -ridges / room)
        )
        covers = cv2.blur((ridges / room).clip(-dark, bright), (1, 3))
        return cls(means, ridges, covers * room, covers)

    def moved_onto(self, now: "Uprights", guess: float) -> Array:
        """Its ridges, moved as the rest of the picture has. Blocks may follow a line itself."""
        own, theirs = (
            cv2.Sobel(each.means - each.lines, -1, 1, 0, ksize=1) for each in (now, self)
        )

        def best(shifts: Array) -> float:
            return float(min(shifts, key=lambda s: cv2.norm(own, _shifted(theirs, s), cv2.NORM_L1)))

        return _shifted(self.ridges, best(best(guess + _WHOLE_SHIFTS) + _PART_SHIFTS))


def running_median(bands: Array) -> Array:
    """Along each band, of enough columns to outvote the widest line."""
    wide = cv2.copyMakeBorder(bands, 0, 0, _WIDEST, _WIDEST + LANES, cv2.BORDER_REPLICATE)
    _keep_medians(wide)
    return wide[:, : bands.shape[1]]


@kernel
def _keep_medians(wide: Array) -> None:
    """In place, each at its window's start. A window's samples sink through its highest six."""
    for start in range(0, wide.size, wide.shape[1]):
        for at in range(start, start + wide.shape[1] - 2 * _WIDEST - LANES, LANES):
            a = b = c = d = e = f = spread(-np.inf)
            for n in range(2 * _WIDEST + 1):
                new = load(wide, at + n)
                f, e, d = max(f, min(e, new)), max(e, min(d, new)), max(d, min(c, new))
                c, b, a = max(c, min(b, new)), max(b, min(a, new)), max(a, new)
            store(wide, at, f)


def _shifted(bands: Array, left: float) -> Array:
    move = np.array([[1, 0, -left], [0, 1, 0]], np.float32)
    return cv2.warpAffine(bands, move, bands.shape[::-1], flags=cv2.INTER_CUBIC)


class ScratchFinder:
    def __init__(self, width: int) -> None:
        self._unsteady, self._frames = np.zeros((1, width), np.float32), 1

    def find(self, now: Uprights, around: Sequence[tuple[Uprights, float]]) -> Array | None:
        """The covers of the lines that the frames `around`, each with its motion, lack there."""
        self._frames = min(self._frames + 1, _FRAMES)
        strength, heights = np.abs(_middle(now.lines)), _middle(np.abs(now.ridges))
        # Where the picture is rough, as text is, lines come by chance.
        if not (strong := strength > _LEAST_STRENGTH + 1.5 * cv2.blur(heights, _NEARBY)).any():
            return None
        changes = (
            np.abs(_middle(now.ridges - each.moved_onto(now, guess))) for each, guess in around
        )
        unsteady = cv2.dilate(np.minimum(*changes), _BESIDE)
        heights = cv2.dilate(heights, _ACROSS[:, :5]) + 1
        # A scratch crosses whatever lies in its way. Gaps speak for a door frame, and so does a
        # picture that is brighter on one side of it than on the other.
        gaps = np.sum(cv2.dilate(np.abs(now.lines), _BESIDE) < strength / 2, axis=0)
        step = np.abs(_middle(cv2.filter2D(now.means, -1, _SIDES))) / heights
        shares = np.minimum(unsteady / heights, 1) / (1 + gaps / 2 + (3 * step) ** 2)
        shares = cv2.dilate(np.asarray(strong * shares, np.float32), _ACROSS)
        self._unsteady += (shares - self._unsteady) / self._frames
        found = (self._unsteady > _UNSTEADY_SHARE) & (shares > 0)
        return now.covers * found if found.any() else None


def _middle(bands: Array) -> Array:
    """The median, as a row. NumPy's own takes far longer."""
    ranked = np.sort(bands, axis=0)[:, np.newaxis]
    return np.asarray((ranked[BANDS // 2 - 1] + ranked[BANDS // 2]) / 2)
