"""Reads a filter's parameters from its function's signature."""

import ast
import inspect
import math
from collections.abc import Callable
from dataclasses import replace
from numbers import Integral, Real
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

from ..declaration import Param

_BY_KEYWORD = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY


class Keywords(NamedTuple):
    """What a function takes after its picture."""

    params: tuple[Param, ...] = ()
    untyped: tuple[str, ...] = ()
    """Those whose default, if they have one, is no switch, number or text."""
    takes_peak: bool = False
    takes_any: bool = True


class UntypedParam(Param):
    """A keyword that takes any value. On a command line that is a Python literal, or else text."""

    def check(self, value: object) -> Any:
        return value

    def parse(self, text: str) -> Any:
        try:
            return ast.literal_eval(text.strip())
        except (ValueError, SyntaxError):
            return text.strip()


def keywords_of(function: Callable[..., Any]) -> Keywords:
    try:
        signature = inspect.signature(function)
    except ValueError:  # written in C, as OpenCV's are
        return Keywords()
    after_picture = list(signature.parameters.values())[1:]
    named = [each for each in after_picture if each.kind in _BY_KEYWORD]
    scope = getattr(inspect.unwrap(function), "__globals__", {})
    found = {each.name: _param(each, scope) for each in named if each.name != "peak"}
    return Keywords(
        params=tuple(filter(None, found.values())),
        untyped=tuple(name for name, param in found.items() if param is None),
        takes_peak=len(found) < len(named),
        takes_any=any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values()),
    )


def _param(keyword: inspect.Parameter, scope: dict[str, Any]) -> Param | None:
    name, default, annotation = keyword.name, keyword.default, _annotation(keyword, scope)
    kind, *notes = get_args(annotation) if get_origin(annotation) is Annotated else (annotation,)
    if isinstance(default, bool):
        return Param(name, default, "")
    if isinstance(default, str):
        choices = get_args(kind) if get_origin(kind) is Literal else ()
        return Param(name, default, "", choices=tuple(map(str, choices)))
    if not isinstance(default, Real) or not math.isfinite(default):
        return None
    whole = isinstance(default, Integral) and kind is not float
    param = Param(name, int(default) if whole else float(default), "", -math.inf, math.inf)  # type: ignore[call-overload]
    match notes:
        case [range() as values] if len(values) > 1:
            odd = values.step == 2 and values.start % 2 == 1
            return replace(param, low=min(values), high=max(values), odd=odd)
        case [(int() | float() as low, int() | float() as high)] if low < high:
            return replace(param, low=low, high=high)
    return param


def _annotation(keyword: inspect.Parameter, scope: dict[str, Any]) -> object:
    """Under `from __future__ import annotations` it is text, which may name what is not there."""
    if not isinstance(keyword.annotation, str):
        return keyword.annotation
    try:
        return eval(keyword.annotation, scope)
    except Exception:
        return None
