"""The Stefan line, fitted to paired air and water temperatures."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishbmi.basics.arrays import Floats
from fishbmi.fitting.observations import Observations, significant
from fishbmi_adapters.errors import InputError, some
from fishbmi_adapters.relations.stefan import water_temperature
from fishbmi_adapters.table import parse_dates
from fishbmi_adapters.table.columns import find_roles, recognise
from fishbmi_adapters.units import convert

_FEWEST_PAIRS = 3


@dataclass(frozen=True)
class StefanFit:
    """``water = intercept + slope * air`` (degC), with the air of `lag` days before."""

    intercept: float
    slope: float
    lag: int
    pairs: int
    #: The root mean square errors (degC) of this line, and of the default one with no lag.
    error: float
    default_error: float

    def entry(self) -> dict[str, Any]:
        """Return the config's forcing entry."""
        line = {"intercept": significant(self.intercept), "slope": significant(self.slope)}
        return {"adapter": "stefan", **line} | ({"lag": f"{self.lag} days"} if self.lag else {})


def fit_stefan(
    observations: Observations, air: str | None = None, water: str | None = None, max_lag: int = 0
) -> StefanFit:
    """Fit the line by least squares, at the lag of up to `max_lag` days that fits best."""
    air, air_values = _temperature(observations, air, "air_temperature", "--air")
    water, water_values = _temperature(observations, water, "temperature", "--water")
    if air == water:
        raise InputError(f"--air and --water are both '{air}'. Name two columns.")
    by_lag = _earlier(observations, air_values, max_lag) if max_lag else air_values[None]
    # Every lag is judged on the same days.
    rows = observations.complete({water: water_values, air: by_lag.sum(axis=0)})
    by_lag, observed = by_lag[:, rows], water_values[rows]
    if observed.size < _FEWEST_PAIRS or not np.ptp(by_lag, axis=1).all():
        raise InputError(
            f"{observations.path}: a line needs {_FEWEST_PAIRS} or more pairs, at different air "
            "temperatures. Add some."
        )

    def error(predicted: Floats) -> float:
        return float(np.sqrt(np.mean((predicted - observed) ** 2)))

    fits, default = [], error(water_temperature(by_lag[0]))
    for lag, values in enumerate(by_lag):
        slope, intercept = np.polyfit(values, observed, 1)
        missed = error(water_temperature(values, intercept, slope))
        fits.append(StefanFit(intercept, slope, lag, observed.size, missed, default))
    return min(fits, key=lambda fit: fit.error)


def _temperature(
    observations: Observations, name: str | None, variable: str, option: str
) -> tuple[str, Floats]:
    if name is None:
        columns = list(observations.table.columns)
        meanings = recognise(columns, {}, bare_is_metric=True)[0]
        name = next((column for column in columns if meanings[column].name == variable), None)
        if name is None:
            raise InputError(
                f"{observations.path}: say with {option} which column is the "
                f"{option[2:]} temperature. It has {some(columns, 12)}."
            )
    measure = observations.measure(name, variable)
    return measure.column, convert(measure.values, measure.units or "degC", "degC")


def _earlier(observations: Observations, values: Floats, max_lag: int) -> Floats:
    """Return the values 0 to `max_lag` days before each row's date, by (lag, row)."""
    column = find_roles(observations.table, None).get("time")
    if column is None:
        raise InputError(f"{observations.path}: a lag needs a column named date. Add one.")
    dates = pd.DatetimeIndex(parse_dates(observations.table, column))
    observations.refuse(column, dates.isna(), "has no date. Fill it in, or delete the row.")
    fix = "If the table has several sites, choose one with --where."
    observations.refuse(column, dates.duplicated(), f"this date is repeated. {fix}")
    series = pd.Series(values, dates)
    return np.array([series.reindex(dates - pd.Timedelta(days=n)) for n in range(max_lag + 1)])
