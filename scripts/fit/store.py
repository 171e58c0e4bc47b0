"""The stored examples. They outgrow memory, so a few files at a time are held, and take turns."""

from collections import deque
from pathlib import Path

import numpy as np
from desalt.filters.picture import Array
from numpy.random import Generator

_HELD_FILES = 30
# Before another file is read, as many examples are drawn as this many files hold.
_USES = 4


class Store:
    def __init__(self, rng: Generator, folder: Path) -> None:
        self._rng, self._folder, self._draws_left = rng, folder, 0
        self._held: deque[Array] = deque(maxlen=_HELD_FILES)
        for _ in range(_HELD_FILES):
            self._read()

    def draw(self) -> Array:
        if self._draws_left == 0:
            self._read()
        self._draws_left -= 1
        examples = self._held[self._rng.integers(len(self._held))]
        return examples[self._rng.integers(len(examples))]

    def _read(self) -> None:
        self._held.append(np.load(self._rng.choice(sorted(self._folder.glob("*.npy")))))
        self._draws_left = _USES * len(self._held[-1])
