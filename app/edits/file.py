"""An edits file: plain text, an entry to a line. `docs/corrections.md` defines it."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from desalt.filters.defects import DefectMap

from ..defect_file import lines_of
from ..errors import DesaltError
from .corrections import WIDEST_BRUSH, Correction, Keep, Mend

_FORMAT, _VERSION = "desalt-edits", 1
_LARGEST_FILE, _LARGEST_NUMBER = 64 << 20, 2**31 - 1
_TEXTS = {"filter": "NAME", "set": "KEY=VALUE", "noise": "KIND:AMOUNT"}
_NUMBERS = {
    _FORMAT: "VERSION",
    "seed": "N",
    "size": "WIDTH HEIGHT",
    "pixel": "X Y",
    "column": "X",
    "row": "Y",
    "keep": "FIRST LAST X Y WIDTH HEIGHT",
    "mend": "FRAME WIDTH X Y [X Y ...]",
}


@dataclass(frozen=True)
class Edits:
    """What a file holds. The filter's settings are as they are typed on a command line."""

    filter: str | None = None
    assignments: tuple[str, ...] = ()
    noises: tuple[str, ...] = ()
    seed: int = 0
    size: tuple[int, int] | None = None
    """The width and height of the pictures that the corrections and the defects are for."""
    defects: DefectMap | None = None
    corrections: tuple[Correction, ...] = ()


def load(path: Path) -> Edits:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
        if len(data) > _LARGEST_FILE:
            raise ValueError(f"it is over {_LARGEST_FILE >> 20} MB, which no such file is")
        return parse(data.decode(json.detect_encoding(data), "replace"))
    except OSError as error:
        raise DesaltError(
            f"cannot read the edits {path}: {error.strerror}. The window's Save edits makes them"
        ) from None
    except ValueError as error:
        raise DesaltError(f"cannot use the edits {path}: {error}") from None


def as_text(edits: Edits) -> str:
    return "".join(f"{line}\n" for line in _lines(edits))


def parse(text: str) -> Edits:
    """Raises `ValueError`, which names the line."""
    lines = [
        (number, *" ".join(line.split()).partition(" ")[::2])
        for number, line in enumerate(re.split(r"\r\n?|\n", text), 1)
        if line.strip() and not line.lstrip().startswith("#")
    ]
    if not lines or lines[0][1].lower() != _FORMAT:
        raise ValueError(f"it does not start with `{_FORMAT} {_VERSION}`")
    texts: dict[str, list[str]] = {name: [] for name in _TEXTS}
    numbers: dict[str, list[list[int]]] = {name: [] for name in _NUMBERS}
    corrections = []
    for number, typed, rest in lines:
        try:
            if (name := typed.lower()) in _TEXTS:
                texts[name].append(rest.strip())
            elif name in ("keep", "mend"):
                corrections.append(_correction(name, rest, numbers["size"]))
            else:
                values = _numbers(name, rest)
                numbers[name].append(values)
        except ValueError as error:
            said = f"{typed} {rest}".strip()[:60]
            raise ValueError(f"line {number} says {said!r}, but {error}") from None
        if (version := numbers[_FORMAT][0][0]) != _VERSION:
            raise ValueError(
                f"its format is {version}, and this desalt reads {_VERSION}: upgrade it"
            )
    for name in ("filter", "seed", "size"):
        if len(texts.get(name) or numbers.get(name) or ()) > 1:
            raise ValueError(f"it has more than one line that starts with `{name}`")
    size = next(((width, height) for width, height in numbers["size"]), None)
    return Edits(
        next(iter(texts["filter"]), None),
        tuple(texts["set"]),
        tuple(texts["noise"]),
        next((seed for (seed,) in numbers["seed"]), 0),
        size,
        _defects(size, numbers),
        tuple(corrections),
    )


def _lines(edits: Edits) -> Iterator[str]:
    yield f"{_FORMAT} {_VERSION}"
    yield f"# keep {_NUMBERS['keep']}; mend {_NUMBERS['mend']}. All count from 0."
    yield from [f"filter {edits.filter}"] * bool(edits.filter)
    yield from (f"set {each}" for each in edits.assignments)
    yield from (f"noise {each}" for each in edits.noises)
    yield from [f"seed {edits.seed}"] * bool(edits.seed)
    if edits.size:
        yield "size {} {}".format(*edits.size)
    if edits.defects:
        yield from lines_of(edits.defects)
    for each in edits.corrections:
        if isinstance(each, Keep):
            last = "end" if each.last is None else each.last
            yield f"keep {each.first} {last} {each.x} {each.y} {each.width} {each.height}"
        else:
            yield f"mend {each.frame} {each.width} " + "  ".join(f"{x} {y}" for x, y in each.points)


def _numbers(name: str, text: str) -> list[int]:
    if name not in _NUMBERS:
        raise ValueError(f"an entry starts with one of {', '.join([*_TEXTS, *_NUMBERS])}")
    words, form = text.partition("#")[0].split(), _NUMBERS[name]
    fits = (
        len(words) >= 4 and len(words) % 2 == 0
        if name == "mend"
        else len(words) == len(form.split())
    )
    if not fits or not all(word.isdecimal() for word in words):
        raise ValueError(f"should be `{name} {form}`, in whole numbers from 0")
    return list(map(int, words))


def _correction(name: str, text: str, sizes: list[list[int]]) -> Correction:
    if not sizes:
        raise ValueError("a line `size WIDTH HEIGHT` must come before it")
    to_the_end = re.sub(r"(?i)^(\d+) end ", rf"\1 {_LARGEST_NUMBER} ", text)
    correction: Correction
    if name == "keep":
        first, last, x, y, width, height = _numbers(name, to_the_end)
        if last < first or not width * height:
            raise ValueError("it covers nothing")
        points = (x, y), (x + width - 1, y + height - 1)
        correction = Keep(first, None if last >= _LARGEST_NUMBER else last, x, y, width, height)
    else:
        frame, width, *places = _numbers(name, text)
        if not 1 <= width <= WIDEST_BRUSH:
            raise ValueError(f"a brush is from 1 to {WIDEST_BRUSH} wide")
        correction = Mend(frame, width, tuple(zip(places[::2], places[1::2], strict=True)))
    outermost = correction.points if isinstance(correction, Mend) else points
    if any(x >= sizes[0][0] or y >= sizes[0][1] for x, y in outermost):
        raise ValueError("that is outside the {}x{} picture".format(*sizes[0]))
    return correction


def _defects(size: tuple[int, int] | None, numbers: dict[str, list[list[int]]]) -> DefectMap | None:
    pixels = frozenset((x, y) for x, y in numbers["pixel"])
    columns, rows = (frozenset(n for (n,) in numbers[name]) for name in ("column", "row"))
    if not (pixels or columns or rows):
        return None
    if size is None:
        raise ValueError("its defects need a line `size WIDTH HEIGHT`")
    return DefectMap(*size, pixels, columns, rows)
