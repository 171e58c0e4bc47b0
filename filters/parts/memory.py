"""Working memory that is used again from frame to frame.

Allocators hand large blocks back to the system, and faulting them in again for the next frame can
take longer than the filter itself.
"""

import weakref
from collections import deque

import numpy as np

from ..picture import Array

# As many as the filters have in use at once, and up to the size of a 16-bit 4K plane.
_MOST_SPARES = 12
_LARGEST_SPARE = 20 << 20

_spares: deque[memoryview] = deque(maxlen=_MOST_SPARES)


def borrow(size: int) -> Array:
    """`size` unset bytes. They go back when the last view of them is gone."""
    if size > _LARGEST_SPARE:
        return np.empty(size, np.uint8)
    try:
        while len(block := _spares.pop()) < size:
            pass
    except IndexError:
        block = np.empty(size, np.uint8).data
    # Views of an array over a foreign buffer keep that array alive, not just the buffer.
    memory = np.frombuffer(block, np.uint8, size)
    weakref.finalize(memory, _spares.append, block)
    return memory
