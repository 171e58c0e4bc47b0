"""Runs the fitted networks on ONNX Runtime, on the device that the user has chosen."""

import os
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np

from ...picture import Array

WEIGHTS = Path(__file__).parents[1] / "weights"
CPU = "cpu"

_SUFFIX = "ExecutionProvider"
_ALIASES = {"directml": "dml"}
# It sends its work to a server, and desalt contacts nothing that the user did not name.
_REMOTE = "azure"
# In steps of a byte. Providers round differently, and each layer adds to that.
_MOST_MEAN_DIFFERENCE = 2.0

_loading = Lock()


class Network:
    """A network's sessions. It falls back on the CPU, and then says why in `note`."""

    def __init__(self, path: Path, device: str) -> None:
        self.note = ""
        self._path, self._device = path, device
        self._session, self._lock = _session(path, f"CPU{_SUFFIX}"), Lock()
        self._untried = device != CPU

    def run(self, features: Array) -> list[Array]:
        """The answer for each cell, and the notes on each four cells.

        It uses only the calling thread, so the kernels' pool is the only one, and nothing spins.
        """
        return [each[0] for each in self.run_batch(features)]

    def run_batch(self, features: Array) -> list[Array]:
        if self._untried:
            with self._lock:
                if self._untried:
                    self._move(features)
                    self._untried = False
        return list(self._session.run(None, {"features": features}))

    def _move(self, features: Array) -> None:
        """Take the device, if it is there and agrees with the CPU."""
        known = devices()
        provider = known.get(_ALIASES.get(self._device, self._device))
        if provider is None:
            fault = f"is not here: this ONNX Runtime has {', '.join(known)}"
        else:
            fault = self._try(provider, {"features": features})
        if fault:
            self.note = f"The device {self._device!r} {fault}. The networks run on the CPU."

    def _try(self, provider: str, inputs: dict[str, Array]) -> str:
        try:
            session = _session(self._path, provider)
            answers = session.run(None, inputs)
        except Exception as error:  # each provider has errors of its own
            return f"failed: {str(error).strip().splitlines()[0]}"
        if provider not in session.get_providers():
            return "did not start: see that its driver and libraries are installed"
        pairs = zip(answers, self._session.run(None, inputs), strict=True)
        if any(np.abs(np.int16(a) - b).mean() > _MOST_MEAN_DIFFERENCE for a, b in pairs):
            return "gives other results than the CPU"
        self._session = session
        return ""


def network(name: str, device: str) -> Network:
    with _loading:
        return _network(WEIGHTS / f"{name}.onnx", device.lower(), os.getpid())


def forget() -> None:
    """Read the weights again when they are next needed."""
    _network.cache_clear()


def devices() -> dict[str, str]:
    """ONNX Runtime's providers, by the names that users give."""
    providers = _library().get_available_providers()
    named = {each.removesuffix(_SUFFIX).lower(): each for each in providers}
    return {name: provider for name, provider in named.items() if name != _REMOTE}


@cache
def _network(path: Path, device: str, process: int) -> Network:
    return Network(path, device)


def _library() -> Any:
    # ONNX Runtime stores a device ID and queues telemetry as it is imported, unless told first.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime  # here, as the published filters should not wait for it

    onnxruntime.disable_telemetry_events()  # Windows' own channel
    return onnxruntime


def _session(path: Path, provider: str) -> Any:
    library = _library()
    options = library.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_mem_pattern = False  # it would keep a plan for each shape that it has met
    options.log_severity_level = 3
    return library.InferenceSession(path.read_bytes(), options, [provider])
