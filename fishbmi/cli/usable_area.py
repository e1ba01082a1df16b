"""``fishbmi usable-area``."""

from pathlib import Path
from typing import Annotated

import typer

import fishbmi
from fishbmi.cli.options import ConfigArgument, ScenarioOption, SetOption, parse_overrides
from fishbmi.cli.terminal import print_table, say


def usable_area(
    config: ConfigArgument,
    discharge: Annotated[
        list[str] | None,
        typer.Option(
            "--discharge",
            "-q",
            metavar="FLOW",
            help="A discharge in m3/s, or with a unit as in '300 cfs'. Repeat it for each row.",
            show_default="the flow_lookup's, or 0.1 to 3 times the first",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="Write the table (.csv, .nc) or its curves (.png, .svg, .pdf)."
        ),
    ] = None,
    scenario: ScenarioOption = None,
    settings: SetOption = None,
) -> None:
    """Tabulate usable area against discharge, for each species and life stage."""
    from fishbmi.reporting.usable_area import as_table

    curves = fishbmi.usable_area(
        config,
        discharge=discharge or (),
        scenario=scenario,
        set=parse_overrides(settings),
        output=output,
    )
    table = as_table(curves)
    say(f"Usable area (m2), with all but the flow as on {curves.attrs['date']}:\n")
    print_table(list(table.columns), table.to_numpy().tolist())
    if output:
        say(f"\nWrote {output}.")
