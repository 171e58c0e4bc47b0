"""Describes the filters in words, for `desalt filters` and the filter reference."""

import sys
from itertools import groupby

from . import catalog
from .declaration import Filter, Suits, Value
from .registry import DEFAULT, declarations

RECONSTRUCTION = (
    "A reconstruction follows the prose of Kulkarni's thesis, since our copy lacks its equations. "
    "The details are our choice, so its scores are not the thesis's."
)
CONVENTIONS = "An extreme sample is 0 or the peak. Differences are in 8-bit levels at any depth."


def groups() -> dict[Suits, list[Filter]]:
    return {suits: list(group) for suits, group in groupby(declarations(), lambda f: f.suits)}


def marked_summary(each: Filter) -> str:
    marks = ["(default)"] * (each.name == DEFAULT) + ["(reconstruction)"] * each.reconstruction
    return " ".join([*marks, each.summary])


def definition(each: Filter) -> list[str]:
    """The paragraphs that follow the first in the docstring of the filter's file."""
    files = (vars(m) for name, m in sys.modules.copy().items() if name.startswith(catalog.__name__))
    text = next(file["__doc__"] for file in files if any(value is each for value in file.values()))
    return [" ".join(paragraph.split()) for paragraph in (text or "").split("\n\n")[1:]]


def as_typed(value: Value) -> str:
    """A parameter's value as it is written on a command line."""
    return f"{value:g}" if isinstance(value, float) else str(value).lower()
