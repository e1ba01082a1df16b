"""``fishbmi sensitivity``."""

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
    from fishbmi.config import load_config
    from fishbmi.studies.sensitivity import sensitivity as study

    load = load_config if method == "plus10" else load_for_draws
    checked = load(config, scenario, parse_overrides(settings))
    run_study(
        lambda runner: study(runner, checked, method, parameters or (), samples, variable, since),
        output,
        workers,
        scheduler,
    )
