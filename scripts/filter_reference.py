"""Writes docs/filters.md from the declarations: `uv run python scripts/filter_reference.py`."""

from collections.abc import Sequence
from pathlib import Path

from desalt.filters import reference
from desalt.filters.declaration import Filter
from desalt.filters.parts import papers
from desalt.filters.registry import declarations

PAGE = Path(__file__).parents[1] / "docs" / "filters.md"

PAPERS = papers.ALAJLAN, papers.JIANG, papers.KITAURA, papers.KULKARNI, papers.MEHTA
OPENING = f"""\
<!-- Written by scripts/filter_reference.py from the files in filters/catalog. Edit those. -->

# Filters

Choose a filter with `--filter NAME` and set its parameters with `--set KEY=VALUE`, or call
`denoise(image, NAME, KEY=VALUE)`. `desalt filters` prints this list, and `desalt filters NAME` one
entry. [The papers](#the-papers) go by their first authors. See also the filters'
[speed](speed.md), and their scores [beside the papers'](papers.md).

The published filters share these conventions:

- Each takes 8-bit and 16-bit pictures of any size, and filters colour channel by channel.
- {reference.CONVENTIONS}
- *Recursive* means in raster order and in place, so that a window sees earlier outputs.
- Borders mirror without repeating the edge, and are padded once per pass.
- Halves round up. The median of an even count is the mean of the middle two.
- A window that *grows* widens by one ring at a time. At its limit it uses what undamaged samples
  it has. With none, the sample takes the output to its left, unless the entry says otherwise.

A filter that takes every extreme for noise also repaints true black and white, and misses impulses
that a codec or a limited video range has moved off the extremes.

{reference.RECONSTRUCTION}"""


def page() -> str:
    parts = [OPENING]
    for suits, members in reference.groups(declarations()).items():
        rows = [(f"[`{f.name}`](#{f.name})", reference.marked_summary(f)) for f in members]
        parts += [f"## {suits.value}", _table(("filter", "what it does"), rows)]
    parts.append("## Definitions")
    for each in sorted(declarations(), key=lambda each: each.name):
        parts += _entry(each)
    parts += ["## The papers", "\n".join(f"- {paper}." for paper in PAPERS)]
    return "\n\n".join(parts) + "\n"


def _entry(each: Filter) -> list[str]:
    parts = [f"### {each.name}", *(reference.definition(each) or [each.summary])]
    if each.params:
        rows = [
            (f"`{p.name}`", reference.as_typed(p.default), p.allowed, p.summary)
            for p in each.params
        ]
        parts.append(_table(("parameter", "default", "values", "meaning"), rows))
    source = each.paper
    for paper in PAPERS:
        source = source.replace(paper, _first_author(paper))
    mark = " A reconstruction." * each.reconstruction
    return parts + [f"Source: {source}.{mark}"] * bool(source)


def _first_author(paper: str) -> str:
    return paper.split()[0].rstrip(",")


def _table(heads: tuple[str, ...], rows: Sequence[tuple[str, ...]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [heads, ("---",) * len(heads), *rows])


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
