"""The orders in which a kernel visits a padded plane, and how the cores share the work.

A kernel takes `blocks`, then padded planes and settings, and loops `for block in blocks`.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

import numpy as np

from .. import threads
from ..picture import Array
from ..simd import BLOCK, SAMPLE_LANES
from .padded import PaddedPlane

Kernel = Callable[..., int | None]

# Waking a thread costs more than it saves on fewer rows.
_LEAST_BAND_ROWS = 256
# More stages leave the lower bands idle for less long, but each ends with the threads meeting.
_STAGES = 4


def sweep(kernel: Kernel, padded: PaddedPlane, *args: Any, beyond: int = 0) -> int:
    """Run a kernel on every sample, and add up the counts that it returns, if any.

    On skewed padded planes the result is that of raster order. `beyond` takes in that many rows and
    columns of the margin, at the bottom and the right.
    """
    height, width = (side + beyond for side in padded.shape)
    arguments = [each.origin if isinstance(each, PaddedPlane) else each for each in (padded, *args)]
    bands = max(1, min(threads.count(), height // _LEAST_BAND_ROWS))
    counts = []
    for together in _schedule(height, width, padded.skew, bands):
        counts += threads.run_all([partial(kernel, blocks, *arguments) for blocks in together])
    return sum(filter(None, counts))


def apply(kernel: Kernel, padded: PaddedPlane, *args: Any) -> PaddedPlane:
    """One pass of `kernel(blocks, source, out, *args)`: in place, so recursive, if skewed."""
    out = padded if padded.skew else padded.blank()
    sweep(kernel, padded, out, *args)
    out.mirror()
    return out


@lru_cache(32)
def _schedule(height: int, width: int, skew: int, bands: int) -> list[list[Array]]:
    """Steps to take in turn. Each holds runs of blocks that may be worked on side by side."""
    spans = list(pairwise(height * band // bands for band in range(bands + 1)))
    if not skew:
        return [[_rows(top, bottom, width) for top, bottom in spans]]
    # A band may take a stretch of wavefronts once the band above has finished it.
    stages = _STAGES if bands > 1 else 1
    stretches = np.array_split(np.arange(width + skew * height), stages)
    steps: list[list[Array]] = [[] for _ in range(stages + bands - 1)]
    for band, (top, bottom) in enumerate(spans):
        for stage, fronts in enumerate(stretches):
            if len(blocks := _wavefronts(fronts, top, bottom, width, skew)):
                steps[band + stage].append(blocks)
    return steps


def _rows(top: int, bottom: int, width: int) -> Array:
    row, x, count = _cut(np.full(bottom - top, width))
    return _blocks(top + row, x, count)


def _wavefronts(fronts: Array, top: int, bottom: int, width: int, skew: int) -> Array:
    first = np.maximum((fronts - width) // skew + 1, top)
    end = np.minimum(fronts // skew + 1, bottom)
    front, along, count = _cut(np.maximum(end - first, 0))
    y = first[front] + along
    return _blocks(y, fronts[front] - skew * y, count)


def _cut(lengths: Array) -> tuple[Array, Array, Array]:
    """Cut runs into blocks: each block's run, its start within the run, and its length."""
    left = lengths[:, np.newaxis] - np.arange(0, lengths.max(initial=0), SAMPLE_LANES)
    run, number = np.nonzero(left > 0)
    return run, number * SAMPLE_LANES, np.minimum(left[run, number], SAMPLE_LANES)


def _blocks(y: Array, x: Array, count: Array) -> Array:
    return np.stack([y, x, count], axis=1).astype(np.int32).view(BLOCK).ravel()
