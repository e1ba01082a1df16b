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
            "--output",
            "-o",
            metavar="FILE",
            help="Ends in .gpkg, .tif, .csv, or .nc for a mesh layer.",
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
            show_default="all; for .gpkg and .tif the last",
        ),
    ] = None,
    resolution: Annotated[
        float | None,
        typer.Option(
            metavar="WIDTH",
            help="Of a GeoTIFF's pixels, in the unit of the coordinates.",
            show_default="a raster's own; for a mesh, half a small cell",
        ),
    ] = None,
) -> None:
    """Write a result for a GIS or a spreadsheet, with a column for each species."""
    written = fishbmi.export(result, output, variables or (), time, resolution)
    say(f"Wrote {output}: {written}.")
