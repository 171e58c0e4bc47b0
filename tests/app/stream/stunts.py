"""A filter with the manners of `auto` and `dust`, which needs no compiling."""

import time

import cv2
import numpy as np
from desalt.filters.declaration import Filter, Param, Suits
from desalt.filters.stage import NoiseEstimate, Restored

PARAMS = (
    Param("effort", "realtime", "How hard it tries.", choices=("realtime", "best")),
    Param("degrain", 0.0, "Removes grain.", 0, 2),
    Param("device", "cpu", "Any other is not there."),
    Param("dawdle", 0.0, "The seconds that a frame takes at best.", 0, 1),
    Param("sees", "nothing", "What it leaves.", choices=("nothing", "specks", "fixed", "grain")),
)


class Blind:
    """Mends white samples. It holds up to `delay` pictures back, and finishes them in bursts.

    It signs a picture's first sample with its effort: 1 for realtime and 2 for best.
    """

    def __init__(self, effort, degrain, dawdle, sees, delay=0, device="cpu"):
        self.notes = () if device == "cpu" else (f"there is no {device}",)
        self.best, self.degrain, self.dawdle, self.delay = effort == "best", degrain, dawdle, delay
        self.left, self.held = () if sees == "nothing" else (sees,), []

    def push(self, picture):
        time.sleep(self.dawdle * self.best)
        masks = tuple(plane == 255 for plane in picture.planes)
        planes = [
            np.where(mask, cv2.medianBlur(plane, 5), plane) ^ np.uint8(bool(self.degrain))
            for plane, mask in zip(picture.planes, masks, strict=True)
        ]
        planes[0][0, 0] = 1 + self.best
        density = float(np.mean(masks[0]))
        grain = (6, 6 - 2 * self.degrain) if self.degrain else None
        kind = "white specks" if density else "none"
        noise = NoiseEstimate(kind, density, self.left, grain, notes=self.notes)
        self.held.append(Restored(picture.with_planes(planes), masks, noise))
        return self.flush() if len(self.held) > self.delay else []

    def flush(self):
        finished, self.held = self.held, []
        return finished

    def reset(self):
        self.held = []


BLIND = Filter("blind", "Mends white samples.", Suits.NOTHING, Blind, PARAMS)
BURSTY = Filter("bursty", "Looks ahead.", Suits.NOTHING, lambda **p: Blind(**p, delay=4), PARAMS)
