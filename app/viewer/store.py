"""Holds one immutable state, and tells watchers when the part that they read has changed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

Whole = TypeVar("Whole")
Part = TypeVar("Part")


@dataclass
class _Watcher:
    select: Callable[[Any], Any]
    react: Callable[[Any], object]
    seen: Any


class Store(Generic[Whole]):
    """For one thread only. A watcher may itself change the state."""

    def __init__(self, state: Whole) -> None:
        self.state = state
        self._watchers: list[_Watcher] = []

    def watch(self, select: Callable[[Whole], Part], react: Callable[[Part], object]) -> None:
        """Call `react` with the selected part now, and whenever that changes."""
        watcher = _Watcher(select, react, select(self.state))
        self._watchers.append(watcher)
        react(watcher.seen)

    def put(self, state: Whole) -> None:
        self.state = state
        for watcher in self._watchers:
            part = watcher.select(self.state)
            if part is not watcher.seen and part != watcher.seen:
                watcher.seen = part
                watcher.react(part)

    def forget_watchers(self) -> None:
        self._watchers = []
