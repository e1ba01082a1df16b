"""``fishbmi calibrate``."""

from pathlib import Path
from typing import Annotated

import typer

import fishbmi
from fishbmi.cli.options import ConfigArgument, SetOption, parse_overrides
from fishbmi.cli.studying import SchedulerOption, WorkersOption, print_study

ObservationsArgument = Annotated[
    Path,
    typer.Argument(
        metavar="OBSERVATIONS",
        help="A table of date, species, reach or site, stage, and density, biomass, cpue or catch.",
    ),
]
HoldOutOption = Annotated[
    str | None,
    typer.Option(
        metavar="YEARS",
        help="Test on these and fit on the rest, as in 2005,2010:2019; or none.",
        show_default="the last quarter",
    ),
]


def calibrate(
    config: ConfigArgument,
    observations: ObservationsArgument,
    fit: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=LOW:HIGH", help="Seek this key's value in this range."),
    ] = None,
    scale: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=LOW:HIGH", help="Seek a factor for all of this key's numbers."),
    ] = None,
    by_site: Annotated[
        bool, typer.Option("--by-site", help="Find a capacity for each surveyed site.")
    ] = False,
    effects: Annotated[
        list[str] | None,
        typer.Option("--effect", metavar="VARIABLE", help="Try this as weather that acts on fish."),
    ] = None,
    seasons: Annotated[
        list[str] | None,
        typer.Option(
            "--season",
            metavar="MONTHS",
            help="Try each effect in these months, as in Dec-Feb.",
            show_default="the four seasons",
        ),
    ] = None,
    errors: Annotated[
        str | None,
        typer.Option(
            metavar="KIND",
            help="squared, or counts for errors in ln(1 + count).",
            show_default="counts with stages, passes, --by-site or --effect",
        ),
    ] = None,
    hold_out: HoldOutOption = None,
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
    print_study(
        fishbmi.calibrate,
        config,
        observations,
        fit=fit,
        scale=scale,
        by_site=by_site,
        effects=effects or (),
        seasons=seasons or (),
        errors=errors,
        hold_out=hold_out,
        generations=generations,
        set=parse_overrides(settings),
        output=output,
        workers=workers,
        scheduler=scheduler,
    )
