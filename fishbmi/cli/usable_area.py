"""``fishbmi usable-area``."""

import csv
from pathlib import Path
from typing import Annotated

import typer

from fishbmi.cli.options import ConfigArgument, ScenarioOption, SetOption, parse_overrides
from fishbmi.cli.terminal import print_table, say
from fishbmi_adapters.errors import InputError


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
        Path | None, typer.Option("--output", "-o", help="Write the table as CSV too.")
    ] = None,
    scenario: ScenarioOption = None,
    settings: SetOption = None,
) -> None:
    """Tabulate usable area against discharge, for each species and life stage."""
    import numpy as np

    from fishbmi.basics.schema import magnitude, under
    from fishbmi.config import load_config
    from fishbmi.results.usable_area import flow_curve

    with under("--discharge"):
        flows = [magnitude(flow, "m3 s-1") for flow in discharge or ()]
        if min(flows, default=0) < 0:
            raise InputError("must be 0 or more.")
    checked = load_config(config, scenario, parse_overrides(settings))
    if output and output.resolve() in [path.resolve() for path in checked.input_paths()]:
        raise InputError(f"{output} is an input of this config. Write the table elsewhere.")
    curve = flow_curve(checked, flows)
    labels = [name if stage == "all" else f"{name}: {stage}" for name, stage in curve.stages]
    rows = np.column_stack([curve.discharge, curve.wetted_area, curve.usable_area]).tolist()
    say(f"Usable area (m2), with all but the flow as on {checked.time.start}:\n")
    print_table(["discharge (m3/s)", "wetted", *labels], rows)
    if output:
        headers = ["discharge (m3/s)", "wetted area (m2)", *(f"usable {n} (m2)" for n in labels)]
        with output.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([headers, *rows])
        say(f"\nWrote {output}.")
