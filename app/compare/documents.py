"""A comparison's tables for a paper, as Markdown and as LaTeX."""

import re

from .comparison import Comparison
from .tables import Cell, Table, footnotes, paper_tables

_LATEX_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {
        character: f"\\text{name}{{}}"
        for character, name in zip(
            "\\~^<>|",
            ("backslash", "asciitilde", "asciicircum", "less", "greater", "bar"),
            strict=True,
        )
    }
    | {"[": "{[}", "*": "{*}"}  # either would continue the \\ that ends the row above
)


def as_markdown(comparison: Comparison) -> str:
    def row(cells: list[Cell]) -> str:
        texts = (f"**{c.text}**" if c.best else _markdown(c.text) for c in cells)
        return f"| {' | '.join(texts)} |"

    parts = ["# Filters compared"]
    for table in paper_tables(comparison):
        rule = "|---|" + "--:|" * (len(table.headings) - 1)
        lines = row(list(map(Cell, table.headings))), rule, *map(row, table.rows)
        parts += [f"## {_markdown(table.caption)}", "\n".join(lines)]
    command = "\n".join(f"    {line}" for line in comparison.command.splitlines())
    return "\n\n".join([*parts, *map(_markdown, footnotes(comparison)), command]) + "\n"


def as_latex(comparison: Comparison) -> str:
    """Floating tables to `\\input`, which need no package."""
    comments = [*footnotes(comparison), *comparison.command.splitlines()]
    credit = f"desalt {comparison.version}, seed {comparison.seed}"
    tables = [_latex_table(table, credit) for table in paper_tables(comparison)]
    return "\n\n".join(["\n".join(f"% {line}" for line in comments), *tables]) + "\n"


def _latex_table(table: Table, credit: str) -> str:
    def row(cells: list[Cell]) -> str:
        texts = (rf"\textbf{{{_latex(c.text)}}}" if c.best else _latex(c.text) for c in cells)
        return rf"    {' & '.join(texts)} \\"

    lines = [
        r"\begin{table}",
        r"  \centering\small\setlength{\tabcolsep}{3pt}",  # so that nine densities fit a page
        rf"  \caption{{{_latex(table.caption)} ({_latex(credit)}).}}",
        rf"  \begin{{tabular}}{{l{'r' * (len(table.headings) - 1)}}}",
        r"    \hline",
        row(list(map(Cell, table.headings))),
        r"    \hline",
        *map(row, table.rows),
        r"    \hline",
        r"  \end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines)


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&$~#]", r"\\\g<0>", " ".join(text.split()))


def _latex(text: str) -> str:
    return " ".join(text.split()).translate(_LATEX_ESCAPES)
