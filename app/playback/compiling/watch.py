"""Watches Numba compile, so that playback can go round a compile and closing can cut it short."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from threading import get_ident
from typing import Any, TypeVar

from numba.core import event

_COMPILE, _LOCK, _PASS = "numba:compile", "numba:compiler_lock", "numba:run_pass"

Value = TypeVar("Value")


class _Abandoned(SystemExit):
    """Unwinds a compile, which nothing else can stop. Numba would catch an `Exception`."""


def unless_abandoned(work: Callable[[], Value]) -> Value | None:
    """Wrap all that a thread does which might compile. None means that closing cut it short."""
    with suppress(_Abandoned):
        return work()
    return None


class CompilerWatch(event.Listener):  # type: ignore[misc]  # Numba has no types
    def __init__(self) -> None:
        self._depths: Counter[tuple[str, int]] = Counter()
        self._abandoned = False
        for kind in (_COMPILE, _LOCK, _PASS):
            event.register(kind, self)

    @property
    def compiling(self) -> bool:
        """Whether any thread is compiling. Loading a kernel from the cache does not count."""
        return any(
            kind == _COMPILE and depth > 0 for (kind, _), depth in dict(self._depths).items()
        )

    def holds_up(self, thread: int) -> bool:
        """Whether a thread is compiling, or waiting for its turn behind one that is."""
        return self._depths[_LOCK, thread] > 0 and self.compiling

    def abandon(self) -> None:
        """Cut every compile short at its next pass, until `close`."""
        self._abandoned = True

    def close(self) -> None:
        for kind in (_COMPILE, _LOCK, _PASS):
            event.unregister(kind, self)

    def on_start(self, happening: Any) -> None:
        self._depths[happening.kind, get_ident()] += 1
        if self._abandoned and happening.kind == _PASS:
            raise _Abandoned

    def on_end(self, happening: Any) -> None:
        key = happening.kind, get_ident()
        self._depths[key] -= 1
        if self._depths[key] <= 0:
            del self._depths[key]
