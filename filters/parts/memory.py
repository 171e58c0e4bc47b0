"""Working memory that is used again from frame to frame.

Allocators hand large blocks back to the system, and faulting them in again for the next frame can
take longer than the filter itself.
"""

import weakref
from collections import deque
from functools import lru_cache

import numpy as np

from ..picture import Array

# As many as the filters have in use at once, and up to the size of a 16-bit 4K plane.
_MOST_SIZES, _MOST_SPARES = 16, 12
_LARGEST_SPARE = 20 << 20


def borrow(size: int) -> Array:
    """`size` unset bytes. They go back when the last view of them is gone."""
    if size > _LARGEST_SPARE:
        return np.empty(size, np.uint8)
    spares = _spares(size)
    try:
        block = spares.pop()
    except IndexError:
        block = np.empty(size, np.uint8).data
    # Views of an array over a foreign buffer keep that array alive, not just the buffer.
    memory = np.frombuffer(block, np.uint8)
    weakref.finalize(memory, spares.append, block)
    return memory


@lru_cache(_MOST_SIZES)
def _spares(size: int) -> deque[memoryview]:
    return deque(maxlen=_MOST_SPARES)
