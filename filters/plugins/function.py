"""Declares a plain function from a plane to a plane as a filter."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..declaration import Filter, Param, Suits
from ..picture import Plane
from ..stage import PerPlane, Stage
from .errors import FilterError
from .signature import Keywords, UntypedParam, keywords_of

Function = Callable[..., Any]


@dataclass(frozen=True, kw_only=True)
class FunctionFilter(Filter):
    """A function's declaration. Keywords that have no control can still be set."""

    details: str
    """The function's docstring, after its first paragraph."""
    keywords: Keywords

    def param(self, name: str) -> Param:
        untyped = name in self.keywords.untyped or (
            self.keywords.takes_any and all(name != param.name for param in self.params)
        )
        return UntypedParam(name, "", "") if untyped else super().param(name)


def name_of(function: Function) -> str:
    return str(getattr(function, "__name__", type(function).__name__))


def declare(function: Function, name: str, origin: str = "") -> FunctionFilter:
    """The function's docstring gives the summary, and its keyword defaults the parameters."""
    keywords = keywords_of(function)
    summary, _, details = (inspect.getdoc(function) or "").partition("\n\n")

    def rule(params: dict[str, Any], plane: Plane, peak: int) -> Plane:
        given = {"peak": peak, **params} if keywords.takes_peak else params
        # A copy, since the function may well work in place.
        return _as_plane(function(plane.copy(), **given), plane, peak, name)

    def build(**params: Any) -> Stage:
        return PerPlane(partial(rule, params))

    return FunctionFilter(
        name,
        " ".join(summary.split()) or "A filter of your own.",
        Suits.PLUGIN,
        build,
        keywords.params,
        origin,
        details=details,
        keywords=keywords,
    )


def _as_plane(result: object, plane: Plane, peak: int, name: str) -> Plane:
    """A function's result in the type of its input: rounded, and held between 0 and `peak`."""
    if not isinstance(result, np.ndarray) or result.dtype.kind not in "uif":
        found = (
            f"an array of {result.dtype}"
            if isinstance(result, np.ndarray)
            else type(result).__name__
        )
        raise FilterError(f"{name} must return a NumPy array of numbers, not {found}")
    if result.shape != plane.shape:
        raise FilterError(f"{name} must keep the shape {plane.shape}, but returned {result.shape}")
    if result.dtype.kind == "f":
        highest = result.max()
        if np.isnan(highest):
            raise FilterError(f"{name} returned NaN: it must return numbers from 0 to {peak}")
        if 0 < highest <= 1 and np.median(plane) > 2:
            raise FilterError(f"{name} returned floats from 0 to 1: multiply them by {peak}")
        result = np.floor(result.astype(np.float64) + 0.5)
    elif result.dtype != plane.dtype:
        result = result.astype(np.int64)  # so that `peak` fits
    return np.ascontiguousarray(np.clip(result, 0, peak), plane.dtype)
