"""The one-place hand-over between two threads, where only the newest value matters."""

from threading import Condition
from typing import Generic, TypeVar

Item = TypeVar("Item")


class Slot(Generic[Item]):
    """A hand-over that holds one item.

    `put` never waits: it replaces what the taker has not yet come for.
    """

    def __init__(self) -> None:
        self._changed = Condition()
        self._item: Item | None = None
        self._closed = False

    def put(self, item: Item) -> None:
        with self._changed:
            self._item = item
            self._changed.notify()

    def take(self) -> Item | None:
        """Empty the slot, without waiting."""
        with self._changed:
            item, self._item = self._item, None
            return item

    def wait(self) -> Item | None:
        """Wait for an item and take it. None means that the slot is closed."""
        with self._changed:
            self._changed.wait_for(lambda: self._closed or self._item is not None)
            return None if self._closed else self.take()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
