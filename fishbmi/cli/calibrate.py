"""``fishbmi calibrate``."""

import re
from pathlib import Path
from typing import Annotated

import typer

from fishbmi.cli.options import ConfigArgument, SetOption, parse_overrides
from fishbmi.cli.studying import SchedulerOption, WorkersOption, run_study
from fishbmi_adapters.errors import InputError

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*"


def calibrate(
    config: ConfigArgument,
    observations: Annotated[
        Path,
        typer.Argument(
            metavar="OBSERVATIONS",
            help="A table of date, species, reach, and density, biomass, cpue or catch and effort.",
        ),
    ],
    fit: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=LOW:HIGH", help="Seek this key's value in this range."),
    ] = None,
    scale: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=LOW:HIGH", help="Seek a factor for all of this key's numbers."),
    ] = None,
    hold_out: Annotated[
        str | None,
        typer.Option(
            metavar="YEARS",
            help="Test on these and fit on the rest, as in 2005,2010:2019; or none.",
            show_default="the last quarter",
        ),
    ] = None,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", help="The fitted config. The result is written beside it."),
    ] = Path("fitted.yaml"),
    generations: Annotated[
        int, typer.Option(min=1, metavar="N", help="Of the search; each is 8 runs per parameter.")
    ] = 20,
    settings: SetOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Fit parameters to observed densities or catches, and test the fit on held-out years."""
    from fishbmi.config import load_config
    from fishbmi.studies import calibration
    from fishbmi.studies.members import Parameter

    bounds = {Parameter(k): calibration.Bounds(*r) for k, r in _ranges("--fit", fit).items()}
    for key, limits in _ranges("--scale", scale).items():
        bounds[Parameter(key, "multiply")] = calibration.Bounds(*limits)
    if not bounds:
        raise InputError("name what to fit, as in --fit species.trout.capacity=10:1000.")
    if output.suffix.lower() not in (".yaml", ".yml", ".nc"):
        raise InputError(f"--output {output}: name the fitted config, such as fitted.yaml.")
    years, overrides = _years(hold_out), parse_overrides(settings)
    checked = load_config(config, None, overrides)
    scenarios = {name: load_config(config, name, overrides) for name in checked.scenarios}
    run_study(
        lambda runner: calibration.calibrate(
            runner,
            checked,
            observations,
            bounds,
            output.with_suffix(".yaml") if output.suffix.lower() == ".nc" else output,
            hold_out=years,
            generations=generations,
            scenarios=scenarios,
        ),
        output.with_suffix(".nc"),
        workers,
        scheduler,
    )


def _ranges(option: str, given: list[str] | None) -> dict[str, tuple[float, float]]:
    ranges = {}
    for text in given or ():
        match = re.fullmatch(rf"\s*(.+?)\s*={_NUMBER}:{_NUMBER}", text)
        if match is None or float(match[2]) >= float(match[3]):
            raise InputError(f"{option} {text}: write it as key.path=LOW:HIGH, the lower first.")
        if match[1] in ranges:
            raise InputError(f"{option} {match[1]} is given twice. Keep one.")
        ranges[match[1]] = float(match[2]), float(match[3])
    return ranges


def _years(text: str | None) -> list[int] | None:
    if text is None:
        return None
    years: list[int] = []
    for part in [] if text.strip().lower() == "none" else text.split(","):
        match = re.fullmatch(r"\s*(\d{4})\s*(?:[-:]\s*(\d{4})\s*)?", part)
        if match is None or (match[2] or match[1]) < match[1]:
            raise InputError(f"--hold-out {text}: write years as 2005,2010:2019, or write none.")
        years += range(int(match[1]), int(match[2] or match[1]) + 1)
    return years
