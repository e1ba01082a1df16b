"""``fishbmi ensemble``."""

from pathlib import Path
from typing import Annotated

import typer

from fishbmi.cli.options import ConfigArgument, ScenarioOption, SetOption, parse_overrides
from fishbmi.cli.studying import (
    ResultOption,
    SchedulerOption,
    SinceOption,
    VariableOption,
    WorkersOption,
    load_for_draws,
    run_study,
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
    from fishbmi.studies.ensemble import ensemble as study

    checked = load_for_draws(config, scenario, parse_overrides(settings))
    run_study(
        lambda runner: study(runner, checked, members, variable, since), output, workers, scheduler
    )
