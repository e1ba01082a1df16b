"""``fishbmi export``."""

from pathlib import Path
from typing import Annotated

import typer

import fishbmi
from fishbmi.cli.report import ResultArgument
from fishbmi.cli.terminal import say


def export(
    result: ResultArgument,
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Ends in .gpkg, .csv, or .nc for a mesh layer."
        ),
    ],
    variables: Annotated[
        list[str] | None,
        typer.Option(
            "--variable",
            metavar="NAME",
            help="Export only this; may be repeated.",
            show_default="all that are by cell or patch",
        ),
    ] = None,
    time: Annotated[
        str | None,
        typer.Option(
            "--time",
            metavar="DATE",
            help="Export only this record.",
            show_default="all; for .gpkg the last",
        ),
    ] = None,
) -> None:
    """Write a result for a GIS or a spreadsheet, with a column for each species."""
    written = fishbmi.export(result, output, variables or (), time)
    say(f"Wrote {output}: {written}.")
