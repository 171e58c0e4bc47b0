"""Describes the filters in words, for `desalt filters` and the filter reference."""

import sys
from collections.abc import Iterable
from itertools import groupby

from . import catalog
from .declaration import Filter, Suits, Value
from .plugins.function import FunctionFilter
from .registry import DEFAULT

RECONSTRUCTION = (
    "A reconstruction follows the prose of Kulkarni's thesis, since our copy lacks its equations. "
    "The details are our choice, so its scores are not the thesis's."
)
CONVENTIONS = "An extreme sample is 0 or the peak. Differences are in 8-bit levels at any depth."


def groups(filters: Iterable[Filter]) -> dict[Suits, list[Filter]]:
    """Filters in the registry's order, under the noise that they suit."""
    return {suits: list(group) for suits, group in groupby(filters, lambda each: each.suits)}


def marked_summary(each: Filter) -> str:
    marks = ["(default)"] * (each.name == DEFAULT) + ["(reconstruction)"] * each.reconstruction
    return " ".join([*marks, each.summary])


def definition(each: Filter) -> list[str]:
    """The paragraphs that follow the first in the docstring of the filter's file or function."""
    text = (
        each.details if isinstance(each, FunctionFilter) else _docstring(each).partition("\n\n")[2]
    )
    return [" ".join(paragraph.split()) for paragraph in text.split("\n\n") if paragraph]


def _docstring(each: Filter) -> str:
    files = (vars(m) for name, m in sys.modules.copy().items() if name.startswith(catalog.__name__))
    text = next(file["__doc__"] for file in files if any(value is each for value in file.values()))
    return text or ""


def as_typed(value: Value) -> str:
    """A parameter's value as it is written on a command line."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(value).lower() if isinstance(value, bool) else str(value)
