"""``fishbmi inspect``."""

from typing import Annotated

import typer

from fishbmi.cli.options import FileArgument, ReaderOption, parse_options
from fishbmi.cli.terminal import print_table, say
from fishbmi_adapters.errors import some
from fishbmi_adapters.variables import VARIABLES


def inspect(
    file: FileArgument,
    settings: ReaderOption = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Give ranges for variables of any name too.")
    ] = False,
) -> None:
    """Show what is found in a file: its grid, times, variables, units and ranges."""
    from fishbmi.cli.starter.contents import describe, extent, open_file, sampled_records

    with open_file(file, parse_options(settings)) as dataset:
        for label, line in describe(dataset).items():
            say(f"{label + ':':8}{line}")
        names = [str(name) for name in dataset.data_vars]
        known = [name for name in names if name in VARIABLES]
        shown = names if everything or not known else known
        records, rows = sampled_records(dataset), []
        for name in shown:
            attrs, found = dataset[name].attrs, extent(dataset, name, records)
            limits = [f"{found.low:.5g}", f"{found.high:.5g}", f"{found.missing:.2%}"]
            rows.append([name, attrs.get("source_name", name), attrs.get("units", "?"), *limits])
    if rows:
        say()
        print_table(["variable", "in the file", "unit", "lowest", "highest", "missing"], rows)
    if len(records) < dataset.sizes.get("time", 1):
        say(f"\nThe ranges are those of {len(records)} evenly spaced records.")
    if others := [name for name in names if name not in shown]:
        say(f"\nAlso, under the file's own names (see --all): {some(others, 20)}.")
    for key, hint in dataset.attrs.items():
        if key.startswith("hint_"):
            say(f"\nFor {key.removeprefix('hint_')}: {hint}")
