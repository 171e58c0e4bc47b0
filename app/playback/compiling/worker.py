"""Runs one filter on a thread of its own, so that a compile holds up nothing else."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from threading import current_thread
from time import perf_counter

from ...frame import Frame
from ...stream.processor import Processor, Result
from ...stream.settings import Settings
from .watch import CHECK_SECONDS, CompilerWatch

# A worker may wait on a kernel that compiles in the shared pool, where the watch cannot trace it.
_PATIENCE_SECONDS = 0.5


class FilterWorker:
    """One filter on a thread of its own.

    `push` and `flush` wait for the filter, but give None rather than wait for the compiler.
    """

    def __init__(self, compiler: CompilerWatch) -> None:
        self._compiler = compiler
        self._worker = ThreadPoolExecutor(1, thread_name_prefix="desalt-worker")
        self._thread = self._worker.submit(current_thread).result()
        self._processor: Processor | None = None
        self._left_running: Future[list[Result]] | None = None

    @property
    def busy(self) -> bool:
        return self._left_running is not None and not self._left_running.done()

    def push(self, frame: Frame, settings: Settings) -> list[Result] | None:
        def work() -> list[Result]:
            processor = self._processor = self._processor or Processor(settings)
            return processor.retune(settings) + processor.push(frame)

        return self._run(work)

    def flush(self) -> list[Result] | None:
        return self._run(lambda: self._processor.flush() if self._processor else [])

    def reset(self) -> None:
        if self._processor and not self.busy:
            self._processor.reset()

    def close(self) -> None:
        self._worker.shutdown(wait=False)
        self._compiler.join(self._thread)

    def _run(self, work: Callable[[], list[Result]]) -> list[Result] | None:
        if self.busy:
            return None
        if self._left_running:  # its frame is long gone, and must not come out now
            self._left_running = self._processor = None
        future, began = self._worker.submit(work), perf_counter()
        while not wait([future], CHECK_SECONDS).done:
            slow = self._compiler.compiling and perf_counter() - began > _PATIENCE_SECONDS
            if slow or self._compiler.holds_up(self._thread):
                self._left_running = future
                return None
        return future.result()
