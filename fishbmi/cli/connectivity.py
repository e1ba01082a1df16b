"""``fishbmi connectivity`` and ``fishbmi prioritize``."""

import re
from pathlib import Path
from typing import Annotated

import typer

import fishbmi
from fishbmi.cli.options import ConfigArgument, ScenarioOption, SetOption, parse_overrides
from fishbmi.cli.studying import (
    ResultOption,
    SchedulerOption,
    SinceOption,
    WorkersOption,
    print_study,
)
from fishbmi_adapters.errors import InputError


def connectivity(
    config: ConfigArgument,
    output: ResultOption = Path("connectivity.nc"),
    species: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Weigh reaches by its usable area.", show_default="by length"
        ),
    ] = None,
    scenario: ScenarioOption = None,
    settings: SetOption = None,
) -> None:
    """Measure how well a network's barriers let fish move, from 0 to 100."""
    print_study(
        fishbmi.connectivity,
        config,
        species=species,
        scenario=scenario,
        set=parse_overrides(settings),
        output=output,
    )


def prioritize(
    config: ConfigArgument,
    budget: Annotated[
        list[str],
        typer.Option(
            metavar="COST", help="What may be spent. Several, as in 0,100,200, give a curve."
        ),
    ],
    objective: Annotated[
        str, typer.Option(metavar="NAME", help="What to gain: dci_d, dci_p, habitat or adults.")
    ] = "dci_d",
    species: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME[=WEIGHT]",
            help="Whose habitat or adults count; may be repeated.",
            show_default="all; an index goes by length",
        ),
    ] = None,
    output: ResultOption = Path("priorities.nc"),
    shortlist: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="For adults: sets to run.", show_default="12"),
    ] = None,
    members: Annotated[
        int | None, typer.Option(min=2, metavar="N", help="For adults: run each set N times.")
    ] = None,
    since: SinceOption = None,
    scenario: ScenarioOption = None,
    settings: SetOption = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Choose the barriers whose fixing gains the most within a budget."""
    if any(re.search(r"\d,0\d\d\b", text) for text in budget):
        raise InputError("--budget: commas part the budgets. Write 8000, and not 8,000.")
    budgets = [_number("--budget", part) for text in budget for part in text.split(",")]
    named = [text.partition("=") for text in species or ()]
    weights = {name.strip(): _number("--species", w) if sign else 1.0 for name, sign, w in named}
    print_study(
        fishbmi.prioritize,
        config,
        budgets if len(budgets) > 1 else budgets[0],
        objective,
        species=weights or None,
        shortlist=shortlist,
        members=members,
        since=since,
        scenario=scenario,
        set=parse_overrides(settings),
        output=output,
        workers=workers,
        scheduler=scheduler,
    )


def _number(option: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{option}: '{text}' is not a number. Write it without a unit.") from None
