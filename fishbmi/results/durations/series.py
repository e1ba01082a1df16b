"""Series of usable area, from a config, a result or the user's own table."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.basics.clock import DAY, SECOND, Clock, TimeSettings
from fishbmi.config import Config
from fishbmi.results.reading import Result
from fishbmi.simulation import Simulation
from fishbmi_adapters.errors import InputError
from fishbmi_adapters.units import convert

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class AreaSeries:
    """Records of usable area, each of which holds from its edge to the next."""

    clock: Clock
    #: Model times (ms); one more than there are records.
    edges: Ints
    #: m2 by ([scenario,] stage, record). NaN is a time that does not count.
    area: xr.DataArray
    #: The months of the stages that count only in some, by label.
    months: dict[str, Sequence[int]]
    #: What whoever reads the curves should know.
    doubts: tuple[str, ...] = ()


def from_config(config: Config) -> AreaSeries:
    """Score every record of a config's forcing. No fish are run."""
    with Simulation(config) as simulation:
        forcing, clock = simulation.forcing, simulation.clock
        if forcing.hosted:
            with simulation.reporting():
                raise InputError(
                    f"a host sets its {' and '.join(forcing.hosted)}. Run it there, with "
                    "'output: {also: stage_usable_area}', and give that result."
                )
        # A yearly statistic changes when its year ends.
        edges, area, year = [0], [], 1
        while (start := edges[-1]) < clock.end:
            year += start == clock.anniversary(year)
            edges.append(min(forcing.next_change(forcing.used, start), clock.end))
            if len(simulation.habitats.readings) > len(simulation.habitats.plain_readings):
                edges[-1] = min(edges[-1], clock.anniversary(year))
            scores = simulation.conditions((start + edges[-1]) // 2).scores
            area.append(scores.usable_area.sum(axis=1))
        labels = [f"{species}: {stage}" for species, stage in simulation.habitats.stages]
    months = _own_months(config.resolved())
    return AreaSeries(clock, np.array(edges), _labelled(np.transpose(area), labels), months)


def from_result(result: Result) -> AreaSeries:
    """Take a result's records. The last is of the run's end, and so lasts no time."""
    name = "usable_area" if "usable_area" in result else "stage_usable_area"
    name = "stage_usable_area" if "stage_usable_area" in result else name
    if name not in result or len(result.dates) < 3 or result.study not in (None, "compare"):
        raise InputError(
            f"{result.name} has no usable area through time, of a run or a comparison. "
            "Give the config in its place."
        )
    clock, doubts = Clock(TimeSettings(**result.config["time"])), []
    times = result.dataset.indexes["time"]
    edges = np.round(np.asarray((times - times[0]).total_seconds()) * SECOND).astype(np.int64)
    area = result[name].isel(time=slice(-1)).drop_vars("time").rename(time="record")
    if "species" in area.dims:
        area = area.rename(species="stage")
        if any(one.get("stages") for one in result.config["species"].values()):
            doubts.append(
                "The curves are of the mean over the life stages. For each stage, run with "
                "'output: {also: stage_usable_area}'."
            )
    spacing, water = np.median(np.diff(edges)), result.dataset.attrs.get("forcing_interval", np.inf)
    if spacing > 1.5 * water * SECOND:
        doubts.append(
            f"The result has a record every {_spell(spacing)}, and the water changed every "
            f"{_spell(water * SECOND)}, so the curves miss what lay between. For all of it, give "
            "the config to 'fishbmi habitat-duration'."
        )
    area = area.transpose(..., "stage", "record").astype(float).load()
    return AreaSeries(clock, edges, area, _own_months(result.config), tuple(doubts))


def from_table(path: Path) -> AreaSeries:
    """Read a table with dates in its first column, and a series of areas in each of the others."""
    import pandas as pd

    from fishbmi_adapters.table import numbers, parse_dates, read_table

    table = read_table(path)
    first, *names = table.columns
    columns = {name: numbers(table, name) for name in names}
    return from_frame(pd.DataFrame(columns, parse_dates(table, first)), str(path))


def from_frame(frame: "pd.DataFrame", source: str) -> AreaSeries:
    """Take columns of areas by date. A unit may follow a name, and a missing record is a gap."""
    from fishbmi_adapters.table import split_units

    dates = frame.index
    if dates.dtype.kind != "M" or dates.hasnans or dates.has_duplicates or min(frame.shape) < 1:
        raise InputError(f"{source} needs a different date in each row, and a column of areas.")
    if len(frame) < 2:
        raise InputError(f"{source} has one record, which says nothing of time. Give a series.")
    frame, labels, rows = frame.sort_index().tz_localize(None), [], []
    for name, column in frame.items():
        label, units = split_units(str(name))
        if (column < 0).any():
            raise InputError(f"{source}: '{name}' is below 0 on {column.idxmin()}. Blank that.")
        labels.append(label if units else str(name))
        rows.append(convert(column, units or "m2", "m2"))
    starts = np.asarray((frame.index - frame.index[0]).total_seconds() * SECOND).astype(np.int64)
    usual = int(np.quantile(np.diff(starts), 0.5, method="lower"))
    holes = np.flatnonzero(np.diff(starts) > 1.5 * usual)
    edges = np.insert(np.append(starts, starts[-1] + usual), holes + 1, starts[holes] + usual)
    area = np.insert(rows, holes + 1, np.nan, axis=1)
    doubts = (f"{source} has gaps. They do not count as time, and each ends a spell.",)
    start, end = (date.isoformat(timespec="seconds") for date in frame.index[[0, -1]])
    clock = Clock(TimeSettings(start=start, end=end))
    return AreaSeries(
        clock, edges, _labelled(area, labels), {}, doubts if np.isnan(area).any() else ()
    )


def _labelled(area: Floats, labels: list[str]) -> xr.DataArray:
    return xr.DataArray(area, {"stage": labels}, ("stage", "record"))


def _own_months(config: dict[str, Any]) -> dict[str, Sequence[int]]:
    return {
        f"{species}: {name}": stage["months"]
        for species, one in config["species"].items()
        for name, stage in one.get("stages", {}).items()
        if "months" in stage
    }


def _spell(length: float) -> str:
    for unit, size in (("days", DAY), ("hours", 3600 * SECOND), ("minutes", 60 * SECOND)):
        if length >= 2 * size:
            return f"{length / size:.3g} {unit}"
    return f"{length / SECOND:.3g} seconds"
