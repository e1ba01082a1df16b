"""A table of survey results, and what a simulation gives at the same times and places."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fishbmi.basics.arrays import HECTARE, Bools, Floats, Ints, ratio
from fishbmi.basics.schema import under
from fishbmi.config.sections import slug
from fishbmi.results.outputs import Snapshot, outputs_of
from fishbmi.simulation import Simulation
from fishbmi.studies.totals import QUANTITIES, Quantity, choose_quantity
from fishbmi_adapters.errors import InputError, some, warn
from fishbmi_adapters.table import find_column, numbers, parse_dates, read_table, split_units
from fishbmi_adapters.table.numbers import cell_place
from fishbmi_adapters.units import convert

#: The place of an observation that is of the whole domain.
EVERYWHERE = -1

_VALUE_COLUMNS = {
    "density": ("density", "density_per"),
    "biomass": ("biomass",),
    "cpue": ("cpue", "catch_per_effort", "catch_per_unit_effort"),
    "catch": ("catch", "count"),
}
#: For what is measured per wetted hectare: its `Quantity`, and its unit.
_ABSOLUTE = {"density": ("abundance", "ha-1"), "biomass": ("biomass", "kg ha-1")}
#: The area in a density's unit: fish/100 m2, no. per ha, ha-1, m-2.
_PER_AREA = re.compile(
    r"(?:(?:fish|n|no|#|ind[a-z]*|count)(?![a-z])\.?)?\s*(?:/|per )?\s*(.*?)(?:\^?-1|\^?-?(2))?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Sampled:
    """A `Measure`: `quantity` per wetted hectare, at each observation's time and place."""

    quantity: Quantity
    times: tuple[int, ...]
    species: tuple[int, ...]
    #: A cell of the patch, or `EVERYWHERE`.
    cells: tuple[int, ...]

    def __call__(self, simulation: Simulation) -> Iterator[Mapping[str, Floats]]:
        """Give ``simulated``, in the order of the observations."""
        times, species, cells = np.array([self.times, self.species, self.cells])
        patches, simulated = simulation.patches, np.empty(times.size)
        patch = np.where(cells == EVERYWHERE, patches.count, patches.of_cell[cells])
        for time in np.unique(times):
            simulation.advance_to(int(time))
            amount = self.quantity.in_cells(simulation, Snapshot(simulation))
            hectares = simulation.conditions().wetted_area / HECTARE
            summed = patches.total(
                np.vstack([amount * hectares if self.quantity.is_mean else amount, hectares])
            )
            summed = np.column_stack([summed, summed.sum(axis=1)])
            now = times == time
            simulated[now] = ratio(summed[species[now], patch[now]], summed[-1, patch[now]])
        yield {"simulated": simulated}


@dataclass(frozen=True)
class Observations:
    """The rows of a survey table that a run can be held against."""

    values: Floats
    years: Ints
    name: str
    units: str
    #: Whether the values are only proportional to the fish, as catches are.
    is_index: bool
    sampled: Sampled


def read_observations(path: Path, simulation: Simulation) -> Observations:
    """Read a table with a date or year, a value, and perhaps a species and a reach or x and y."""
    frame = read_table(path)
    kind, values = _values(frame)
    quantity, units = choose_quantity(simulation, None), "1"
    if kind in _ABSOLUTE:
        name, units = _ABSOLUTE[kind]
        quantity = next(quantity for quantity in QUANTITIES if quantity.name == name)
        if quantity.variable not in outputs_of(simulation):
            raise InputError(
                f"{path}: the {simulation.config.model.kind} model gives no {kind}. To fit only "
                "the pattern, rename that column 'cpue'."
            )
    frame = frame.assign(**{"/value": values})
    frame = _kept(frame, ~np.isnan(values), f"have no {kind}")
    species = _species(frame, list(simulation.config.species))
    frame, species = _kept(frame, species >= 0, _of_others(frame, species)), species[species >= 0]
    times, years = _times(frame, simulation)
    clock = simulation.clock
    within = (times >= 0) & (times <= clock.end)
    frame = _kept(frame, within, f"lie outside the run, {clock.text(0)} to {clock.text(clock.end)}")
    columns = (times[within], species[within], _cells(frame, simulation))
    if repeats := pd.DataFrame(np.column_stack(columns)).duplicated().sum():
        warn(
            f"{path}: {repeats} rows repeat another's date, species and site, and each is taken as "
            "a survey of all the fish there. If they are passes or size classes, add them up first."
        )
    times_, species_, cells = (tuple(column.tolist()) for column in columns)
    name = kind if kind in _ABSOLUTE else "catch per effort"
    sampled = Sampled(quantity, times_, species_, cells)
    is_index = kind not in _ABSOLUTE
    return Observations(frame["/value"].to_numpy(), years[within], name, units, is_index, sampled)


def _kept(frame: pd.DataFrame, keep: Bools, why: str) -> pd.DataFrame:
    source = frame.attrs["source"]
    if not keep.any():
        raise InputError(f"{source}: all of its rows {why}, so there is nothing to fit.")
    if not keep.all():
        warn(f"{source}: {np.count_nonzero(~keep)} rows {why}, and are left out.")
    return frame[keep]


