"""Predict the held-out years of a long fish survey with the life-cycle model.

    python benchmarks/rivers.py FOLDER --hold-out FIRST:LAST -o predictions.csv

FOLDER holds sites.csv, surveys.csv (site, date, species, stage, catch, and perhaps pass2, pass3)
and drivers.csv (date, site if they differ, and any variables; a value holds until the next date).
The model is calibrated on the surveys before FIRST. It then gives, for each site, year, species
and stage, the catch `free` of any survey from FIRST on, and that `ahead` of the earlier years'.
"""

import argparse
import json
import re
import warnings
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import fishbmi

SERIES = ["site", "species", "stage"]
#: The folders say nothing of depth or velocity, so all water is alike until it is surveyed.
ANYWHERE = {"curves": {"width": {"x": [0, 1], "y": [1, 1]}}}
#: A fish of a few years, for the species that the library lacks. All of it is assumed.
GENERIC = {
    "stages": {
        "spawning": {"survival": 0.3, "capacity": 20_000},
        "young": {"ages": [1], "survival": 0.2, "capacity": 1000},
        "adult": {"ages": [2, 3, 4], "survival": 0.45, "capacity": 1500},
    },
    "fecundity": [0, 60, 120, 180],
}
#: The water (degC) in which eggs are taken to develop, if laid in autumn and otherwise.
WINTER, SUMMER = 4.5, 14.0
LEAD_IN = 4  # years before the first survey, in which the older fish meet their weather
FEWEST_YEARS = 8  # for weather to be looked for
#: Each driver costs twelve runs of all species, so these hold the time to a few minutes.
MOST_DRIVERS, MOST_DRIVERS_TIMES_SPECIES = 5, 36


def read(path: Path) -> pd.DataFrame:
    """Return a table with its labels as text, its dates as days, and all else as numbers."""
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    for name in table.columns.difference([*SERIES, "date"]):
        values = pd.to_numeric(table[name], errors="coerce").astype(float)
        table[name] = values.where(np.isfinite(values))
    if "date" in table:
        dates = pd.to_datetime(table["date"], format="mixed", utc=True)
        table["date"] = dates.dt.tz_localize(None).dt.normalize()
    return table


def read_surveys(folder: Path, last: int) -> pd.DataFrame:
    """Return the surveys up to the year `last`."""
    surveys = read(folder / "surveys.csv").dropna(subset="catch")
    passes = [name for n in range(2, 10) if (name := f"pass{n}") in surveys]
    if passes:  # those after a missing one say nothing
        surveys[passes] = surveys[passes].where((surveys[passes] >= 0).cummin(axis=1))
    surveys = surveys[surveys["date"].dt.year <= last]
    return surveys[[*SERIES, "date", "catch", *passes]].sort_values([*SERIES, "date"])


def planned(earlier: pd.DataFrame, sites: list[str], years: range) -> pd.DataFrame:
    """Return a survey for each site, species, stage and year, on the day that was usual."""
    days = earlier.assign(day=earlier["date"].dt.day_of_year)
    kinds = days.groupby(["species", "stage"])["day"].quantile(interpolation="lower")
    own = days.groupby(SERIES)["day"].quantile(interpolation="lower")
    rows = pd.DataFrame({"site": sites}).merge(kinds.reset_index(), how="cross")
    rows["day"] = rows.join(own.rename("own"), on=SERIES)["own"].fillna(rows["day"]).clip(upper=365)
    rows = rows.merge(pd.DataFrame({"year": years}), how="cross")
    dates = pd.to_datetime(rows["year"].astype(str), format="%Y") + pd.to_timedelta(
        rows["day"] - 1, "D"
    )
    return rows[SERIES].assign(date=dates)


