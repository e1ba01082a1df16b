"""``fishbmi compare``."""

import re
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
from fishbmi_adapters.errors import InputError

_USUAL_STEPS = 11


def compare(
    config: ConfigArgument,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            help="The NetCDF result. Tables are written beside it.",
            show_default="compare.nc, sweep.nc or barriers.nc",
        ),
    ] = None,
    scenarios: Annotated[
        list[str] | None,
        typer.Option("--scenario", metavar="NAME", help="One to compare.", show_default="all"),
    ] = None,
    sweep: Annotated[
        str | None,
        typer.Option(
            metavar="KEY=VALUES",
            help="Run each value, as in 'changes[0].minimum=1,2,4', or a range: '=0:500 cfs'.",
        ),
    ] = None,
    steps: Annotated[
        int | None,
        typer.Option(
            min=2, max=10_000, metavar="N", help="Values in a sweep's range.", show_default="11"
        ),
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
    """Compare a config's scenarios with its base, sweep one key, or rank its barriers."""
    print_study(
        fishbmi.compare,
        config,
        scenarios=scenarios,
        sweep=_parse_sweep(sweep, steps),
        barriers=barriers,
        members=members,
        variable=variable,
        since=since,
        set=parse_overrides(settings),
        output=output or Path("barriers.nc" if barriers else "sweep.nc" if sweep else "compare.nc"),
        workers=workers,
        scheduler=scheduler,
    )


def _parse_sweep(text: str | None, steps: int | None) -> dict[str, list[str]] | None:
    """Read ``KEY=1,2,4`` or ``KEY=LOW:HIGH``, either with or without a unit."""
    from fishbmi.basics.schema import split_quantity, under

    key, _, values = (part.strip() for part in (text or "").partition("="))
    if steps and ":" not in values:
        raise InputError("--steps: it divides a range, as in --sweep KEY=LOW:HIGH. Leave it out.")
    if text is None:
        return None
    with under(f"--sweep {text}"):
        if not key or not values or values.count(":") > 1:
            raise InputError("write it as KEY=1,2,4, or as KEY=LOW:HIGH with --steps N.")
        if ":" not in values:
            if re.search(r"\d,0\d\d\b", values):
                raise InputError("commas part the values. Write 8000, and not 8,000.")
            return {key: values.split(",")}
        (low, unit), (high, other) = map(split_quantity, values.split(":"))
        if unit and other and unit != other:
            raise InputError("give both ends in one unit.")
    last = (steps or _USUAL_STEPS) - 1
    return {key: [f"{low + (high - low) * n / last:.12g} {unit or other}" for n in range(last + 1)]}
