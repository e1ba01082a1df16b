"""What the commands share that read a table of observations: ``fit`` and ``assemblages``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fishbmi.cli.options import parse_options
from fishbmi_adapters.errors import InputError

if TYPE_CHECKING:
    from fishbmi.fitting.observations import Observations

Texts = list[str] | None


def option(flag: str, metavar: str, text: str, **more: Any) -> Any:
    """Declare an option that has no default to show."""
    return typer.Option(flag, metavar=metavar, help=text, show_default=False, **more)


Where = Annotated[Texts, option("--where", "COLUMN=VALUE", "Use only these rows.")]
Reader = Annotated[Texts, option("--set", "KEY=VALUE", "Give the reader an option: sheet=2.")]


def read_observations(
    table: Path, where: Texts, reader: Texts, units: Texts = None
) -> "Observations":
    """Read the rows of `table` that the options ask for."""
    from fishbmi.fitting.observations import Observations

    return Observations(
        table, pairs("--where", where), pairs("--units", units), parse_options(reader)
    )


def pairs(flag: str, texts: Texts) -> dict[str, str]:
    """Read each ``NAME=VALUE`` of a repeated option."""
    found = {}
    for text in texts or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value or name in found:
            raise InputError(f"{flag} {text}: write it as NAME=VALUE, and give a name only once.")
        found[name] = value
    return found
