"""Runs the fitted networks on ONNX Runtime, over windows of a picture."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from importlib.resources import files
from typing import Any, TypeVar

import numpy as np

from ..picture import Array
from ..threads import run_all

Result = TypeVar("Result")

_MULTIPLE, _HALO = 8, 8
# A network works on about this many samples at once, so that its layers stay in the cache.
_TILE = 256, 336


@dataclass(frozen=True)
class Windows:
    """Windows of one even shape, at even corners. Their rim of `halo` samples is only context."""

    corners: Array
    shape: tuple[int, int]
    halo: int

    @classmethod
    def covering(cls, height: int, width: int) -> "Windows":
        (tops, rows), (lefts, columns) = _divide(height, _TILE[0]), _divide(width, _TILE[1])
        return cls(np.array([(y, x) for y in tops for x in lefts]), (rows, columns), _HALO)

    @classmethod
    def round(cls, squares: Array, side: int, shape: tuple[int, int], room: int) -> "Windows":
        """Round as many of the squares with these corners as fit in `room` pixels."""
        last, whole = (np.array(shape) - side + 1) // 2 * 2, side + 2 * _HALO
        return cls(np.minimum(squares[: room // whole**2], last) - _HALO, (whole, whole), _HALO)

    def each_batch(self, work: Callable[["Windows"], Result]) -> list[Result]:
        """Batches do not depend on the number of threads, and so neither do the results."""
        pixels = len(self.corners) * self.shape[0] * self.shape[1]
        count = 2 * -(-pixels // (2 * _TILE[0] * _TILE[1]))  # even, so that two cores end together
        parts = np.array_split(self.corners, min(count, len(self.corners))) if pixels else []
        return run_all([partial(work, Windows(part, self.shape, self.halo)) for part in parts])


def _divide(size: int, most: int) -> tuple[list[int], int]:
    count = -(-size // (most - 2 * _HALO))
    step = -(-size // (count * _MULTIPLE)) * _MULTIPLE
    last = -(-size // _MULTIPLE) * _MULTIPLE - step
    return [min(n * step, last) - _HALO for n in range(count)], step + 2 * _HALO


def run(name: str, features: Array) -> list[Array]:
    """It uses only the calling thread, so the kernels' pool is the only one, and nothing spins."""
    return _session(name, os.getpid()).run(None, {"features": features})  # type: ignore[no-any-return]


@cache
def _session(name: str, process: int) -> Any:
    import onnxruntime  # here, as the published filters should not wait for it

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_mem_pattern = False  # it would keep a plan for each shape that it has met
    options.log_severity_level = 3
    model = files(__package__).joinpath("weights", f"{name}.onnx").read_bytes()
    return onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"])
