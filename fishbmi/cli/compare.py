"""``fishbmi compare``."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from fishbmi.cli.options import ConfigArgument, SetOption, parse_overrides
from fishbmi.cli.studying import (
    SchedulerOption,
    SinceOption,
    VariableOption,
    WorkersOption,
    load_for_draws,
    run_study,
)
from fishbmi_adapters.errors import InputError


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
    from fishbmi.config import load_config
    from fishbmi.studies import compare as comparing
    from fishbmi.studies.barriers import rank_barriers

    overrides = parse_overrides(settings)
    base = load_config(config, None, overrides)
    if barriers:
        if len(scenarios or ()) > 1:
            raise InputError("--barriers ranks them under one scenario. Give --scenario once.")
        load = load_for_draws if members else load_config
        chosen = load(config, scenarios[0], overrides) if scenarios else base
        study = partial(rank_barriers, config=chosen)
    else:
        others = {
            name: load_config(config, name, overrides) for name in scenarios or base.scenarios
        }
        study = partial(comparing.compare, base=base, scenarios=others)
    output = output or Path("barriers.nc" if barriers else "compare.nc")
    run_study(
        partial(study, count=members, variable=variable, since=since), output, workers, scheduler
    )
