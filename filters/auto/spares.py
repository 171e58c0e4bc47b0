"""Arrays that are used again, since faulting in fresh memory can take longer than a filter."""

import weakref
from collections import deque
from functools import lru_cache

import numpy as np

from ..picture import Array

_MOST_SIZES, _MOST_OF_A_SIZE = 12, 12


class Spares:
    """Hands out unset arrays of one type. Each comes back when the last view of it is gone."""

    def __init__(self, kind: type) -> None:
        self._kind = kind
        self._free = lru_cache(_MOST_SIZES)(lambda shape: deque[memoryview](maxlen=_MOST_OF_A_SIZE))

    def take(self, shape: tuple[int, ...]) -> Array:
        free = self._free(shape)
        try:
            block = free.pop()
        except IndexError:
            block = np.empty(shape, self._kind).data
        # Views of an array over a foreign buffer keep that array alive, not just the buffer.
        flat: Array = np.frombuffer(block, self._kind)
        weakref.finalize(flat, free.append, block)
        return flat.reshape(shape)
