"""``fishbmi compare``."""

from pathlib import Path
from typing import Annotated

import typer

import fishbmi
from fishbmi.cli.options import ConfigArgument, SetOption, parse_overrides
from fishbmi.cli.studying import (
    SchedulerOption,
    SinceOption,
    VariableOption,
    WorkersOption,
    print_study,
)


def compare(
    config: ConfigArgument,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            help="The NetCDF result. Tables are written beside it.",
            show_default="compare.nc, or barriers.nc",
        ),
    ] = None,
    scenarios: Annotated[
        list[str] | None,
        typer.Option("--scenario", metavar="NAME", help="One to compare.", show_default="all"),
    ] = None,
    barriers: Annotated[
        bool, typer.Option("--barriers", help="Rank the barriers by the gain from removing each.")
    ] = False,
    members: Annotated[
        int | None,
        typer.Option(min=2, metavar="N", help="Run each N times, with common draws and seeds."),
    ] = None,
    variable: VariableOption = None,
    since: SinceOption = None,
    settings: SetOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Compare a config's scenarios with its base, or rank its barriers."""
    print_study(
        fishbmi.compare,
        config,
        scenarios=scenarios,
        barriers=barriers,
        members=members,
        variable=variable,
        since=since,
        set=parse_overrides(settings),
        output=output or Path("barriers.nc" if barriers else "compare.nc"),
        workers=workers,
        scheduler=scheduler,
    )
