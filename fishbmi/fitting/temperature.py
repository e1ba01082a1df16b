"""Relations for water temperature, fitted to paired records and compared on held-out years."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from fishbmi.basics.arrays import Floats
from fishbmi.fitting.observations import Observations, significant
from fishbmi.fitting.paired import daily_means
from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.relations import air2stream, mohseni, stefan

Table: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Entry: TypeAlias = dict[str, Any]

_FEWEST_DAYS = 30
_FEWEST_MONTHS = 10
#: The range of a1 to a8. Heat flows from warm to cold, and a4 is an exponent of depth on flow.
_LOWEST = np.array([-np.inf, 0, 1e-3, -1, -np.inf, -np.inf, -np.inf, 0])
_HIGHEST = np.array([np.inf, np.inf, 5, 1, np.inf, np.inf, np.inf, 5])


@dataclass(frozen=True)
class TemperatureFit:
    """What `fit_temperature` found.

    Attributes
    ----------
    entries
        A forcing entry for each relation: ``stefan_default``, ``stefan``, ``mohseni``, and
        ``air2stream_3``, ``_5`` and ``_8`` as far as the record allows.
    scores
        By relation, the root mean square error (degC) on the fitted days, ``rmse_fitted``, and
        ``rmse_held_out`` and ``bias_held_out``, which is above 0 if the relation is too warm.
    fitted, held_out
        By day, the ``observed`` water temperature and that of each relation (degC).
    """

    entries: dict[str, Entry]
    scores: pd.DataFrame
    fitted: pd.DataFrame
    held_out: pd.DataFrame


def fit_temperature(
    table: Table,
    validation: Table | None = None,
    *,
    hold_out: int | None = None,
    air: str | None = None,
    water: str | None = None,
    discharge: str | None = None,
    where: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    set: Mapping[str, Any] | None = None,
) -> TemperatureFit:
    """Fit air2stream, Mohseni's logistic and the Stefan line, and compare them on other years.

    Parameters
    ----------
    table
        A file or a data frame with dates, air and water temperatures, and perhaps discharge.
    validation
        A second such table, on which the fits are judged.
    hold_out
        Or else the number of years at the end of `table` to judge them on; by default a third.
    air, water, discharge
        The columns, if their names do not tell.
    where, units, set
        The values that rows must have, the units of columns that state none, and reader options.
    """
    if validation is not None and hold_out is not None:
        raise InputError("give a validation table or years to hold out, not both.")

    def read(source: Table) -> pd.DataFrame:
        rows = source if isinstance(source, pd.DataFrame) else Path(source)
        return daily_means(Observations(rows, where, units, set), air, water, discharge)

    record = read(table)
    own, other = _split(record, hold_out) if validation is None else (record, read(validation))
    if "discharge" in own and "discharge" not in other:
        raise InputError("the validation table has no discharge, as the other has. Add it.")
    own, other = _scored(own, "to fit"), _scored(other[own.columns], "to validate on")
    if own.water.dropna().index.intersection(other.water.dropna().index).size:
        warn("the validation table has days that are fitted too, so they are not held out.")
    entries = _fit_all(own)
    fitted, held_out = (_predictions(entries, days) for days in (own, other))
    missed, misses = (p[list(entries)].sub(p.observed, axis=0) for p in (fitted, held_out))
    scores = {
        "rmse_fitted": (missed**2).mean() ** 0.5,
        "rmse_held_out": (misses**2).mean() ** 0.5,
        "bias_held_out": misses.mean(),
    }
    return TemperatureFit(entries, pd.DataFrame(scores), fitted, held_out)


def _split(days: pd.DataFrame, years: int | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the days to fit, and the last `years` of the water's record."""
    seen = days.dropna().index
    span = ((seen[-1] - seen[0]).days + 1) / 365 if seen.size else 0
    if years is None:
        years = round(span / 3) if span >= 2 else 0
        if not years:
            warn("the record is under two years long, so none is held out to judge the fits on.")
    elif years < 0 or (years and years >= span):
        raise InputError(f"{years} years cannot be held out of a record of {span:.1f}. Take fewer.")
    if not years:
        return days, days[:0]
    first = seen[-1] + pd.Timedelta(days=1) - pd.DateOffset(years=years)
    return days[days.index < first], days[days.index >= first]


def _scored(days: pd.DataFrame, purpose: str) -> pd.DataFrame:
    """Keep the water temperature of the days that every relation can be judged on."""
    usable = days.notna().all(axis=1)
    if len(days) and usable.sum() < _FEWEST_DAYS:
        raise InputError(
            f"only {usable.sum()} days {purpose} have all of {', '.join(days)}, and "
            f"{_FEWEST_DAYS} are needed. Give a longer record, or hold out other years."
        )
    if lost := int(days.water.count() - usable.sum()):
        others = " or ".join(days.columns.drop("water"))
        warn(f"{lost} days {purpose} are left out, for gaps in {others}.")
    return days.assign(water=days.water.where(usable))


def _fit_all(days: pd.DataFrame) -> dict[str, Entry]:
    pairs = days.dropna()
    if not np.ptp(pairs.air) or not np.ptp(pairs.water):
        raise InputError("the air or the water temperature never changes. Check the columns.")
    if (months := pairs.index.month.nunique()) < _FEWEST_MONTHS:
        warn(
            f"the fitted days lie in {months} months of the year. Do not trust the fits in others."
        )
    slope, intercept = map(significant, np.polyfit(pairs.air, pairs.water, 1))
    entries: dict[str, Entry] = {
        "stefan_default": {"adapter": "stefan"},
        "stefan": {"adapter": "stefan", "intercept": intercept, "slope": slope},
        "mohseni": _fit_mohseni(days),
    }
    if days.air.shift()[pairs.index].count() > len(pairs) / 2:  # its step is from day to day
        entries |= _fit_air2stream(days, intercept, max(slope, 0.01))
    return entries


