"""Compiles the kernels of `auto` for 8-bit video, by running it on made-up frames.

`python -m desalt.filters.auto.rehearsal` fills the cache.
"""

import numpy as np

from ..api import restore
from ..noise import add_noise
from .analysis.alignment import Aligner
from .canvas import Canvas, CanvasScale
from .dense.dilution import TAPS, undilute
from .dense.plane import PlaneRestorer

_SIDE, _FRAMES = 96, 3


def rehearse() -> None:
    """Motion comes first: all damage needs it, but only from the second frame on."""
    blank = Canvas(_SIDE, _SIDE).zeros()
    Aligner(_SIDE, _SIDE, fast=False).align(blank, (blank,))
    undilute(blank, blank, (blank, blank), np.zeros((2, TAPS), np.float32), (1, 1))
    ramp = np.dstack([np.tile(np.arange(64, 64 + _SIDE, dtype=np.uint8), (_SIDE, 1))] * 3)
    for kind, amount in ("streak", 0.02), ("random", 0.1), ("salt-pepper", 0.1):
        frames = (add_noise(ramp, kind, amount, seed=0, index=n) for n in range(_FRAMES))
        list(restore(frames))
    for kind in "salt-pepper", "random":  # as large frames are at `realtime`
        restorer = PlaneRestorer((_SIDE, _SIDE), 1, fast=True)
        for n in range(_FRAMES):
            frame = add_noise(ramp[..., 0], kind, 0.05, seed=0, index=n)
            restorer.observe(Canvas.drawn(frame, CanvasScale(128, 1)))
            restorer.repair()


if __name__ == "__main__":
    rehearse()
