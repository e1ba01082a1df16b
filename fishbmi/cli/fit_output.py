"""What the ``fit`` commands share: two options, and the way that they print."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from fishbmi.cli.observing import Texts, option
from fishbmi.cli.terminal import say

Units = Annotated[Texts, option("--units", "COLUMN=UNIT", "State a column's unit.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="Write it to this file too.")]


def aligned(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    """Return the lines of a small table."""
    lines = [headers, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return ["  " + "  ".join(map(str.rjust, line, widths)) for line in lines]


def print_fit(notes: Iterable[str], block: dict[str, Any] | list[Any], output: Path | None) -> None:
    """Print the `notes` as comments above a config's `block`, and write both to any `output`."""
    from fishbmi.config.writing import as_yaml

    lines = (line for note in notes for line in note.splitlines() or [""])
    text = "".join(f"# {line}".rstrip() + "\n" for line in lines) + as_yaml(block)
    say(text.rstrip())
    if output is not None:
        output.write_text(text, encoding="utf-8")
