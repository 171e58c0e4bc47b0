"""Finds the filters: those of `catalog`, those installed, and those that the user has named.

Only `load` and `resolve` run a file, so give them nothing but what the user typed or passed. Names
from anywhere else, such as stored settings, go to `lookup`.
"""

import logging
import pkgutil
from functools import cache
from importlib import import_module
from itertools import count
from threading import Lock

from . import catalog
from .declaration import Filter, Suits, hint
from .plugins import loading
from .plugins.errors import FilterError
from .plugins.function import Function, declare, name_of

DEFAULT = "auto"

FilterChoice = str | Function
"""A filter's name, the path of a Python file that defines `denoise`, or such a function."""

_log = logging.getLogger(__name__)
_loaded: dict[str, Filter] = {}
_naming = Lock()


@cache
def declarations() -> tuple[Filter, ...]:
    """The catalogue's filters, by the noise that they suit and then by name."""
    found = {
        value.name: value
        for module in pkgutil.iter_modules(catalog.__path__)
        for value in vars(import_module(f"{catalog.__name__}.{module.name}")).values()
        if isinstance(value, Filter)
    }
    groups = list(Suits)
    return tuple(sorted(found.values(), key=lambda each: (groups.index(each.suits), each.name)))


def available() -> list[Filter]:
    """Every filter that can be chosen now: those loaded, those installed, and the catalogue's."""
    return [*_loaded.values(), *_installed(), *declarations()]


def names() -> list[str]:
    """The name of every filter that desalt has, or that an installed package adds."""
    return [each.name for each in (*declarations(), *_installed())]


def lookup(name: str) -> Filter:
    """The available filter of this name."""
    if not isinstance(name, str):
        raise TypeError(f"a filter is chosen by its name, such as {DEFAULT!r}, not by {name!r}")
    for each in (*declarations(), *_loaded.values()):
        if each.name == name:
            return each
    if point := loading.installed().get(name):
        return loading.from_entry_point(point)
    raise ValueError(
        f"there is no filter {name!r}{hint(name, names())}: `desalt filters` lists them all"
    )


def resolve(choice: FilterChoice) -> Filter:
    """The filter that a program has passed. What its own function raises, it gets unchanged."""
    if callable(choice):
        return declare(choice, name_of(choice))
    if isinstance(choice, str) and loading.is_file(choice):
        return loading.from_file(choice)
    return lookup(choice)


def load(choice: FilterChoice) -> Filter:
    """The filter that the user has named. From now on `lookup` finds it by its name."""
    if callable(choice):
        with _naming:  # two functions may share a name, as all lambdas do
            candidates = (f"{name_of(choice)}(){f' {n}' * (n > 1)}" for n in count(1))
            name = next(each for each in candidates if each not in _loaded)
            _loaded[name] = loading.from_function(choice, name)
        return _loaded[name]
    declared = resolve(choice)
    if loading.is_file(choice):
        _loaded[choice] = declared
    return declared


@cache
def _installed() -> tuple[Filter, ...]:
    """A package that is broken, or that takes one of our names, costs only its own filter."""
    found, ours = [], {each.name for each in declarations()}
    for name, point in sorted(loading.installed().items()):
        if name in ours:
            _log.warning("the installed filter %s is left out: desalt has one of that name", name)
            continue
        try:
            found.append(loading.from_entry_point(point))
        except FilterError as error:
            _log.warning("%s", error)
    return tuple(found)
