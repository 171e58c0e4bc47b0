"""Sets the allocator up for a process that makes and frees whole frames all the time."""

import ctypes
import platform

# Left to itself, glibc returns each frame's memory to the system and faults it in again for the
# next, and it keeps a heap for each of many threads, so that every new source leaves more behind.
_MALLOC_OPTIONS = {
    -1: 64 * 2**20,  # M_TRIM_THRESHOLD
    -3: 32 * 2**20,  # M_MMAP_THRESHOLD
    -8: 1,  # M_ARENA_MAX
}


def keep_freed_memory() -> None:
    if platform.libc_ver()[0] == "glibc":
        for option, value in _MALLOC_OPTIONS.items():
            ctypes.CDLL(None).mallopt(option, value)
