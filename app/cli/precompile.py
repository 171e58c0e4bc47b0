"""Compiles `auto` on a second core. Numba compiles one kernel at a time in a process."""

import atexit
import os
import subprocess
import sys
from contextlib import suppress
from functools import cache
from typing import Any, NoReturn

from desalt.filters import threads
from numba.core import event

_PACKAGE = "desalt.filters.auto"
_rehearsals: list["subprocess.Popen[bytes]"] = []


@cache
def use_second_core() -> None:
    """Once `auto` starts to compile, another process puts its later kernels into the cache."""
    if threads.count() > 1:
        event.register("numba:compile", _FirstCompile())


def exit_at_once(status: int) -> NoReturn:
    """An orderly exit would wait for any thread that is still compiling."""
    _stop_rehearsal()
    os._exit(status)


class _FirstCompile(event.Listener):  # type: ignore[misc]  # Numba has no types
    def on_start(self, happening: Any) -> None:
        if str(happening.data["dispatcher"].py_func.__module__).startswith(_PACKAGE):
            _start_rehearsal()

    def on_end(self, happening: Any) -> None:
        pass


@cache
def _start_rehearsal() -> None:
    # -P, or a folder named desalt beside the user's footage would be run in our place.
    command, nowhere = [sys.executable, "-P", "-m", f"{_PACKAGE}.rehearsal"], subprocess.DEVNULL
    with suppress(OSError):  # it only saves time
        child = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
        _rehearsals.append(child)


@atexit.register
def _stop_rehearsal() -> None:
    for child in _rehearsals:
        child.kill()
        child.wait()
