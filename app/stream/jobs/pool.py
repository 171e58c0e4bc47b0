"""Workers in processes on this machine."""

import os
import pickle
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from threading import Lock, Thread, local
from typing import Any

from desalt.filters import threads

from ...errors import DesaltError
from .identity import BUILD
from .worker import clean_segments

_PROGRAM = "desalt.app.cli.worker"
_TRIES = 3


class Pool:
    """A process that dies is replaced, and its segment is done again."""

    def __init__(self, count: int) -> None:
        self.notes: list[str] = []
        self._threads = ThreadPoolExecutor(count, "desalt-pool")
        self._cores = max(1, threads.count() // count)
        self._own, self._lock, self._closed = local(), Lock(), False
        self._processes: list[subprocess.Popen[bytes]] = []

    def submit(self, brief: bytes, first: int, last: int | None) -> Future[list[str]]:
        return self._threads.submit(self._ask, (BUILD, brief, first, last))

    def result(self, future: Future[list[str]]) -> list[str]:
        return future.result()

    def look(self) -> None:
        pass

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for process in self._processes:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes:
            with suppress(OSError), process:
                pass

    def _ask(self, order: tuple[str, bytes, int, int | None]) -> list[str]:
        for _ in range(_TRIES):
            process = self._process()
            assert process.stdin
            assert process.stdout
            try:
                pickle.dump(order, process.stdin)
                process.stdin.flush()
                answer: list[str] | Exception = pickle.load(process.stdout)
            except (OSError, EOFError, pickle.UnpicklingError):
                process.kill()
                process.wait()
                if not self._closed:
                    self.notes.append(f"a worker died: segment {order[2]} is done again")
                continue
            if isinstance(answer, Exception):
                raise answer
            return answer
        raise DesaltError(
            f"{_TRIES} workers died over segment {order[2]}: for lack of memory, use fewer"
        )

    def _process(self) -> "subprocess.Popen[bytes]":
        """This thread's own."""
        process: subprocess.Popen[bytes] | None = getattr(self._own, "process", None)
        with self._lock:
            if self._closed:
                raise DesaltError("stopped")
            if process is None or process.poll() is not None:
                process = self._own.process = subprocess.Popen(
                    # -P, or a folder named desalt beside the footage would be run in our place.
                    [sys.executable, "-P", "-m", _PROGRAM],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | {"DESALT_THREADS": str(self._cores)},
                    start_new_session=True,  # Ctrl-C is for the parent alone
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                )
                self._processes.append(process)
        return process


def serve() -> None:
    """Be a worker: answer the orders that come on standard input."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a user's filter may print
    orders: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        """However the parent ends, its end of the pipe closes, and this process goes with it."""
        try:
            while True:
                orders.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    Thread(target=listen, daemon=True).start()
    while True:
        answer: list[str] | Exception
        try:
            answer = clean_segments(*orders.get())
        except (DesaltError, MemoryError) as error:
            answer = error
        pickle.dump(answer, answers)
        answers.flush()
