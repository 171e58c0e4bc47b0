"""Measures grain: its level at each brightness, its size and its colour."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...picture import Array
from ..canvas import LEVEL
from ..draft import Draft
from ..motion.warp import BLOCK_ROWS
from ..packing import windows
from ..yuv import Planes

BANDS = np.linspace(-112, 112, 8)
"""The brightnesses, in levels from mid-grey, at which the grain is measured."""

_SIDE, _MOST_BLOCKS, _LEAST_BLOCKS, _TAPS = 16, 160, 6, 4
# Blocks with less detail than this share of all show only their grain.
_CALM = 0.3
# The weights of detail at sizes 1, 2 and 4. With these, white noise measures its own sigma.
_WEIGHTS = np.array([1, 4, 8]) / 2.5
# Bars and burnt-out parts lie beyond this. They have no grain, and count only if most is so.
_CLIPPED, _MOST_CLIPPED = 108, 0.6
# A band may hold nothing but texture, so it is kept within these ratios to the whole.
_GROWTH = 0.6, 1.5
_SLIGHT = 0.05
# It takes the mean of about so many measurements, and once it has them, makes one this often.
_MEMORY, _PERIOD, _HURRIED_PERIOD = 4, 3, 8
# Grain is plain to see if all but this share of the blocks have this much; in a still, the second.
_CALMEST, _CLEAR, _CLEAR_IN_A_STILL = 0.1, 2.8, 6
_LOOKOUT_FRAMES = 47


@dataclass(frozen=True)
class Grain:
    level: float
    """Near its sigma, in levels."""
    by_band: Array
    character: Array
    """Logarithms of ratios to the level: of its finest and coarsest parts, and of its chroma."""


class Meter:
    """Follows the grain of a run of pictures."""

    def __init__(self, hurried: bool = False) -> None:
        self._sizes, self._pairs = np.empty(0), 0
        self._period = _HURRIED_PERIOD if hurried else _PERIOD

    def measure(self, now: Planes, before: Planes | None, vectors: Array | None = None) -> Grain:
        """Without the frame `before`, it starts afresh. `vectors` lead from `now` to that one."""
        self._pairs = self._pairs + 1 if before else 0
        if self._pairs < 2:  # a picture alone cannot tell texture from grain, so it is not kept
            self._sizes = _sizes(now, before, vectors)
        elif self._pairs < _MEMORY or self._pairs % self._period == 0:
            self._sizes += (_sizes(now, before, vectors) - self._sizes) / min(self._pairs, _MEMORY)
        sizes = self._sizes.copy()
        character = np.log((sizes[1:4] + _SLIGHT) / (sizes[0] + _SLIGHT))
        return Grain(float(sizes[0]), sizes[4:], character)


class Lookout:
    """Looks for grain now and then while `degrain` is off, so that the user can be told."""

    def __init__(self) -> None:
        self._frames, self._seen = 0, False
        self._before: Planes | None = None

    def sees_grain(self, draft: Draft) -> bool:
        now = (draft.luma,)
        if self._frames < 2 or self._frames % _LOOKOUT_FRAMES == 0:
            least = _CLEAR if self._before else _CLEAR_IN_A_STILL
            self._seen = not draft.graphics and _sizes(now, self._before, None, _CALMEST)[0] > least
        self._frames, self._before = self._frames + 1, now
        return self._seen


def _sizes(now: Planes, before: Planes | None, vectors: Array | None, calm: float = _CALM) -> Array:
    """The level, the three parts of the character, and the level in each band."""
    corners = _grid(now[0].height, now[0].width)
    blocks = [each.astype(np.float32) / LEVEL for each in windows(now, corners, (_SIDE, _SIDE))]
    powers = [_powers(each) for each in blocks]
    if before:  # detail that stands still is no grain
        for number, earlier in enumerate(windows(before, corners, (_SIDE, _SIDE))):
            change = blocks[number] - earlier.astype(np.float32) / LEVEL
            powers[number] = np.minimum(powers[number], _powers(change) / 2)
    if before and vectors is not None:  # nor is detail that moves
        rows, columns = (
            ((corners + _SIDE // 2) // BLOCK_ROWS).clip(0, np.subtract(vectors.shape[:2], 1)).T
        )
        last = np.maximum(np.subtract(now[0].picture.shape, _SIDE), 0)
        places = (corners + np.floor(vectors[rows, columns]).astype(int)).clip(0, last) - 1
        earlier = before[0].windows(places, (_SIDE + _TAPS - 1,) * 2).astype(np.float32) / LEVEL
        powers[0] = np.minimum(powers[0], _powers(_unpredicted(blocks[0], earlier)))
    brightness, luma = blocks[0].mean(axis=(1, 2)), np.sqrt(_WEIGHTS @ powers[0])
    chroma = np.sqrt(sum((_WEIGHTS @ each / 2 for each in powers[1:]), np.zeros_like(luma)))
    clipped = np.abs(brightness) > _CLIPPED
    counted = ~clipped | (clipped.mean() > _MOST_CLIPPED)
    parts = np.stack([luma, np.sqrt(powers[0][0]), 4 * np.sqrt(powers[0][2]), chroma])
    whole = _quantile(parts[:, counted], calm)
    near = np.abs(brightness - BANDS[:, np.newaxis]) < BANDS[1] - BANDS[0]
    bands = [_quantile(luma[n], calm) if n.sum() >= _LEAST_BLOCKS else whole[0] for n in near]
    return np.concatenate([whole, np.clip(bands, *np.multiply(_GROWTH, whole[0]))])


def _unpredicted(blocks: Array, earlier: Array) -> Array:
    """What no small filter of each `earlier` block explains, scaled to the grain of one frame.

    A fitted filter follows motion by part of a sample, which leaves much of a fine texture.
    """
    count = len(blocks)
    blocks, earlier = (each - each.mean(axis=(1, 2), keepdims=True) for each in (blocks, earlier))
    taps = sliding_window_view(earlier, (1, _SIDE, _SIDE)).reshape(count, _TAPS**2, -1)
    gram = taps @ taps.swapaxes(1, 2) + np.eye(_TAPS**2, dtype=np.float32)
    weights = np.linalg.solve(gram, taps @ blocks.reshape(count, -1, 1))
    rest = blocks - (weights.swapaxes(1, 2) @ taps).reshape(blocks.shape)
    return rest / np.sqrt(1 + np.square(weights).sum(axis=1, keepdims=True))  # type: ignore[no-any-return]


def _grid(height: int, width: int) -> Array:
    step = max(int((height * width / _MOST_BLOCKS) ** 0.5) // 2 * 2, _SIDE // 2)
    rows, columns = (np.arange(0, max(size - _SIDE, 0) + 1, step) for size in (height, width))
    return np.stack(np.meshgrid(rows, columns, indexing="ij"), axis=-1).reshape(-1, 2)


def _powers(blocks: Array) -> Array:
    """Each block's diagonal detail at three sizes, which slopes and straight edges do not have."""
    powers = []
    for _ in _WEIGHTS:
        count, side = blocks.shape[:2]
        detail = np.diff(np.diff(blocks, axis=1), axis=2).reshape(count, -1)
        powers.append(np.einsum("ij,ij->i", detail, detail) / (4 * detail.shape[1]))
        size = side // 2, count * side // 2
        halved = cv2.resize(blocks.reshape(-1, side), size, interpolation=cv2.INTER_AREA)
        blocks = halved.reshape(count, side // 2, side // 2)
    return np.stack(powers)


def _quantile(sizes: Array, share: float) -> Array:
    return np.sort(sizes)[..., int(share * sizes.shape[-1])]