def standard_scores(values: pd.Series, months: pd.DatetimeIndex) -> pd.DataFrame:
    """Turn one driver, by date and site, into scores by month that are 0 where it is not known."""
    spacing = (
        values.index.to_frame(index=False).groupby("site")["date"].diff().dt.days.quantile(0.9)
    )
    by_site = values.unstack()
    days = pd.date_range(min(by_site.index[0], months[0]), months[-1] + pd.offsets.MonthEnd())
    daily = by_site.reindex(days).ffill(limit=int(np.nan_to_num(spacing)) + 1)
    monthly = daily.resample("MS").mean().reindex(months)
    relative = (monthly / monthly.mean()).stack()
    if monthly.min(axis=None) >= 0 and relative.skew() > 1:  # as flows and rain are
        monthly = np.log(monthly / monthly.mean() + 0.02)
    by_month = monthly.groupby(monthly.index.month)
    deviation = by_month.transform("std")
    return ((monthly - by_month.transform("mean")) / deviation.where(deviation > 1e-9)).clip(-3, 3)


def read_drivers(folder: Path, sites: list[str], months: pd.DatetimeIndex, most: int) -> xr.Dataset:
    """Return each driver's standard scores, by month and site."""
    drivers = {}
    if (folder / "drivers.csv").exists():
        table = read(folder / "drivers.csv")
        table = table.assign(site=table.get("site", "")).groupby(["date", "site"]).mean()
        for name, values in table.loc[:, table.nunique() > 1].items():
            scores = standard_scores(values.dropna(), months)
            own = scores.reindex(columns=sites)
            own = own.mask(own.isna(), scores.mean(axis=1), axis=0)  # the others' weather serves
            key = "z_" + re.sub("[^a-z0-9]+", "_", name.lower()).strip("_")
            if own.notna().any(axis=None):
                drivers[f"{key}_{len(drivers)}" if key in drivers else key] = np.array(
                    own.fillna(0)
                )
    if len(drivers) > most:
        flat = np.array([scores.ravel() for scores in drivers.values()])
        axes = np.linalg.eigh(flat @ flat.T)[1].T[::-1][:most]
        print(f"The {len(drivers)} drivers are reduced to {most} principal components.")
        drivers = {f"component_{n}": (a @ flat).reshape(-1, len(sites)) for n, a in enumerate(axes)}
    for scores in drivers.values():
        scores[:12] = 0  # the run starts settled on its first year, which must be a usual one
    variables = {
        name: (("time", "site"), scores, {"units": "1"}) for name, scores in drivers.items()
    }
    return xr.Dataset(variables, {"time": months, "site": sites})


def library_keys(name: str) -> dict | None:
    """Return the keys that the library gives a species, as a run's stored config has them."""
    water = {"width": 5, "temperature": 12, "drainage_area": 20, "slope": 0.01}
    config = {
        "time": {"start": "2001-01-01", "end": "2001-02-01"},
        "domain": {
            "grid": {"type": "network", "id": [1], "downstream_id": [None], "length": [100]}
        },
        "forcing": [{"adapter": "constant", "values": water}],
        "model": {"kind": "life_cycle"},
        "species": {
            "fish": {"preset": "us-" + "-".join(name.lower().split()), "initial_density": 1}
        },
    }
    try:
        with warnings.catch_warnings(action="ignore"):
            return json.loads(fishbmi.run(config).attrs["config"])["species"]["fish"]
    except fishbmi.InputError:
        return None


def life_history(name: str, surveys: pd.DataFrame) -> dict:
    """Return a species' keys: the library's if it has any, with no need of water data."""
    keys = library_keys(name)
    print(f"{name}: {'from the library' if keys else 'not in the library, so a generic fish'}")
    keys = keys or GENERIC
    stages = {
        stage: own if own.get("at_sea") else own | {"habitat": ANYWHERE}
        for stage, own in keys["stages"].items()
    }
    eggs = stages["spawning"]
    timing = {key: eggs.pop(key, None) for key in ("season", "degree_days", "base_temperature")}
    young = surveys["date"][(surveys["stage"] == "young") & (surveys["catch"] > 0)]
    if timing["season"]:
        opens, closes = (pd.Timestamp(f"2001-{day}") for day in timing["season"])
        days = min(timing["degree_days"] / (WINTER if opens.month > 8 else SUMMER), 170)
        # The model has no young until its first eggs emerge, and a survey meets it on the 1st.
        empty = days + (closes - opens).days % 365 / 6
        first = pd.to_datetime({"year": 2001, "month": young.dt.month, "day": 1})
        is_early = ((first - opens).dt.days - 1) % 365 < empty
        is_early &= (opens.month < 7) | (first <= opens)
        eggs |= {"season": timing["season"], "duration": f"{days:.0f} days"}
    if not timing["season"] or is_early.mean() > 0.05:
        month = (surveys["date"].dt.month.mode()[0] - 5) % 12 + 1
        eggs |= {"season": [f"{month:02}-02", f"{month:02}-16"], "duration": "10 days"}
    rates = {key: keys[key] for key in ("fecundity", "maturity") if key in keys}
    return {"stages": stages, **rates, "dispersal": 0}


