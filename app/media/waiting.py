"""Waits for work that nothing can interrupt, in a way that can be."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Event, Thread
from typing import TypeVar

from ..errors import Cancelled

POLL_SECONDS = 0.05

Value = TypeVar("Value")


def unless_cancelled(work: Callable[[], Value], cancel: Event, label: str) -> Value:
    """Run `work` on a thread of its own, which is left behind if `cancel` is set."""
    outcome: Future[Value] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    Thread(target=run, name="desalt-open", daemon=True).start()
    while not wait([outcome], POLL_SECONDS).done:
        if cancel.is_set():
            raise Cancelled(f"stopped while opening {label}")
    return outcome.result()
