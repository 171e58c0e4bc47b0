"""Watches Numba compile, so that neither playback nor closing has to wait for it."""

from collections import Counter
from threading import Thread, get_ident
from typing import Any

from numba.core import event

CHECK_SECONDS = 0.01
_COMPILE, _LOCK = "numba:compile", "numba:compiler_lock"


class CompilerWatch(event.Listener):  # type: ignore[misc]  # Numba has no types
    def __init__(self) -> None:
        self._depths: Counter[tuple[str, int | None]] = Counter()
        self.left: list[Thread] = []
        """Those that `join` did not wait for."""
        for kind in (_COMPILE, _LOCK):
            event.register(kind, self)

    @property
    def compiling(self) -> bool:
        """Whether any thread is compiling. Loading a kernel from the cache does not count."""
        return any(
            kind == _COMPILE and depth > 0 for (kind, _), depth in dict(self._depths).items()
        )

    def holds_up(self, thread: Thread) -> bool:
        """Whether a thread is compiling, or waiting for its turn behind one that is."""
        return self._depths[_LOCK, thread.ident] > 0 and self.compiling

    def join(self, thread: Thread) -> None:
        """Wait for a thread to end, unless a compile holds it up: nothing can stop one."""
        while thread.is_alive():
            if self.holds_up(thread):
                self.left.append(thread)
                return
            thread.join(CHECK_SECONDS)

    def close(self) -> None:
        for kind in (_COMPILE, _LOCK):
            event.unregister(kind, self)

    def on_start(self, happening: Any) -> None:
        self._depths[happening.kind, get_ident()] += 1

    def on_end(self, happening: Any) -> None:
        key = happening.kind, get_ident()
        self._depths[key] -= 1
        if self._depths[key] <= 0:
            del self._depths[key]
