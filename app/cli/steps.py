"""Shows progress through a number of steps, on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from rich import progress as bars
from rich.console import Console

from .messages import say

_LOG_SECONDS = 10


@contextmanager
def steps(total: int) -> Iterator[Callable[[str], None]]:
    """Gives a function to call as each step starts. Off a terminal, a line now and then is said."""
    console = Console(stderr=True)
    columns = bars.BarColumn(), bars.MofNCompleteColumn(), bars.TimeElapsedColumn()
    words = bars.TextColumn("{task.description}", markup=False)
    bar = bars.Progress(*columns, words, console=console, transient=True, redirect_stdout=False)
    task, logged = bar.add_task("", total=total, completed=-1), monotonic()

    def starting(step: str) -> None:
        nonlocal logged
        bar.update(task, advance=1, description=step)
        if console.is_terminal:
            bar.start()
        elif monotonic() - logged > _LOG_SECONDS:
            logged = monotonic()
            say(f"{bar.tasks[0].completed:.0f} of {total} done: {step}")

    try:
        yield starting
    finally:
        if console.is_terminal:
            bar.stop()
