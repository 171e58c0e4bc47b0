"""`desalt filters`: lists the filters, or explains one."""

from typing import Annotated

from desalt.filters import reference
from desalt.filters.declaration import Filter, Suits
from desalt.filters.registry import available, resolve
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from typer import Argument

from ..errors import UsageError


def command(
    name: Annotated[
        str | None,
        Argument(
            help="A filter to explain, or a Python file.", show_default=False, metavar="[NAME]"
        ),
    ] = None,
) -> None:
    """List the filters by the noise that they suit, or explain one and its parameters."""
    console = Console(markup=False, highlight=False, emoji=False)
    if name is None:
        _list(console)
        return
    try:
        chosen = resolve(name)
    except ValueError as error:
        raise UsageError(str(error)) from None
    _explain(console, chosen)


def _list(console: Console) -> None:
    groups = reference.groups(available())
    width = max(len(each.name) for members in groups.values() for each in members)
    for suits, members in groups.items():
        rows = [(each.name.ljust(width), reference.marked_summary(each)) for each in members]
        _print_section(console, suits.value, rows)
    console.print(reference.RECONSTRUCTION)
    console.print("`desalt filters NAME` explains one, with its parameters.")


def _explain(console: Console, chosen: Filter) -> None:
    console.print(f"{chosen.name} ({chosen.suits.value.lower()})", style="bold")
    about = [
        reference.marked_summary(chosen),
        *reference.definition(chosen),
        reference.CONVENTIONS if chosen.paper and chosen.suits is not Suits.PLUGIN else "",
        reference.RECONSTRUCTION if chosen.reconstruction else "",
        f"Source: {chosen.paper}." if chosen.paper else "",
    ]
    for paragraph in filter(None, about):
        console.print(Padding(paragraph, (0, 0, 1, 2), expand=False))
    if not chosen.params:
        console.print("It has no parameters.")
        return
    rows = [
        (f"{p.name}={reference.as_typed(p.default)}", f"{p.summary}\n{p.allowed}".strip())
        for p in chosen.params
    ]
    _print_section(console, "Parameters, with their defaults (--set KEY=VALUE)", rows)


def _print_section(console: Console, title: str, rows: list[tuple[str, str]]) -> None:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="cyan", no_wrap=True)
    table.add_column()
    for row in rows:
        table.add_row(*row)
    console.print(title, style="bold")
    console.print(Padding(table, (0, 0, 1, 2), expand=False))