def _least_error(
    predict: Callable[[Sequence[float]], Floats],
    days: pd.DataFrame,
    starts: Sequence[Sequence[float]],
    bounds: tuple[Any, Any],
) -> list[float]:
    """Return the parameters with the least squared error that any of the `starts` leads to."""
    seen, observed = days.water.notna().to_numpy(), days.water.dropna().to_numpy()

    def misses(parameters: Sequence[float]) -> Floats:
        return np.asarray(predict(parameters)[seen] - observed)

    fits = (
        least_squares(misses, np.clip(start, *bounds), bounds=bounds, x_scale="jac", ftol=1e-7)
        for start in starts
    )
    return [float(value) for value in min(fits, key=lambda fit: fit.cost).x]


def _fit_mohseni(days: pd.DataFrame) -> Entry:
    air, low, high = _recent_air(days), max(days.water.min(), 0), days.water.max()
    mu, rise, beta, gamma = _least_error(
        lambda p: mohseni.water_temperature(air, p[0], p[0] + p[1], p[2], p[3]),
        days,
        [[low, high - low, days.air.mean(), 0.2]],
        ([0, 1e-3, -50, 1e-3], [50, 50, 60, 10]),
    )
    curve = {"mu": round(mu, 8), "alpha": mu + rise, "beta": beta, "gamma": gamma}
    return {"adapter": "mohseni"} | {key: significant(value) for key, value in curve.items()}


def _fit_air2stream(days: pd.DataFrame, intercept: float, slope: float) -> dict[str, Entry]:
    """Fit each version, from where the simpler one ended."""
    mean = significant(days.discharge.mean()) if "discharge" in days else 0
    simulate = _simulator(days, mean)
    entries: dict[str, Entry] = {}

    def fit(*starts: Sequence[float]) -> list[float]:
        own = np.array(air2stream.VERSIONS[len(starts[0])]) - 1
        found = _least_error(simulate, days, starts, (_LOWEST[own], _HIGHEST[own]))
        if len(found) > 3:  # the same cosine, with a6 above 0 and a7 within the year
            a6 = list(own).index(5)
            found[a6 : a6 + 2] = abs(found[a6]), (found[a6 + 1] + (found[a6] < 0) / 2) % 1
        written = [significant(round(value, 10)) for value in found]
        entries[f"air2stream_{len(found)}"] = {"adapter": "air2stream", "parameters": written}
        return found

    three = fit([intercept / 2, slope / 2, 0.5])
    a1, a2, a3, a6, a7 = fit([*three, 0.5, 0.55], [*three, 0.5, 0.3])
    if mean and days.discharge.std() > 0:
        fit(*([a1 / 2, a2, a3 / 2, a4, a1 / 2, a6, a7, a3 / 2] for a4 in (-0.2, 0.4)))
        entries["air2stream_8"]["mean_discharge"] = mean
    return entries


def _recent_air(days: pd.DataFrame) -> Floats:
    mean = days.air.rolling(mohseni.DAYS, min_periods=1).mean()
    return np.asarray(mean.where(days.air.notna()))


def _simulator(days: pd.DataFrame, mean_discharge: float) -> Callable[[Sequence[float]], Floats]:
    """Return air2stream as a function of its parameters, warmed up as in a run."""
    first_year = days[days.index < days.index[0] + pd.DateOffset(years=1)]
    count, days = len(days), pd.concat([first_year, days]) if len(days) >= 365 else days
    season = np.asarray(days.index.day_of_year / (365 + days.index.is_leap_year))
    flow = days.discharge.to_numpy() / mean_discharge if mean_discharge else 1.0
    terms = partial(air2stream.budget, air=days.air.to_numpy(), year_fraction=season, flow=flow)

    def advance(water: float, step: tuple[float, float]) -> float:
        water = step[0] * water + step[1]
        return water if water > 0 else 0.0  # as after a gap, where nothing of it is kept

    def simulate(parameters: Sequence[float]) -> Floats:
        today = terms(parameters)
        yesterday = air2stream.Budget(*(np.append(np.nan, term[:-1]) for term in today))
        kept, gained = air2stream.daily_step(yesterday, today)
        steps = zip(kept.tolist(), gained.tolist(), strict=True)
        water = np.fromiter(accumulate(steps, advance, initial=0.0), float)[1:]
        return np.where(np.isnan(gained), np.nan, water)[-count:]

    return simulate


def _predictions(entries: Mapping[str, Entry], days: pd.DataFrame) -> pd.DataFrame:
    found = pd.DataFrame({"observed": days.water}, columns=["observed", *entries], dtype=float)
    for name, entry in entries.items() if len(days) else ():
        keys = {key: value for key, value in entry.items() if key != "adapter"}
        if entry["adapter"] == "stefan":
            found[name] = stefan.water_temperature(days.air, **keys)
        elif entry["adapter"] == "mohseni":
            found[name] = mohseni.water_temperature(_recent_air(days), **keys)
        else:
            found[name] = _simulator(days, keys.get("mean_discharge", 0))(keys["parameters"])
    return found
