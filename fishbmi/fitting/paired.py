"""Paired records of air temperature, water temperature and discharge, as daily series."""

import numpy as np
import pandas as pd

from fishbmi.basics.arrays import Floats
from fishbmi.fitting.observations import Observations
from fishbmi_adapters.errors import InputError, some, warn
from fishbmi_adapters.table import parse_dates
from fishbmi_adapters.table.columns import find_roles, recognise
from fishbmi_adapters.units import convert
from fishbmi_adapters.variables import VARIABLES


def column_for(observations: Observations, variable: str) -> str | None:
    """Return the first column whose name means `variable`."""
    columns = list(observations.table.columns)
    meanings = recognise(columns, {}, bare_is_metric=True)[0]
    return next((column for column in columns if meanings[column].name == variable), None)


def values_of(observations: Observations, column: str, variable: str) -> tuple[str, Floats]:
    """Return a column's full name, and its values in the unit of `variable`."""
    measure, units = observations.measure(column, variable), VARIABLES[variable].units
    return measure.column, convert(measure.values, measure.units or units, units)


def temperatures(
    observations: Observations, air: str | None, water: str | None
) -> dict[str, Floats]:
    """Return the air and the water temperatures (degC), under their columns' names."""
    found = {}
    for name, variable, word in ((air, "air_temperature", "air"), (water, "temperature", "water")):
        if (column := name or column_for(observations, variable)) is None:
            raise InputError(
                f"{observations.path}: say with --{word} which column is the {word} temperature. "
                f"It has {some(observations.table.columns, 12)}."
            )
        column, values = values_of(observations, column, variable)
        found[column] = values
    if len(found) == 1:
        raise InputError(f"--air and --water are both '{column}'. Name two columns.")
    return found


def dates_of(observations: Observations, purpose: str) -> pd.DatetimeIndex:
    """Return each row's date, which `purpose` needs."""
    column = find_roles(observations.table, None).get("time")
    if column is None:
        raise InputError(f"{observations.path}: {purpose} needs a column named date. Add one.")
    dates = pd.DatetimeIndex(parse_dates(observations.table, column))
    observations.refuse(column, dates.isna(), "has no date. Fill it in, or delete the row.")
    fix = "If the table has several sites, choose one with --where."
    observations.refuse(column, dates.duplicated(), f"this date is repeated. {fix}")
    return dates


def daily_means(
    observations: Observations, air: str | None, water: str | None, discharge: str | None
) -> pd.DataFrame:
    """Return ``air``, ``water`` and any ``discharge`` for each day from the first to the last."""
    columns = dict(
        zip(("air", "water"), temperatures(observations, air, water).values(), strict=True)
    )
    paired = ~np.isnan(columns["air"] + columns["water"])
    if not paired.any():
        raise InputError(f"{observations.path} has no row with an air and a water temperature.")
    if column := discharge or column_for(observations, "discharge"):
        column, flow = values_of(observations, column, "discharge")
        fix = "If it marks a gap, name it with --set missing=VALUE."
        observations.refuse(column, flow < 0, f"this fit needs a discharge of 0 or more. {fix}")
        if discharge or np.isnan(flow[paired]).mean() < 0.5:
            columns["discharge"] = flow
        else:
            warn(f"'{column}' is mostly gaps, so it is used only if named with --discharge.")
    days = pd.DataFrame(columns, dates_of(observations, "this fit")).resample("D")
    # A logger that ran for part of a day has no mean for it.
    counts = days.count()
    return days.mean().where(counts >= 0.75 * counts[counts > 0].median().round())
