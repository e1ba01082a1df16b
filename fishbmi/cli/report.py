"""``fishbmi report``."""

from pathlib import Path
from typing import Annotated

import typer

import fishbmi
from fishbmi.cli.terminal import say

ResultArgument = Annotated[
    Path, typer.Argument(metavar="RESULT", help="The NetCDF file of a run or a study.")
]


def report(
    result: ResultArgument,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The page.")
    ] = Path("report.html"),
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="The page's heading.")] = None,
) -> None:
    """Write one web page with a result's findings, maps, series, sources and warnings."""
    fishbmi.report(result, output, title)
    say(f"Wrote {output} ({output.stat().st_size / 1e6:.1f} MB). Open it in a web browser.")