def predict(folder: Path, first: int, last: int, keep: Path | None = None) -> pd.DataFrame:
    """Return the predictions. The calibration and the forecast go in the folder `keep`."""
    surveys = read_surveys(folder, last)
    earlier = surveys[surveys["date"].dt.year < first]
    if earlier.empty:
        raise fishbmi.InputError(f"{folder} has no survey before {first}.")
    names = sorted({*read(folder / "sites.csv")["site"], *earlier["site"]})
    months = pd.date_range(
        f"{earlier['date'].dt.year.min() - LEAD_IN}", f"{last + 1}-12-01", freq="MS"
    )
    species = earlier["species"].nunique()
    most = np.clip(MOST_DRIVERS_TIMES_SPECIES // species, 1, MOST_DRIVERS)
    drivers = read_drivers(folder, names, months, most)

    # Sites go by numbers, so that no name, such as 007 or NA, can be read as something else.
    numbers = {name: number for number, name in enumerate(names, start=1)}
    sites = pd.DataFrame({"site": numbers.values(), "length_m": 100.0, "width_m": 5.0})
    drivers = drivers.assign_coords(site=sites["site"].to_numpy())
    effects = list(drivers) if earlier["date"].dt.year.nunique() >= FEWEST_YEARS else []
    config = {
        "time": {"start": f"{months[0]:%Y-%m-%d}", "end": f"{last + 2}-01-01", "step": "1 month"},
        "domain": {"data": sites},
        "forcing": [{"adapter": "data", "data": drivers}] if effects else [],
        "model": {"kind": "life_cycle"},
        "species": {name: life_history(name, own) for name, own in earlier.groupby("species")},
    }

    def table(*parts: pd.DataFrame) -> pd.DataFrame:
        rows = pd.concat(parts, ignore_index=True)
        return rows.assign(site=rows["site"].map(numbers), effort=1)

    workers = 2 if species * len(effects) > 10 and find_spec("distributed") else 1
    fit = fishbmi.calibrate(
        config, table(earlier), by_site=True, effects=effects, hold_out=[], workers=workers
    )
    print(*fit.encoding["findings"].notes[:-1], sep="\n")
    years = range(first, last + 1)
    wanted = planned(earlier, names, range(first, last + 2))  # a forecast always has a next year
    usable = surveys.merge(wanted[SERIES].drop_duplicates())
    result = fishbmi.forecast(fit.encoding["config"], table(usable, wanted), hold_out=years)
    if keep:
        keep.mkdir(parents=True, exist_ok=True)
        fit.to_netcdf(keep / "fitted.nc")
        result.to_netcdf(keep / "forecast.nc")
    wanted = wanted.assign(
        year=wanted["date"].dt.year, free=result["forecast_free"], ahead=result["forecast"]
    )
    return wanted.loc[wanted["year"] <= last, ["site", "year", "species", "stage", "free", "ahead"]]


def main() -> None:
    """Read the arguments, and write the predictions."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--hold-out", required=True, metavar="FIRST:LAST")
    parser.add_argument("-o", "--output", type=Path, default=Path("predictions.csv"))
    parser.add_argument("--keep", type=Path, help="a folder for the calibration and the forecast")
    given = parser.parse_args()
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    first, _, last = given.hold_out.partition(":")
    predictions = predict(given.folder, int(first), int(last or first), given.keep)
    predictions.to_csv(given.output, index=False)
    print(f"Wrote {len(predictions)} predictions to {given.output}.")


if __name__ == "__main__":
    main()
