"""One thread pool, which spreads serial kernels over the cores."""

import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache, partial
from itertools import pairwise
from typing import Any, TypeVar

Result = TypeVar("Result")

# Waking a thread costs more than it saves on a band of fewer rows.
_LEAST_BAND_ROWS = 32
# So that a core which is slow, or busy with the codec, holds up only a small part.
_BANDS_EACH = 3


def count() -> int:
    """How many threads filters use: every core that we may run on, or `DESALT_THREADS`."""
    chosen = os.environ.get("DESALT_THREADS", "")
    if chosen.isdecimal() and int(chosen) > 0:
        return int(chosen)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_all(tasks: Sequence[Callable[[], Result]]) -> list[Result]:
    """Run tasks side by side, and return their results in order.

    The caller takes any task that no worker has started, so calls may nest without deadlock.
    """
    if len(tasks) < 2 or count() == 1:
        return [task() for task in tasks]
    futures = [_pool(count() - 1, os.getpid()).submit(task) for task in tasks[1:]]
    try:
        own = {0: tasks[0]()}
        for number in range(len(futures), 0, -1):
            if futures[number - 1].cancel():
                own[number] = tasks[number]()
    except BaseException:
        wait([future for future in futures if not future.cancel()])
        raise
    return [own[n] if n in own else futures[n - 1].result() for n in range(len(tasks))]


def share_out(tasks: Sequence[Callable[[], Result]]) -> list[Result]:
    """As `run_all`, for short tasks on neighbouring data: each thread is woken only once.

    They take tasks from both ends, so that a core finds its own rows still in its cache.
    """
    waiting, results = deque(enumerate(tasks)), {}

    def work(take: Callable[[], tuple[int, Callable[[], Result]]]) -> None:
        while True:
            try:
                number, task = take()
            except IndexError:
                return
            results[number] = task()

    ends = (waiting.pop if n % 2 else waiting.popleft for n in range(min(count(), len(tasks))))
    run_all([partial(work, take) for take in ends])
    return [results[number] for number in range(len(tasks))]


def over_bands(
    band_kernel: Callable[..., Result], rows: int, *args: Any, least_rows: int = _LEAST_BAND_ROWS
) -> list[Result]:
    """Call `band_kernel(*args, top, bottom)` on bands that together cover `rows` rows."""
    workers = max(1, min(count(), rows // least_rows))
    bands = workers * min(max(rows // least_rows // workers, 1), _BANDS_EACH) if workers > 1 else 1
    edges = [rows * band // bands for band in range(bands + 1)]
    return share_out([partial(band_kernel, *args, top, bottom) for top, bottom in pairwise(edges)])


@cache
def _pool(workers: int, process: int) -> ThreadPoolExecutor:
    """Keyed by process too, since a forked child inherits the pool but not its threads."""
    return ThreadPoolExecutor(workers, thread_name_prefix="desalt-kernel")
