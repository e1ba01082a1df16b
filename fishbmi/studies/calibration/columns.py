"""Reading each column of a table of surveys."""

import re

import numpy as np
import pandas as pd

from fishbmi.basics.arrays import Bools, Floats, Ints
from fishbmi.basics.schema import under
from fishbmi.config.sections import slug
from fishbmi.simulation import Simulation
from fishbmi.space.cells import positions_of
from fishbmi.studies.calibration.sampling import EVERYWHERE
from fishbmi_adapters.errors import InputError, some, warn
from fishbmi_adapters.table import find_column, numbers, parse_dates, split_units
from fishbmi_adapters.table.numbers import cell_place
from fishbmi_adapters.units import convert

_VALUE_COLUMNS = {
    "density": ("density", "density_per"),
    "biomass": ("biomass",),
    "cpue": ("cpue", "catch_per_effort", "catch_per_unit_effort"),
    "catch": ("catch", "count", "pass1"),
}
#: For what is measured per wetted hectare: its `Quantity`, and its unit.
ABSOLUTE = {"density": ("abundance", "ha-1"), "biomass": ("biomass", "kg ha-1")}
#: The area in a density's unit: fish/100 m2, no. per ha, ha-1, m-2.
_PER_AREA = re.compile(
    r"(?:(?:fish|n|no|#|ind[a-z]*|count)(?![a-z])\.?)?\s*(?:/|per )?\s*(.*?)(?:\^?-1|\^?-?(2))?",
    re.IGNORECASE,
)
_MOST_PASSES = 12


def refuse(frame: pd.DataFrame, column: str, wrong: Bools, message: str) -> None:
    """Raise `InputError` about the first cell that is `wrong`."""
    if wrong.any():
        raise InputError(f"{cell_place(frame, column, wrong)}: {message}")


def _amounts(frame: pd.DataFrame, column: str) -> Floats:
    values = numbers(frame, column)
    refuse(frame, column, values < 0, "it is negative. Correct it, or leave a gap blank.")
    return values


def read_values(frame: pd.DataFrame) -> tuple[str, Floats]:
    """Return what was measured, and its values: a catch as it is, and a density per hectare."""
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
    if kind == "catch" and (first := find_column(frame, "pass1")) and first != column:
        warn(f"{source} has {column} and {first}. Only the passes are fitted.")
        column = first
    values = _amounts(frame, column)
    if kind in ABSOLUTE and (stated := split_units(column)[1]):
        with under(f"{source}, column '{column}'"):
            if kind == "density" and (area := _PER_AREA.fullmatch(stated)):
                return kind, values / convert([1.0], area[1] + (area[2] or ""), "ha")[0]
            return kind, np.asarray(convert(values, stated, ABSOLUTE[kind][1]))
    return kind, values


def read_effort(frame: pd.DataFrame, known: Bools) -> tuple[Floats, bool]:
    """Return what each catch is divided by, and whether that is the area sampled (ha)."""
    source = frame.attrs["source"]
    column, area = find_column(frame, "effort"), find_column(frame, "sampled_area", "area_sampled")
    area = None if column else area
    if (column := column or area) is None:
        warn(f"{source} has no 'effort', so it is taken to be the same for every catch.")
        return np.ones(len(frame)), False
    effort = numbers(frame, column)
    refuse(frame, column, ~(effort > 0) & known, "it must be above 0.")
    if area:
        with under(f"{source}, column '{column}'"):
            effort = np.asarray(convert(effort, split_units(column)[1] or "m2", "ha"))
    return np.where(effort > 0, effort, np.nan), bool(area)


