"""``fishbmi ensemble``."""

from pathlib import Path
from typing import Annotated

import typer

import fishbmi
from fishbmi.cli.options import ConfigArgument, ScenarioOption, SetOption, parse_overrides
from fishbmi.cli.studying import (
    ResultOption,
    SchedulerOption,
    SinceOption,
    VariableOption,
    WorkersOption,
    print_study,
)


def ensemble(
    config: ConfigArgument,
    members: Annotated[int, typer.Option(min=2, metavar="N", help="The number of runs.")] = 100,
    output: ResultOption = Path("ensemble.nc"),
    scenario: ScenarioOption = None,
    variable: VariableOption = None,
    since: SinceOption = None,
    settings: SetOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Run a config many times, for its means, quantiles and risk of local extinction."""
    print_study(
        fishbmi.ensemble,
        config,
        members=members,
        variable=variable,
        since=since,
        scenario=scenario,
        set=parse_overrides(settings),
        output=output,
        workers=workers,
        scheduler=scheduler,
    )
