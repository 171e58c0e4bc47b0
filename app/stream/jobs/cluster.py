"""Workers on a Dask cluster, which see the same files under the same paths."""

import logging
import os
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from time import monotonic
from typing import Any

from ...errors import DesaltError
from ...media.address import without_password
from ...version import VERSION
from .identity import BUILD
from .worker import build, clean_segments

CONNECT_SECONDS = 10
_LOOK_SECONDS = 2

# Dask would print tracebacks of what we report ourselves.
_QUIET = ("distributed.client", "distributed.core", "distributed.comm", "distributed.batched")


def require_dask() -> Any:
    try:
        import distributed
    except ImportError:
        raise DesaltError(
            "--cluster needs Dask, which is an extra: install desalt[cluster], as in "
            "pip install 'desalt[cluster]', here and on every worker"
        ) from None
    return distributed


class Cluster:
    """Dask gives the segment of a worker that dies to another. `needed` are the job's files."""

    def __init__(self, address: str, needed: list[Path]) -> None:
        self.notes: list[str] = []
        self._dask, self._label = require_dask(), without_password(address)
        self._needed, self._known, self._looked = needed, set[str](), 0.0
        for name in _QUIET:
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        try:
            self._client = self._dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError):
            raise DesaltError(
                f"no Dask scheduler answers at {self._label}: start one with `dask scheduler`, "
                "and give the address that it prints, as in tcp://HOST:8786"
            ) from None
        try:
            self.look()
        except BaseException:
            self.close()
            raise

    def submit(self, brief: bytes, first: int, last: int | None) -> Any:
        order = BUILD, brief, first, last
        return self._client.submit(_named, *order, pure=False, priority=-first)

    def result(self, future: Any) -> list[str]:
        try:
            answer: list[str] | str = future.result()
        except self._dask.KilledWorker:
            raise DesaltError(
                "one worker after another died over the same segment: see their logs, and give "
                "them more memory, as with `dask worker --memory-limit 0`"
            ) from None
        except (CancelledError, OSError):
            raise self._lost() from None
        except ImportError:
            raise DesaltError(f"install desalt {VERSION} on all the cluster's machines") from None
        if isinstance(answer, str):
            raise DesaltError(answer)
        return answer

    def look(self) -> None:
        """Check the workers that have come, and tell of those that have gone."""
        if self._looked and monotonic() < self._looked + _LOOK_SECONDS:
            return
        try:
            workers = set(self._client.nthreads())
            if new := sorted(workers - self._known):
                self._check(new)
        except (CancelledError, OSError, RuntimeError, AttributeError):
            raise self._lost() from None
        for gone in sorted(self._known - workers):
            self.notes.append(f"the worker {gone} has gone: another will do its segment")
        if not workers and (self._known or not self._looked):
            self.notes.append(f"no worker is there: waiting for `dask worker {self._label}`")
        self._known, self._looked = workers, monotonic()

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=_LOOK_SECONDS)

    def _check(self, workers: list[str]) -> None:
        """The first questions need no desalt to answer."""
        faults: dict[str, str] = {}

        def ask(question: Any, *arguments: str) -> dict[str, Any]:
            fit = [each for each in workers if each not in faults]
            run = self._client.run
            answers = run(question, *arguments, workers=fit, on_error="return") if fit else {}
            return {each: got for each, got in answers.items() if not isinstance(got, OSError)}

        for worker, own in ask(version, "desalt").items():
            if own != VERSION:
                has = "no desalt" if isinstance(own, Exception) else f"desalt {own}"
                faults[worker] = f"has {has}, and needs {VERSION}"
        for worker, own in ask(build).items():
            if own != BUILD:
                has = "another desalt" if isinstance(own, Exception) else f"desalt {own}"
                faults[worker] = f"has {has}, and needs {BUILD}"
        for path in self._needed:
            for worker, exists in ask(os.path.exists, str(path)).items():
                if exists is not True:
                    faults[worker] = f"cannot see {path}, which it needs under that same path"
        if faults:
            raise DesaltError("; ".join(f"the worker {each} {faults[each]}" for each in faults))

    def _lost(self) -> DesaltError:
        return DesaltError(f"lost the Dask scheduler at {self._label}")


def _named(*order: Any) -> list[str] | str:
    """On a worker. A failure comes back as text: Dask would log the brief, and a password in it."""
    try:
        return clean_segments(*order)
    except DesaltError as error:
        return f"the worker {require_dask().get_worker().address} failed: {error}"