def read_passes(frame: pd.DataFrame, first: Floats, surveys: Ints) -> tuple[Floats, Bools]:
    """Return the catches by (row, pass), and which rows are first passes.

    Later passes are in the columns ``pass2``, ``pass3`` and so on, or in rows of their own that a
    column ``pass`` numbers. Rows of one survey have the same number in `surveys`.
    """
    if column := find_column(frame, "pass", "pass_number", "pass_no"):
        number = numbers(frame, column)
        refuse(frame, column, ~np.isin(number, range(1, _MOST_PASSES + 1)), "count passes from 1.")
        twice = pd.DataFrame({"survey": surveys, "pass": number}).duplicated().to_numpy()
        refuse(frame, column, twice, "this survey has that pass twice. Add its rows up.")
        table = np.full((surveys.max() + 1, int(number.max())), np.nan)
        table[surveys, number.astype(int) - 1] = first
        passes, leading = table[surveys], number == 1
    else:
        later = (find_column(frame, f"pass{n}") for n in range(2, _MOST_PASSES + 1))
        columns = [name for name in later if name]
        passes = np.column_stack([first, *(_amounts(frame, name) for name in columns)])
        leading, column = np.ones(len(frame), dtype=bool), next(iter(columns), "")
    skipped = (np.isnan(passes[:, :-1]) & ~np.isnan(passes[:, 1:])).any(axis=1)
    refuse(
        frame,
        column,
        np.asarray(skipped),
        "an earlier pass is missing. Write 0 if it caught nothing.",
    )
    return passes, leading


def read_species(frame: pd.DataFrame, names: list[str]) -> Ints:
    """Return each row's place among `names`, or -1."""
    if (column := find_column(frame, "species")) is None:
        if len(names) > 1:
            raise InputError(f"{frame.attrs['source']} needs a column 'species': {some(names)}.")
        return np.zeros(len(frame), dtype=np.int64)
    refuse(frame, column, frame[column].isna().to_numpy(), "it is blank. Name the species.")
    slugs = frame[column].astype(str).map(slug)
    return np.asarray(pd.Index([slug(name) for name in names]).get_indexer(slugs), dtype=np.int64)


def read_times(frame: pd.DataFrame, simulation: Simulation) -> Ints:
    """Return each row's model time."""
    source = frame.attrs["source"]
    if column := find_column(frame, "date", "sample_date", "survey_date", "datetime", "time"):
        dates = parse_dates(frame, column)
        refuse(frame, column, np.isnat(dates), "it is blank. Give the date.")
        texts = np.datetime_as_string(dates, unit="s")
    elif column := find_column(frame, "year"):
        years = numbers(frame, column)
        refuse(frame, column, ~np.isin(years, range(1000, 10_000)), "write a year such as 2005.")
        warn(f"{source} has years but no dates, so each survey is taken to be on 1 July.")
        texts = np.array([f"{year:.0f}-07-01" for year in years])
    else:
        raise InputError(f"{source} needs a column 'date' or 'year'.")
    distinct, which = np.unique(texts, return_inverse=True)
    with under(f"{source}, column '{column}'"):
        return np.array([simulation.clock.parse(text) for text in distinct], dtype=np.int64)[which]


def read_cells(frame: pd.DataFrame, simulation: Simulation) -> Ints:
    """Return the cell that each row was sampled in."""
    cells, source = simulation.cells, frame.attrs["source"]
    column = find_column(frame, "reach", "reach_id", "comid")
    site = find_column(frame, "site", "site_id", "station", "station_id")
    # Beside a river network, sites often have names of their own, which are not its reaches.
    if column is None and site and cells.is_network:
        named = positions_of(np.asarray(frame[site].tolist()), cells["cell_id"]) >= 0
        column = site if named.any() else None
    if column:
        refuse(frame, column, frame[column].isna().to_numpy(), "it is blank. Give the reach.")
        with under(f"{source}, column '{column}'"):
            return cells.find(frame[column].tolist())
    x, y = find_column(frame, "x"), find_column(frame, "y")
    if x and y and not cells.is_network:
        points = np.column_stack([numbers(frame, x), numbers(frame, y)])
        refuse(frame, x, np.isnan(points.sum(axis=1)), "x or y is blank. Give both.")
        sites, which = np.unique(points, axis=0, return_inverse=True)
        with under(source):
            return np.array([cells.nearest(site.tolist()) for site in sites])[which.ravel()]
    if simulation.patches.count > 1:
        place = (
            "column 'reach' or 'site' with the domain's ids"
            if cells.is_network
            else "columns 'x' and 'y'"
        )
        warn(f"{source} has no {place}, so each row is held against the whole domain's mean.")
    return np.full(len(frame), EVERYWHERE)
