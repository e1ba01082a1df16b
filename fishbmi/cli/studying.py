"""What the four study commands share: their options, and how they start and end."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fishbmi.cli.terminal import complain, print_table, progress_bar, say

if TYPE_CHECKING:
    from fishbmi.config import Config
    from fishbmi.studies.files import Findings
    from fishbmi.studies.runner import Runner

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
        help="What the tables show: abundance, relative_density, biomass or usable_area.",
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


def load_for_draws(source: str, scenario: str | None, overrides: Mapping[str, Any]) -> "Config":
    """Load a config, and refuse an ``uncertainty`` whose draws would undo its scenario."""
    from fishbmi.config import load_config
    from fishbmi.studies.members import check_scenario_counts

    config = load_config(source, scenario, overrides)
    if scenario is not None and config.uncertainty:
        with config.origin.naming():
            check_scenario_counts(load_config(source, None, overrides), config)
    return config


def run_study(
    study: "Callable[[Runner], Findings]", result: Path, workers: int | None, scheduler: str | None
) -> None:
    """Run a study, and print its findings."""
    from fishbmi.studies.runner import Runner

    with (
        progress_bar("members") as progress,
        Runner(result, workers, scheduler, progress) as runner,
    ):
        try:
            findings = study(runner)
        except KeyboardInterrupt:
            complain("Stopped", "finished members are kept. Give the same command to resume.")
            raise
    say(f"{findings.title[0].upper()}{findings.title[1:]}\n")
    rows = findings.table.astype(object).where(findings.table.notna(), "n/a")
    print_table(list(rows.columns), rows.itertuples(index=False))
    say()
    for note in findings.notes:
        say(note)
    counts = [f"{runner.count} runs"]
    counts += [f"{runner.reused} of them from before"] if runner.reused else []
    if runner.failures:
        counts.append(f"{len(runner.failures)} failed (see 'failures' in the result)")
    say(f"{', '.join(counts)}. They are kept in {runner.folder.name}, which you may delete.")
    say(f"Wrote {', '.join(map(str, findings.files))}.")
