"""``fishbmi sensitivity``."""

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


def sensitivity(
    config: ConfigArgument,
    method: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="plus10 raises each parameter by 10%; morris and sobol explore 'uncertainty'.",
        ),
    ] = "plus10",
    parameters: Annotated[
        list[str] | None,
        typer.Option(
            "--parameter",
            metavar="KEY",
            help="A key for plus10 to raise, such as 'species.*.capacity'.",
            show_default="the 2012 paper's six; for other models, those of 'uncertainty'",
        ),
    ] = None,
    samples: Annotated[
        int | None,
        typer.Option(
            min=2,
            metavar="N",
            help="Morris's trajectories, or Sobol's base sample. Each takes a run per parameter.",
            show_default="20, or 128",
        ),
    ] = None,
    output: ResultOption = Path("sensitivity.nc"),
    scenario: ScenarioOption = None,
    variable: VariableOption = None,
    since: SinceOption = None,
    settings: SetOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Find which parameters matter most to each species."""
    print_study(
        fishbmi.sensitivity,
        config,
        method=method,
        parameters=parameters or (),
        samples=samples,
        variable=variable,
        since=since,
        scenario=scenario,
        set=parse_overrides(settings),
        output=output,
        workers=workers,
        scheduler=scheduler,
    )
