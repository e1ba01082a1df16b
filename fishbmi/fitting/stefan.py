"""The Stefan line, fitted to paired air and water temperatures."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishbmi.basics.arrays import Floats
from fishbmi.fitting.observations import Observations, significant
from fishbmi.fitting.paired import dates_of, temperatures
from fishbmi_adapters.errors import InputError
from fishbmi_adapters.relations.stefan import water_temperature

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
    (air, air_values), (water, water_values) = temperatures(observations, air, water).items()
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


def _earlier(observations: Observations, values: Floats, max_lag: int) -> Floats:
    """Return the values 0 to `max_lag` days before each row's date, by (lag, row)."""
    dates = dates_of(observations, "a lag")
    series = pd.Series(values, dates)
    return np.array([series.reindex(dates - pd.Timedelta(days=n)) for n in range(max_lag + 1)])
