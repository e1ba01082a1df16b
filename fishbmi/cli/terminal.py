"""What the commands print. Users' text is never read as markup."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from rich.console import Console
from rich.text import Text


def say(text: str = "") -> None:
    """Print a line of the command's output."""
    Console().print(Text(text), soft_wrap=True)


def complain(kind: str, message: str) -> None:
    """Print an error or a warning."""
    label = (f"{kind}: ", "bold red" if kind == "Error" else "yellow")
    Console(stderr=True).print(Text.assemble(label, message), soft_wrap=True)


def show_warning() -> Callable[..., None]:
    """Return a stand-in for `warnings.showwarning` that prints each text once, with no code."""
    shown: set[str] = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            complain("Warning", str(message))

    return show


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str | float]]) -> None:
    """Print a table, with its numbers rounded and set to the right."""
    from rich import box
    from rich.table import Table

    rows = list(rows)
    texts = [[cell if isinstance(cell, str) else rounded(cell) for cell in row] for row in rows]
    console = Console() if Console().is_terminal else Console(width=200)
    columns = list(zip(headers, *texts, strict=True))
    # Rich narrows the widest columns first, and would break names while headings have room.
    words = [max(map(len, " ".join(column).split()), default=0) for column in columns]
    gaps = 3 * (len(headers) - 1)
    whole = sum(max(map(len, column)) for column in columns)
    is_tight = sum(words) + gaps <= console.width < whole + gaps
    spare = (console.width - gaps - sum(words)) // len(headers)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, header in enumerate(headers):
        is_text = all(isinstance(row[column], str) for row in rows)
        table.add_column(
            Text(header),
            justify="left" if is_text else "right",
            overflow="fold",
            max_width=words[column] + spare if is_tight else None,
        )
    for row in texts:
        table.add_row(*map(Text, row))
    console.print(table)


def rounded(number: float) -> str:
    """Write a number with three significant digits, or in whole numbers if it is larger."""
    return f"{number:,.0f}" if 100 <= abs(number) < 1e15 else f"{number:.3g}"
