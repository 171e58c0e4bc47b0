"""A filter with the manners of `auto` and `dust`, which needs no compiling."""

import time
from dataclasses import replace
from functools import partial

import cv2
import numpy as np
from desalt.filters import registry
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


def damaged(rgb, kind):
    """With damage as `Understudy` knows it."""
    rgb = rgb.copy()
    if kind == "grain":
        rgb[::2] += 9
    elif kind != "none":
        place = {"impulses": (9, 9), "specks": np.s_[20:23, 30:33], "scratches": np.s_[:, 50]}
        rgb[place[kind]] = 255 if kind == "impulses" else 0
    return rgb


class Understudy:
    """Plays `auto` or `dust`: white samples are impulses, and black ones dirt or scratches.

    Grain is a difference between even and odd rows.
    """

    delay = 0

    def __init__(self, dust, degrain, scratches=False, **unused):
        self.takes = {"specks": dust, "scratches": scratches, "grain": degrain}

    def push(self, picture):
        first = picture.planes[0]
        scratch = np.broadcast_to((first == 0).all(axis=0), first.shape)
        found = {"specks": (first == 0) & ~scratch, "scratches": scratch}
        mask = np.any([first == 255, *(found[k] for k in found if self.takes[k])], axis=0)
        planes = [
            np.where(mask, cv2.medianBlur(plane, 5), plane) if plane.shape == mask.shape else plane
            for plane in picture.planes
        ]
        before = grain_of(first)
        if self.takes["grain"]:
            planes = [cv2.blur(plane, (1, 2)) for plane in planes]
        found["grain"] = before > 3
        left = tuple(kind for kind in found if np.any(found[kind]) and not self.takes[kind])
        kind, grain = "white specks" if mask.any() else "none", (before, grain_of(planes[0]))
        masks = tuple(mask if p.shape == mask.shape else np.zeros(p.shape, bool) for p in planes)
        noise = NoiseEstimate(kind, float(mask.mean()), left, grain)
        return [Restored(picture.with_planes(planes), masks, noise)]

    def flush(self):
        return []

    def reset(self):
        pass


def grain_of(plane):
    return float(np.median(np.abs(np.diff(plane.astype(int), axis=0)))) / 2


def replace_auto(monkeypatch):
    """Put the understudy in the place of `auto` and `dust`, with their own parameters."""
    every = tuple(
        replace(each, build=partial(Understudy, each.name == "dust"))
        if each.name in ("auto", "dust")
        else each
        for each in registry.declarations()
    )
    monkeypatch.setattr(registry, "declarations", lambda: every)
