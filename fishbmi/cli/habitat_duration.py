"""``fishbmi habitat-duration``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import fishbmi
from fishbmi.cli.options import ScenarioOption, SetOption, parse_overrides
from fishbmi.cli.terminal import print_table, say
from fishbmi_adapters.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

_ENDINGS = (".csv", ".png", ".svg", ".pdf", ".nc")
_PRINTED = (10, 25, 50, 75, 90)


def habitat_duration(
    source: Annotated[
        str,
        typer.Argument(metavar="SOURCE", help="A config, a result, or a table of areas by date."),
    ],
    seasons: Annotated[
        list[str] | None,
        typer.Option(
            "--season",
            metavar="[NAME=]MONTHS",
            help="Months such as 7,8,9 or winter=12-2; may be repeated.",
            show_default="all year",
        ),
    ] = None,
    thresholds: Annotated[
        list[str] | None,
        typer.Option(
            "--threshold",
            metavar="AREA",
            help="An area in m2 or with a unit, or a part of the largest; may be repeated.",
            show_default="20%, 40%, 60% and 80%",
        ),
    ] = None,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write the curves to .csv or .nc, or draw them; may be repeated.",
        ),
    ] = None,
    scenario: ScenarioOption = None,
    settings: SetOption = None,
) -> None:
    """Say how often and for how long usable area is low, by life stage and season."""
    from fishbmi.results.durations.curves import THRESHOLDS
    from fishbmi.results.guard import check_output

    for output in outputs or ():
        if check_output(output, [Path(source)], _ENDINGS).suffix.lower() not in _ENDINGS:
            raise InputError(f"{output}: end the name in {', '.join(_ENDINGS)}.")
    curves = fishbmi.habitat_duration(
        source,
        dict(map(_season, seasons)) if seasons else None,
        thresholds or THRESHOLDS,
        scenario=scenario,
        set=parse_overrides(settings),
    )
    _print(curves)
    for output in outputs or ():
        _write(curves, check_output(output, map(Path, curves.attrs["inputs"].splitlines())))
        say(f"Wrote {output}.")


def _season(text: str) -> tuple[str, list[int]]:
    name, _, spans = text.rpartition("=")
    months: list[int] = []
    for span in spans.split(","):
        ends = [int(end) if end.strip().isdecimal() else 0 for end in span.split("-", 1)]
        if not all(1 <= end <= 12 for end in ends):
            raise InputError(f"--season {text}: give months from 1 to 12, as in 7,8,9 or 12-2.")
        months += [(ends[0] + n - 1) % 12 + 1 for n in range((ends[-1] - ends[0]) % 12 + 1)]
    return name.strip() or f"months {spans}", months


def _print(curves: "xr.Dataset") -> None:
    labels = list(map(str, curves["mean_area"].dims))
    exceeded = {f"{percent}%": curves["area"].sel(exceedance=percent) for percent in _PRINTED}
    spells = {"below (m2)": "threshold_area", "spells": "spells", "longest (days)": "longest_spell"}
    tables = {
        "Usable area (m2), and that which is exceeded for a part of the time": (
            {"days": curves["counted_days"], "mean": curves["mean_area"]} | exceeded
        ),
        "Unbroken spells of low usable area": (
            {heading: curves[name] for heading, name in spells.items()}
            | {"time (%)": curves["time_below"].sel(days=0)}
        ),
    }
    for title, columns in tables.items():
        lines = {heading: values.to_series() for heading, values in columns.items()}
        table = next(iter(lines.values())).to_frame()[[]].assign(**lines).dropna().reset_index()
        say(f"{title}:\n")
        print_table([*labels, *columns], table[[*labels, *columns]].values.tolist())
        say()


def _write(curves: "xr.Dataset", path: Path) -> None:
    from fishbmi.reporting.plots.durations import draw_all
    from fishbmi.results.durations.front import as_table
    from fishbmi.results.spreadsheet import append_rows, open_csv
    from fishbmi.results.storage import replacing

    kind = path.suffix.lower()[1:]
    with replacing(path) as part:
        if kind == "csv":
            table = as_table(curves)
            with open_csv(part) as file:
                append_rows(file, table, list(table.columns))
        elif kind == "nc":
            curves.to_netcdf(part)
        else:
            draw_all(curves).savefig(part, format=kind, dpi=150)
