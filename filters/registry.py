"""Finds the filters: each module of `catalog` declares its own, as `Filter` values."""

import pkgutil
from functools import cache
from importlib import import_module

from . import catalog
from .declaration import Filter, Suits, hint

DEFAULT = "auto"


@cache
def declarations() -> tuple[Filter, ...]:
    """Every filter, by the noise that it suits and then by name."""
    found = {
        value.name: value
        for module in pkgutil.iter_modules(catalog.__path__)
        for value in vars(import_module(f"{catalog.__name__}.{module.name}")).values()
        if isinstance(value, Filter)
    }
    groups = list(Suits)
    return tuple(sorted(found.values(), key=lambda each: (groups.index(each.suits), each.name)))


def names() -> list[str]:
    """Every filter's name."""
    return [each.name for each in declarations()]


def lookup(name: str) -> Filter:
    if not isinstance(name, str):
        raise TypeError(f"a filter is chosen by its name, such as {DEFAULT!r}, not by {name!r}")
    for each in declarations():
        if each.name == name:
            return each
    raise ValueError(
        f"there is no filter {name!r}{hint(name, names())}: `desalt filters` lists them all"
    )
