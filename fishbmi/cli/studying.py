"""What the four study commands share: their options, and how they start and end."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fishbmi.cli.terminal import complain, print_table, say
from fishbmi_adapters.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

    from fishbmi.studies.files import Findings

ResultOption = Annotated[
    Path, typer.Option("--output", "-o", help="The NetCDF result. Tables are written beside it.")
]
WorkersOption = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Local processes.", show_default="one per core"),
]
SchedulerOption = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Use this Dask cluster, which must see the same files."),
]
VariableOption = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="What the tables show: abundance, adults, relative_density, biomass, usable_area.",
        show_default="the first that the model has",
    ),
]
SinceOption = Annotated[
    str | None,
    typer.Option(
        metavar="DATE",
        help="The tables show the mean of the records from this date on.",
        show_default="the last year",
    ),
]


def print_study(study: "Callable[..., xr.Dataset]", *arguments: Any, **options: Any) -> None:
    """Call a study's function, and print its findings."""
    if options.get("workers") is not None and options.get("scheduler") is not None:
        raise InputError("give either --workers or --scheduler. A cluster has its own workers.")
    try:
        with study(*arguments, **options) as result:
            findings: Findings = result.encoding["findings"]
    except KeyboardInterrupt:
        complain("Stopped", "finished members are kept. Give the same command to resume.")
        raise
    for title, table in [(findings.title, findings.table), *findings.more]:
        say(f"{title[0].upper()}{title[1:]}\n")
        rows = table.to_numpy(dtype=object, copy=True)
        rows[table.isna().to_numpy()] = "n/a"
        print_table(list(table.columns), rows.tolist())
        say()
    for note in filter(None, [*findings.notes, findings.effort]):
        say(note)
    if findings.files:
        say(f"Wrote {', '.join(map(str, findings.files))}.")