def _refuse(frame: pd.DataFrame, column: str, wrong: Bools, message: str) -> None:
    if wrong.any():
        raise InputError(f"{cell_place(frame, column, wrong)}: {message}")


def _values(frame: pd.DataFrame) -> tuple[str, Floats]:
    """Return what was measured, and its values per hectare or per effort."""
    source = frame.attrs["source"]
    found = {k: c for k, names in _VALUE_COLUMNS.items() if (c := find_column(frame, *names))}
    if not found:
        raise InputError(
            f"{source} needs a column named density, biomass, cpue or catch, but has "
            f"{some(frame.columns, 12)}. Rename the one to fit."
        )
    kind, column = next(iter(found.items()))
    if len(set(found.values())) > 1:
        warn(f"{source} has {' and '.join(found.values())}. Only '{column}' is fitted.")
    values = numbers(frame, column)
    _refuse(frame, column, values < 0, "it is negative. Correct it, or leave a gap blank.")
    if kind == "catch":
        if (effort_column := find_column(frame, "effort")) is None:
            warn(f"{source} has no 'effort', so it is taken to be the same for every catch.")
            return kind, values
        effort = numbers(frame, effort_column)
        _refuse(frame, effort_column, ~(effort > 0) & ~np.isnan(values), "it must be above 0.")
        return kind, ratio(values, np.where(np.isnan(values), 1, effort))
    if kind in _ABSOLUTE and (stated := split_units(column)[1]):
        with under(f"{source}, column '{column}'"):
            if kind == "density" and (area := _PER_AREA.fullmatch(stated)):
                return kind, values / convert([1.0], area[1] + (area[2] or ""), "ha")[0]
            return kind, np.asarray(convert(values, stated, _ABSOLUTE[kind][1]))
    return kind, values


def _species(frame: pd.DataFrame, names: list[str]) -> Ints:
    """Return each row's place among `names`, or -1."""
    if (column := find_column(frame, "species")) is None:
        if len(names) > 1:
            raise InputError(f"{frame.attrs['source']} needs a column 'species': {some(names)}.")
        return np.zeros(len(frame), dtype=np.int64)
    _refuse(frame, column, frame[column].isna().to_numpy(), "it is blank. Name the species.")
    slugs = frame[column].astype(str).map(slug)
    return np.asarray(pd.Index([slug(name) for name in names]).get_indexer(slugs), dtype=np.int64)


def _of_others(frame: pd.DataFrame, species: Ints) -> str:
    column = find_column(frame, "species")
    others = frame[column][species < 0].unique() if column else ()
    return f"are of species that the config lacks ({some(others)})"


def _times(frame: pd.DataFrame, simulation: Simulation) -> tuple[Ints, Ints]:
    """Return each row's model time and calendar year."""
    source = frame.attrs["source"]
    if column := find_column(frame, "date", "sample_date", "survey_date", "datetime", "time"):
        dates = parse_dates(frame, column)
        _refuse(frame, column, np.isnat(dates), "it is blank. Give the date.")
        texts = np.datetime_as_string(dates, unit="s")
    elif column := find_column(frame, "year"):
        years = numbers(frame, column)
        _refuse(frame, column, ~np.isin(years, range(1000, 10_000)), "write a year such as 2005.")
        warn(f"{source} has years but no dates, so each survey is taken to be on 1 July.")
        texts = np.array([f"{year:.0f}-07-01" for year in years])
    else:
        raise InputError(f"{source} needs a column 'date' or 'year'.")
    distinct, which = np.unique(texts, return_inverse=True)
    with under(f"{source}, column '{column}'"):
        times = np.array([simulation.clock.parse(text) for text in distinct])
    return times[which], np.array([int(text[:4]) for text in distinct])[which]


def _cells(frame: pd.DataFrame, simulation: Simulation) -> Ints:
    """Return the cell that each row was sampled in."""
    cells, source = simulation.cells, frame.attrs["source"]
    if column := find_column(frame, "reach", "reach_id", "comid"):
        _refuse(frame, column, frame[column].isna().to_numpy(), "it is blank. Give the reach.")
        with under(f"{source}, column '{column}'"):
            return cells.find(frame[column].tolist())
    x, y = find_column(frame, "x"), find_column(frame, "y")
    if x and y and not cells.is_network:
        points = np.column_stack([numbers(frame, x), numbers(frame, y)])
        _refuse(frame, x, np.isnan(points.sum(axis=1)), "x or y is blank. Give both.")
        sites, which = np.unique(points, axis=0, return_inverse=True)
        with under(source):
            return np.array([cells.nearest(site.tolist()) for site in sites])[which.ravel()]
    if simulation.patches.count > 1:
        place = "column 'reach'" if cells.is_network else "columns 'x' and 'y'"
        warn(f"{source} has no {place}, so each row is held against the whole domain's mean.")
    return np.full(len(frame), EVERYWHERE)
