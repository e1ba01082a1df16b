"""``fishbmi fit stefan``, ``air2stream`` and ``mohseni``."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from fishbmi.cli.fit_output import Output, Units, aligned, print_fit
from fishbmi.cli.observing import Reader, Texts, Where, option, pairs, read_observations
from fishbmi.cli.options import parse_options
from fishbmi_adapters.errors import InputError

Days = Annotated[Path, typer.Argument(metavar="TABLE", help="One row per day, or more.")]
Air = Annotated[str | None, option("--air", "COLUMN", "Air temperature.")]
Water = Annotated[str | None, option("--water", "COLUMN", "Water temperature.")]
Flow = Annotated[str | None, option("--discharge", "COLUMN", "Discharge.")]
Validation = Annotated[Path | None, option("--validation", "TABLE", "Judge the fits on this.")]
HoldOut = Annotated[
    int | None,
    option("--hold-out", "YEARS", "Or on TABLE's last years; by default a third of them.", min=0),
]


def stefan(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="One row per day or week.")],
    air: Air = None,
    water: Water = None,
    max_lag: Annotated[int, typer.Option(min=0, max=365, help="Try lags up to this (days).")] = 0,
    where: Where = None,
    units: Units = None,
    reader: Reader = None,
    output: Output = None,
) -> None:
    """Fit water temperature as a straight line of air temperature."""
    from fishbmi.fitting.stefan import fit_stefan
    from fishbmi.results.guard import check_new_output

    check_new_output(output)
    found = fit_stefan(read_observations(table, where, reader, units), air, water, max_lag)
    notes = [
        f"Fitted to {found.pairs} pairs in {table.name}. On those the RMSE is {found.error:.2f} "
        f"degC; the default line's is {found.default_error:.2f}.",
        "Put it under 'forcing', after the entry that gives air_temperature.",
    ]
    print_fit(notes, [found.entry()], output)


def air2stream(
    table: Days,
    parameters: Annotated[
        int | None, option("--parameters", "3|5|8", "By default 8 with a discharge, else 5.")
    ] = None,
    validation: Validation = None,
    hold_out: HoldOut = None,
    air: Air = None,
    water: Water = None,
    discharge: Flow = None,
    where: Where = None,
    units: Units = None,
    reader: Reader = None,
    output: Output = None,
) -> None:
    """Fit air2stream, and compare it with the other relations on held-out years."""
    if parameters not in (None, 3, 5, 8):
        raise InputError(f"--parameters is 3, 5 or 8, not {parameters}.")
    names = [f"air2stream_{count}" for count in ([parameters] if parameters else [8, 5])]
    columns = air, water, discharge
    _temperature(names, table, validation, hold_out, columns, where, units, reader, output)


def mohseni(
    table: Days,
    validation: Validation = None,
    hold_out: HoldOut = None,
    air: Air = None,
    water: Water = None,
    discharge: Flow = None,
    where: Where = None,
    units: Units = None,
    reader: Reader = None,
    output: Output = None,
) -> None:
    """Fit Mohseni's logistic, and compare it with the other relations on held-out years."""
    columns = air, water, discharge
    _temperature(["mohseni"], table, validation, hold_out, columns, where, units, reader, output)


def _temperature(
    names: Sequence[str],
    table: Path,
    validation: Path | None,
    hold_out: int | None,
    columns: tuple[str | None, str | None, str | None],
    where: Texts,
    units: Texts,
    reader: Texts,
    output: Path | None,
) -> None:
    """Print the comparison, and the entry of the first of `names` that could be fitted."""
    from fishbmi.fitting.temperature import fit_temperature
    from fishbmi.results.guard import check_new_output

    check_new_output(output)
    found = fit_temperature(
        table,
        validation,
        hold_out=hold_out,
        air=columns[0],
        water=columns[1],
        discharge=columns[2],
        where=pairs("--where", where),
        units=pairs("--units", units),
        set=parse_options(reader),
    )
    name = next((name for name in names if name in found.entries), None)
    if name is None:
        raise InputError(
            f"{table}: 8 parameters need a discharge that varies. Name its column with --discharge."
            if "air2stream_3" in found.entries
            else f"{table}: air2stream needs the air temperature of every day. Try 'fit mohseni'."
        )
    notes = [
        f"{label} {seen.size} days, {seen[0]:%Y-%m-%d} to {seen[-1]:%Y-%m-%d}."
        for label, days in (("Fitted to", found.fitted), ("Held out:", found.held_out))
        if (seen := days.observed.dropna().index).size
    ]
    scores = found.scores.dropna(axis=1)
    notes += aligned(
        ["degC", *["RMSE fitted", "RMSE held out", "bias held out"][: scores.shape[1]]],
        ([str(label), *(f"{value:.3f}" for value in row)] for label, row in scores.iterrows()),
    )
    notes += [f"Put {name} under 'forcing', after the entries that it reads."]
    print_fit(notes, [found.entries[name]], output)
