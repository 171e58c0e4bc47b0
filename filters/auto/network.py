"""Runs the fitted networks on ONNX Runtime, over windows of a picture."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from importlib.resources import files
from typing import Any, TypeVar

import numpy as np

from ..picture import Array
from ..threads import run_all

Result = TypeVar("Result")

HALO = 8
_MULTIPLE = 8
# A network works on about this many samples at once, so that its layers stay in the cache.
_TILE = 256, 336


@dataclass(frozen=True)
class Windows:
    """Windows of one shape, at even corners in a picture of the size `within`.

    Their rim of `halo` samples is only context, except along the picture's edges. They do not
    reach past those, as a mirrored edge turns lines into dots, which look like damage.
    """

    corners: Array
    shape: tuple[int, int]
    within: tuple[int, int]
    halo: int
    shared: bool = True
    """Whether two may have inner cells in common."""

    @classmethod
    def at(
        cls, corners: Array, shape: tuple[int, int], within: tuple[int, int], halo: int = HALO
    ) -> "Windows":
        """Those that would stick out are moved in."""
        rows, columns = (min(a, _whole(b)) for a, b in zip(shape, within, strict=True))
        last = _last_corner(within, (rows, columns))
        return cls(corners.clip(0, last), (rows, columns), within, halo)

    @classmethod
    def covering(cls, height: int, width: int, most: tuple[int, int] = _TILE) -> "Windows":
        (tops, rows), (lefts, columns) = _divide(height, most[0]), _divide(width, most[1])
        corners = np.array([(y, x) for y in tops for x in lefts])
        return cls.at(corners, (rows, columns), (height, width))

    def apart(self) -> "Windows":
        """A `covering` whose batches may write at once: the last window has what it overlaps."""
        return replace(self, shared=False)

    @property
    def inner(self) -> Array:
        """The 2x2 cells of each that are no rim, as rows of (top, left, bottom, right)."""
        first = np.where(self.corners > 0, self.halo, 0)
        room = np.add(self.within, 1) - self.corners
        last = np.where(room > np.add(self.shape, 1), np.subtract(self.shape, self.halo), room)
        if not self.shared:
            to_final = _last_corner(self.within, self.shape) - self.corners
            last = np.where(to_final > 0, np.minimum(last, to_final + self.halo), last)
        return np.hstack([first // 2, last // 2])

    def each_batch(self, work: Callable[["Windows"], Result]) -> list[Result]:
        """Batches do not depend on the number of threads, and so neither do the results."""
        pixels = len(self.corners) * self.shape[0] * self.shape[1]
        count = 2 * -(-pixels // (2 * _TILE[0] * _TILE[1]))  # even, so that two cores end together
        parts = np.array_split(self.corners, min(count, len(self.corners))) if pixels else []
        return run_all([partial(work, replace(self, corners=part)) for part in parts])


def _last_corner(within: tuple[int, int], shape: tuple[int, int]) -> Array:
    return np.maximum(np.subtract(within, shape) + 1, 0) // 2 * 2  # type: ignore[no-any-return]


def _divide(size: int, most: int) -> tuple[range, int]:
    inner = max(size - 2 * HALO, 1)
    step = _whole(-(-inner // -(-inner // (most - 2 * HALO))))
    return range(0, inner, step), step + 2 * HALO


def _whole(size: int) -> int:
    return -(-size // _MULTIPLE) * _MULTIPLE


def run(name: str, features: Array) -> list[Array]:
    """It uses only the calling thread, so the kernels' pool is the only one, and nothing spins."""
    return _session(name, os.getpid()).run(None, {"features": features})  # type: ignore[no-any-return]


@cache
def _session(name: str, process: int) -> Any:
    # ONNX Runtime stores a device ID and queues telemetry as it is imported, unless told first.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime  # here, as the published filters should not wait for it

    onnxruntime.disable_telemetry_events()  # Windows' own channel
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_mem_pattern = False  # it would keep a plan for each shape that it has met
    options.log_severity_level = 3
    model = files(__package__).joinpath("weights", f"{name}.onnx").read_bytes()
    return onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"])
