"""Runs the code of a filter's file or entry point, and declares the function that it gives."""

import hashlib
import sys
from functools import cache, wraps
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

from numba import objmode
from numba.extending import overload

from ..declaration import Filter
from ..picture import Plane
from .errors import FilterError, reported
from .function import Function, declare

ENTRY_POINT_GROUP = "desalt.filters"


def is_file(name: str) -> bool:
    """Whether a filter's name is that of a Python file."""
    return name.lower().endswith(".py")


def from_file(name: str) -> Filter:
    """The file's `denoise`. The file runs again only if it has changed."""
    try:
        path = Path(name).expanduser().resolve()
        source = path.read_bytes()
    except (OSError, RuntimeError) as error:
        reason = getattr(error, "strerror", error)
        raise ValueError(f"cannot read the filter {name}: {reason}") from None
    function = getattr(_module(path, source), "denoise", None)
    if not callable(function):
        raise ValueError(f"{name} has no function `denoise`: define one, as `def denoise(plane):`")
    return from_function(function, name)


@cache
def installed() -> dict[str, EntryPoint]:
    """The filters that installed packages offer, by name. None is loaded."""
    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}


@cache
def from_entry_point(point: EntryPoint) -> Filter:
    with reported(f"the installed filter {point.name} could not be loaded:"):
        function = point.load()
    if not callable(function):
        raise FilterError(f"the installed filter {point.name}, {point.value}, is not a function")
    return from_function(
        function, point.name, f"the package {point.dist.name}" if point.dist else ""
    )


def from_function(function: Function, name: str, origin: str = "") -> Filter:
    """Declare a function, whose failures become `FilterError`."""

    @wraps(function)
    def guarded(plane: Plane, /, **params: Any) -> Any:
        with reported(f"{name} failed on a {plane.dtype} plane of shape {plane.shape}:"):
            return function(plane, **params)

    return declare(guarded, name, origin)


def _print(*values: object, **how: Any) -> None:
    """A filter's own `print`. Standard output may be carrying video or JSON."""
    print(*values, **{"file": sys.stderr, **how})


@overload(_print)  # type: ignore[untyped-decorator]  # Numba has no types
def _compiled_print(*values: Any) -> Any:
    def in_python(*values: Any) -> None:
        with objmode():
            _print(*values)

    return in_python


@cache
def _module(path: Path, source: bytes) -> ModuleType:
    module = ModuleType(f"desalt_filter_{hashlib.sha256(bytes(path)).hexdigest()[:8]}")
    vars(module).update(__file__=str(path), print=_print)
    sys.modules[module.__name__] = module
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # last, so that the files beside it hide no library
    with reported(f"{path.name} could not be loaded:"):
        exec(compile(source, path, "exec"), vars(module))
    return module
