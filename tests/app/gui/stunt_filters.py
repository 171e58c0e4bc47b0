"""Filters that are slow, late, temporal, broken or compiling on cue."""

import threading
import time

import numba
import numpy as np
from desalt.filters.declaration import Filter, Param, Suits, per_plane
from desalt.filters.stage import NoiseEstimate, Restored

from tests.app.stream.stunts import BLIND, BURSTY
from tests.app.stream.test_processor import Late

MEMORY = 5
compiled = threading.Event()
"""The filter `compiling` stays in Numba's compiler until this is set."""


class Averaging:
    """Gives the mean of the last few pictures."""

    delay = 0

    def __init__(self):
        self.reset()

    def push(self, picture):
        self.seen = [*self.seen, picture][-MEMORY:]
        planes = np.mean([each.planes for each in self.seen], axis=0).astype(np.uint8)
        return [Restored(picture.with_planes(planes), None, NoiseEstimate("test specks", 0.125))]

    def flush(self):
        return []

    def reset(self):
        self.seen = []


def _add(plane, peak, amount, double, sign, gain):
    shift = round(amount * gain) * (2 if double else 1) * (1 if sign == "plus" else -1)
    return np.clip(plane.astype(int) + shift, 0, peak).astype(plane.dtype)


def _slow(plane, peak):
    time.sleep(0.04)
    return plane.copy()


def _broken(plane, peak):
    raise ZeroDivisionError("on cue")


def _gate():
    """A kernel that calls this keeps the compiler busy."""


@numba.extending.overload(_gate)
def _keep_compiling():
    compiled.wait()
    return lambda: None


def compile_first(plane, peak):
    if not compiled.is_set():
        numba.njit(lambda: _gate())()
    return plane.copy()


_ADD = (
    Param("amount", 3, "Levels to add.", 1, 9, odd=True),
    Param("double", False, "Add them twice."),
    Param("sign", "plus", "Add or take away.", choices=("plus", "minus")),
    Param("gain", 1.0, "Scales the amount.", 0, 4),
)
FILTERS = (
    BLIND,
    BURSTY,
    Filter("add", "Adds a little.", Suits.NOTHING, per_plane(_add), _ADD, reconstruction=True),
    Filter("trailing", "Trails.", Suits.NOTHING, Averaging),
    Filter("late", "Lags.", Suits.NOTHING, Late),
    Filter("slow", "Dawdles.", Suits.NOTHING, per_plane(_slow)),
    Filter("broken", "Fails.", Suits.NOTHING, per_plane(_broken)),
    Filter("compiling", "Compiles.", Suits.NOTHING, per_plane(compile_first)),
)
