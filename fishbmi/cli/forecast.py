"""``fishbmi forecast``."""

from pathlib import Path
from typing import Annotated

import typer

import fishbmi
from fishbmi.cli.calibrate import HoldOutOption, ObservationsArgument
from fishbmi.cli.options import ConfigArgument, ScenarioOption, SetOption, parse_overrides
from fishbmi.cli.studying import ResultOption, SchedulerOption, print_study


def forecast(
    config: ConfigArgument,
    observations: ObservationsArgument,
    level: Annotated[
        float, typer.Option(metavar="PART", help="Of the surveys, that intervals should hold.")
    ] = 0.9,
    hold_out: HoldOutOption = None,
    output: ResultOption = Path("forecast.nc"),
    scenario: ScenarioOption = None,
    settings: SetOption = None,
    workers: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Local processes.", show_default="this one"),
    ] = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Forecast next year's fish by site and stage, from a run that takes in the surveys."""
    print_study(
        fishbmi.forecast,
        config,
        observations,
        level=level,
        hold_out=hold_out,
        scenario=scenario,
        set=parse_overrides(settings),
        output=output,
        workers=workers or (None if scheduler else 1),  # each run needs the last one's result
        scheduler=scheduler,
    )
